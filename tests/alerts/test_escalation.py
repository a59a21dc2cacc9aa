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
    work,
    working,
)
from workflows.engine.models import Advice
from workflows.ledger.models import Entry
from workflows.staff.models import Posting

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
def test_each_escalation_fires_once_at_its_time_and_changes_no_state(make, expected):
    record = make()
    assert escalations(record, MINUTES) == expected
    assert record.now.state == record.state


def test_an_escalation_makes_no_page_stale_and_does_not_repeat_after_a_hand_back():
    memo = fail()
    assert len(escalations(memo, [10])) == 1
    assert "No Maintainer has acknowledged" in controller.advised(memo)
    esm.take(esm.take(memo, "acknowledge", version=memo.version), "hand_back", reason="Off duty")
    escalations(memo, [25])
    assert controller.advised(memo).count("No Maintainer has acknowledged") == 1


def test_more_time_moves_the_warning():
    notice = esm.take(working(minutes=30), "ask_extension", minutes=20, reason="Rain")
    sm.take(notice, "allow_extension")
    assert escalations(notice, [25, 44, 45]) == [(45, "maintainer station_master")]


def test_an_officer_of_the_whole_division_sets_its_minutes():
    browser = officer.browser()
    minutes = {field.name: field.initial for field in browser.get("/office/settings").context["form"]}
    assert browser.post("/office/settings", minutes | {"failure_unanswered": 0}).status_code == 200
    browser.post("/office/settings", minutes | {"failure_unanswered": 3})
    assert Entry.objects.get(chain="division:DDU").content["actor"]["user"] == "officer"
    assert escalations(fail(), [2, 3]) == [(3, "fault_control section_controller")]
    assert (
        browser.get("/office/settings?division=DNR").status_code
        == controller.browser().get("/office/settings").status_code
        == 404
    )
    Posting.objects.filter(user__username="officer").update(stations=["RFJ"])
    assert browser.get("/office/settings").status_code == 404
