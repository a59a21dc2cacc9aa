"""What the office reads depends on what happened, and not on how or when it was entered.

The suite plays one night. `NIGHTS=20` in the environment plays twenty.
"""

import os
from datetime import timedelta
from itertools import pairwise

import pytest
from django.db import transaction

from railway_ops.desks.diary import written_between
from railway_ops.evidence.timeline import Timeline, records_of
from railway_ops.office.analysis import Analysis
from railway_ops.office.meeting import Meeting
from railway_ops.office.morning import Position
from railway_ops.office.scope import Scope
from railway_ops.office.statement import Statement
from railway_ops.registers.register import Register
from railway_ops.web.tables import Tagged, as_text
from tests.office import night
from tests.office.night import MIDNIGHT, Desk
from workflows import clock
from workflows.engine import auditing
from workflows.engine.flags import Flag
from workflows.network.yard import StoredYard
from workflows.oversight import irregularities
from workflows.procedures.disconnection import Disconnection

KINDS = ("failure", "obstruction", "disconnection", "reconnection", "securing", "authority")
DAYS = [clock.day(MIDNIGHT) + timedelta(days=count) for count in range(-2, 4)]
HOURS = [MIDNIGHT + timedelta(hours=count) for count in (-30, -1, 0, 1, 2, 4, 12, 72)]
READ_AT = MIDNIGHT + timedelta(days=5)


def without_flags(table):
    return [
        {
            heading: as_text(cell.text if isinstance(cell, Tagged) else cell)
            for heading, cell in zip(table.headings, row, strict=True)
            if heading != "Flags"
        }
        for row in table.rows
    ]


def what_the_office_reads():
    scope = Scope.of_division("DDU")
    read = {f"{kind} register": without_flags(Register(kind, ["RFJ"], {}).whole(in_sheet=True)) for kind in KINDS}
    read["allowed until, and overrun"] = {
        each.number: (each.due_at, Flag.OVERRUN in each.flags) for each in Disconnection.objects.all()
    }
    for day in DAYS:
        position = Position(scope, day)
        read[f"morning figures, {day}"] = position.figures
        read[f"to reconcile, {day}"] = position.to_reconcile()
        read |= {f"morning, {day}: {table.title}": without_flags(table) for table in position.tables()}
    for hour in (0, 1, 7):
        scope.divisions[0].morning_hour = hour
        meeting = Meeting(scope, clock.day(MIDNIGHT))
        items = [(each.line(), each.minutes, each.trains) for each in (*meeting.exceptions, *meeting.others)]
        read[f"meeting at {hour}"] = items, meeting.figures()
    for day in DAYS[1:3]:
        analysis = Analysis(scope, day, day)
        read[f"analysis, {day}"] = analysis.headline(), analysis.charts(), list(map(without_flags, analysis.tables()))
        read[f"statement, {day}"] = Statement(scope, day.replace(day=1)).details
    for start, end in pairwise(HOURS):
        timeline = Timeline(["RFJ"], start, end, records_of(["RFJ"], start, end))
        read[f"out of use from {start}"] = without_flags(timeline.out_of_use())
        read[f"diary from {start}"] = sorted(
            (line.at, record.number, line.step.name)
            for line, record in written_between("RFJ", start, end, StoredYard())
            if line.step.name == "detention" or line.step.moves or (line.step.in_table and line.step.by)
        )
    return read


def entered(way, seed):
    with transaction.atomic():
        way(night.night(seed), desk := Desk())
        desk.wait_until(READ_AT)
        with clock.pinned(READ_AT):
            read = what_the_office_reads()
        assert [*auditing.faults(), *irregularities.faults()] == []
        transaction.set_rollback(True)
    return read


@pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("NIGHTS", "1"))))
def test_a_night_reads_the_same_whether_entered_live_or_late_or_wrongly_and_then_corrected(db, seed):
    truth = entered(night.live, seed)
    assert all(truth[f"{kind} register"] for kind in KINDS)
    assert {overran for _, overran in truth["allowed until, and overrun"].values()} == {True, False}
    for way in (night.late, night.late_with_no_times_and_then_corrected, night.mistyped_and_then_corrected):
        for name, read in entered(way, seed).items():
            assert read == truth[name], f"{name}, entered {way.__name__}"
