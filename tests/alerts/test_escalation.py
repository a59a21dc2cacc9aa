import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.cast import (
    acknowledged,
    ask,
    controller,
    esm,
    fail,
    inspected,
    later,
    officer,
    pilot,
    rectify,
    sm,
    supervisor,
    work,
    working,
)
from workflows import clock
from workflows.engine.history import entries_of
from workflows.engine.models import Advice
from workflows.ledger.models import Entry
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")


def escalations(record, until):
    """Each minute at which the record escalates, with who is told."""
    found, seen = [], set()
    for minute in until:
        with later(minute + 0.5):
            work()
        fresh = Advice.objects.filter(record=record.id, step="escalate").exclude(pk__in=seen)
        if roles := " ".join(sorted(advice.role for advice in fresh)):
            found.append((minute, roles))
        seen |= {advice.pk for advice in fresh}
    return found


MINUTES = [4, 5, 9, 10, 14, 15, 19, 20, 24, 25, 29, 30, 44, 46, 119, 120, 600]


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (fail, [(10, "fault_control section_controller"), (30, "officer"), (120, "fault_control officer")]),
        (acknowledged, [(120, "fault_control officer")]),
        (lambda: rectify(acknowledged(symptom="stuck_off")), [(15, "officer section_controller")]),
        (ask, [(15, "section_controller station_master")]),
        (working, [(25, "maintainer station_master"), (46, "fault_control officer")]),
        (inspected, [(20, "section_controller station_master")]),
        (lambda: pilot.open("report", gear="RFJ/S1", train="1"), [(5, "section_controller station_master")]),
        (lambda: sm.take(fail(symptom="stuck_off"), "cancel", reason="Wrong signal"), []),
    ],
    ids=["unanswered", "not rectified", "unsafe", "asked", "running out", "obstruction", "report", "ended"],
)
def test_with_no_supervisor_each_escalation_fires_once_at_its_time_and_changes_no_state(make, expected):
    Posting.objects.filter(role="supervisor").update(stations=["GAYA"])
    record = make()
    assert escalations(record, MINUTES) == expected
    assert record.now.state == record.state
    assert [each.content["step"] for each in entries_of(record.number)].count("escalate") == len(expected)
    assert not Advice.objects.filter(role="supervisor").exists()


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (
            fail,
            [
                (10, "fault_control section_controller supervisor"),
                (30, "officer supervisor"),
                (60, "supervisor"),
                (120, "fault_control officer supervisor"),
            ],
        ),
        (acknowledged, [(60, "supervisor"), (120, "fault_control officer supervisor")]),
        (working, [(25, "maintainer station_master"), (36, "supervisor"), (46, "fault_control officer supervisor")]),
    ],
    ids=["unanswered", "not rectified", "running out"],
)
def test_a_supervisor_is_told_before_the_officers_and_again_with_them(make, expected):
    assert escalations(make(), sorted([*MINUTES, 34, 36, 59, 60])) == expected


def test_a_supervisor_hears_of_an_unsafe_side_failure_at_once_by_sms(gateway):
    memo = fail(symptom="stuck_off")
    work()
    (sent,) = (body for *_, body in gateway.requests if "00009" in body)
    assert memo.number in sent
    assert "Unsafe-side failure" in supervisor.advised(memo)


@pytest.mark.parametrize("is_there", [True, False], ids=["posted meanwhile", "left meanwhile"])
def test_whether_there_is_a_supervisor_is_judged_when_the_timer_rings(is_there):
    User.objects.filter(username="supervisor").update(is_active=not is_there)
    memo = acknowledged()
    User.objects.filter(username="supervisor").update(is_active=is_there)
    assert escalations(memo, [60]) == [(60, "supervisor")] * is_there


def test_an_escalation_makes_no_page_stale_and_does_not_repeat_after_a_hand_back():
    memo = fail()
    assert len(escalations(memo, [10])) == 1
    assert "No Maintainer has acknowledged" in controller.advised(memo)
    esm.take(esm.take(memo, "acknowledge", version=memo.version), "hand_back", reason="Off duty")
    escalations(memo, [25])
    assert controller.advised(memo).count("No Maintainer has acknowledged") == 1


def test_the_timers_that_the_first_release_stored_still_ring_and_reach_a_supervisor():
    stored = Path(__file__).parents[1] / "releases/0.1.0/data/railway-ops.sqlite3"
    with closing(sqlite3.connect(f"file:{stored}?immutable=1", uri=True)) as old:
        timers = old.execute("SELECT details FROM workflows_job WHERE subject = 'RFJ/FM/2026/0001' AND name = 'timer'")
        details = [json.loads(each) for (each,) in timers]
    memo = fail()
    Job.objects.all().delete()
    queue.add(*(queue.job(queue.TIMER, memo.number, clock.now(), **each) for each in details))
    work()
    assert len(memo.record.escalated) == Advice.objects.filter(role="supervisor").count() == 3


def test_more_time_moves_the_warning():
    notice = esm.take(working(minutes=30), "ask_extension", minutes=20, reason="Rain")
    sm.take(notice, "allow_extension")
    assert escalations(notice, [25, 44, 45]) == [(45, "maintainer station_master")]


def test_an_officer_of_the_whole_division_sets_its_minutes():
    browser = officer.browser()
    minutes = {field.name: field.initial for field in browser.get("/office/settings").context["form"]}
    assert browser.post("/office/settings", minutes | {"failure_unanswered": 0}).status_code == 200
    browser.post("/office/settings", minutes | {"failure_unanswered": 3, "failure_lasting": 7})
    assert Entry.objects.get(chain="division:DDU").content["actor"]["user"] == "officer"
    assert escalations(fail(), [2, 3, 6, 7]) == [(3, "fault_control section_controller supervisor"), (7, "supervisor")]
    assert (
        browser.get("/office/settings?division=DNR").status_code
        == controller.browser().get("/office/settings").status_code
        == 404
    )
    Posting.objects.filter(user__username="officer").update(stations=["RFJ"])
    assert browser.get("/office/settings").status_code == 404
