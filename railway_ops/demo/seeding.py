"""Filling the demo's data folder."""

import random
from datetime import timedelta

from django.conf import settings
from django.db import transaction

from railway_ops.accounts.log import log
from railway_ops.demo import ADMINISTRATOR, investigation, meeting, office, planned
from railway_ops.demo.cases import FAULTS, POINTSMAN, Shift, give_the_pin
from railway_ops.demo.network import write_sheets
from railway_ops.spreadsheets.network import load
from workflows import clock
from workflows.engine.models import Advice
from workflows.network.diagrams.models import Diagram
from workflows.network.models import Interlocking, Station
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.staff.models import Posting, User

DAYS = 100
CASES = 35


@transaction.atomic
def seed() -> None:
    """All or nothing, so that a first start cut short leaves no half of a demo."""
    chance = random.Random(351)
    write_sheets(settings.DATA_DIR / "network")
    load(settings.DATA_DIR / "network")
    # A replay draws a yard as it was then, and the history below would be from before any had been drawn.
    Diagram.objects.update(since=clock.now() - timedelta(days=DAYS + 1))
    User.objects.create(username=ADMINISTRATOR, name="Administrator", is_administrator=True)
    log(None, "staff", "create_administrator", {"user": ADMINISTRATOR})
    give_the_pin(User.objects.all())
    worked = Station.objects.filter(division="DDU").exclude(interlocking=Interlocking.NONE)
    stations = sorted(worked.values_list("code", flat=True))
    office.old_failures(stations, clock.today() - timedelta(days=DAYS + 1), random.Random(369))
    _history(stations, chance)
    _yesterday(random.Random(2))
    planned.yesterday(random.Random(3))
    meeting.last_24_hours(random.Random(7))
    office.circulars()
    office.reviews(stations)
    Advice.objects.update(read_at=clock.now())
    Job.objects.all().delete()
    investigation.under_way()
    _tonight(stations, chance)
    # A certificate for the supervisor to see to.
    Posting.objects.filter(user__username="esm.cdmr").update(competency_until=clock.today() + timedelta(days=24))
    planned.next_week()
    # Sealing all this would keep the worker from the visitor's own forms. Each is sealed when asked for.
    Job.objects.filter(name__in=[queue.SEAL, queue.ALERT]).delete()


def _history(stations: list[str], chance: random.Random) -> None:
    for case in range(CASES):
        start = clock.now() - timedelta(days=DAYS - case * (DAYS - 2) / CASES, hours=chance.randint(0, 23))
        # Bhabua Road's point 103 is a repeater, so that the Maintainer's desk has a history to show.
        repeats = case % 15 == 4
        shift = Shift("BBU" if repeats or case % 4 == 0 else chance.choice(stations), start, chance)
        if repeats:
            shift.failure(FAULTS[case % 2])
        elif (draw := chance.random()) < 0.6:
            shift.failure(chance.choice(FAULTS))
        elif draw < 0.85:
            shift.incidence(chance.choice(["101A", "103", "105"]))
        else:
            shift.upkeep(chance.choice(["104", "S5", "3T"]))
        shift.end()
        if case == CASES - 6:
            # With the last case and yesterday's, that makes three in a month, each with the same remedy.
            shift = Shift("BBU", start + timedelta(days=1), random.Random(103))
            shift.failure(FAULTS[0])
            shift.end()


def _yesterday(chance: random.Random) -> None:
    """Something for the morning position, which ends before tonight's duties begin."""
    shift = Shift("BBU", clock.midnight(clock.today()) - timedelta(hours=22), chance)
    shift.failure(FAULTS[0])
    shift.incidence("105")
    shift.upkeep("S5")
    shift.end()


def _automatic_signal(ahead: Shift, rear: Shift) -> None:
    """A case that has got as far as the co-operative reset of step 4."""
    signal = "BBU-PSE/A503"
    report = ahead.open("pilot", "report", 115, gear=signal, train="12381", view="clear", speed=12)
    ahead.take(ahead.sm, report, "acknowledge", 1)
    case = ahead.open(ahead.sm, "auto-signal", 1, gear=signal, cause="both", report=report["id"])
    ahead.take(rear.sm, case, "confirm", 2)
    ahead.take(ahead.sm, case, "train_passed", 14, train="13009", cleared=False)


def _intermediate_block(sending: Shift, receiving: Shift) -> None:
    """A reset that a train has cleared, and the next train on its way."""
    section = "KTQ-SSG"
    direction = sending.open(sending.sm, "direction", 40, section=section)
    sending.take(receiving.sm, direction, "agree", 1, private_number="48")
    reset = sending.open(sending.sm, "reset", 10, gear=f"{section}/P", vacant=True, counter_before=112)
    sending.take(receiving.sm, reset, "cooperate", 2, vacant=True, private_number="23")
    sending.take(sending.sm, reset, "apply", 1, counter_after=113)
    for train, number, arrives in (("13151", "71", True), ("BOXN-221", "36", False)):
        line_clear = sending.open(sending.sm, "line-clear", 25, section=section, train=train)
        sending.take(receiving.sm, line_clear, "grant", 1, private_number=number)
        sending.take(sending.sm, line_clear, "enter", 4)
        if arrives:
            sending.take(receiving.sm, line_clear, "arrive", 14, complete=True)
            sending.take(sending.sm, reset, "train_passed", 1, train=train, cleared=True)


def _tonight(stations: list[str], chance: random.Random) -> None:
    shifts = {code: Shift(code, clock.now() - timedelta(minutes=150), chance) for code in stations}

    bhabua = shifts["BBU"]
    memo = bhabua.report(FAULTS[7], 110)
    bhabua.take(bhabua.sm, memo, "protect", 1, signal_at_on=True, hand_signaller=POINTSMAN)
    bhabua.ask("3T", "Renew the track lead wires", 25)

    sasaram = shifts["SSM"]
    memo = sasaram.report(FAULTS[2], 85)
    sasaram.take(sasaram.sm, memo, "protect", 1, signal_at_on=True, hand_signaller=POINTSMAN)
    sasaram.take(sasaram.esm, memo, "acknowledge", 3)
    sasaram.take(sasaram.esm, memo, "arrive", 25)
    notice = sasaram.ask("104", f"Attend to the failure under {memo['number']}", 2)
    sasaram.take(sasaram.esm, sasaram.take(sasaram.sm, notice, "allow", 3), "start", 1)

    _automatic_signal(shifts["PSE"], shifts["BBU"])
    _intermediate_block(shifts["KTQ"], shifts["SSG"])

    rafiganj = shifts["RFJ"]
    memo = rafiganj.report(FAULTS[8], 120)
    rafiganj.take(rafiganj.sm, memo, "unreachable", 10, tried="VHF and mobile, twice")
