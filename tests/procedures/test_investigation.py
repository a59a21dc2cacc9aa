"""An investigation's findings, its actions and its ending."""

from datetime import timedelta

import pytest

from tests.cast import correct, dues, esm, esm2, fail, later, officer, refused, sm, supervisor, work
from tests.investigations import add_action, day, find, investigate, investigations
from workflows import clock
from workflows.engine.history import entries_of
from workflows.staff.models import Posting, Role, User

pytestmark = pytest.mark.usefixtures("railway")


def on_morning(days_ahead, hour=9):
    return clock.pinned(clock.midnight(clock.today()) + timedelta(days=days_ahead, hours=hour))


def escalations(record):
    work()
    return [each.content["stated"]["escalation"] for each in entries_of(record.number) if '"escalate"' in each.body]


def test_it_goes_from_findings_and_actions_to_an_officers_signature():
    record = find(add_action(investigate()))
    assert f"For you, by {clock.today() + timedelta(days=2):%d-%m-%Y}: Seal the box" == esm.advised(record)
    with refused("actions-pending", "Still to do: 1"):
        officer.take(record, "close")
    esm.take(record, "finish_action", action=1, note="New gasket")
    assert supervisor.advised(record) == "Done: Seal the box"
    assert dues(record) == ["Read the findings, and close it or send it back."]
    record = officer.take(record, "close")
    assert (record.state, record.department, record.parts_changed) == ("closed", "signal", "Terminal strip")
    assert [(each["standing"], each["note"]) for each in record.actions] == [("done", "New gasket")]


def test_gear_has_one_at_a_time_and_a_crossover_is_one_gear():
    first = investigate("RFJ/21A")
    with refused("already-open", first.number):
        investigate("RFJ/21B", by=officer)
    supervisor.take(first, "dismiss", reason="Wrong point")
    assert investigate("RFJ/21B").covers == ["RFJ/21B", "RFJ/21A"]


def test_nobody_who_has_ever_signed_its_findings_ends_it():
    record = officer.take(find(investigate(), by=officer), "send_back", reason="Look at the cable")
    assert dues(record) == ["Sent back: Look at the cable"]
    find(record)
    for step in ("close", "dismiss"):
        with refused("same-person"):
            officer.take(record, step, reason="Enough")


def test_someone_who_is_both_supervisor_and_officer_closes_only_what_another_found():
    Posting.objects.create(user=User.objects.get(username="supervisor"), role=Role.OFFICER, division_id="DDU")
    with refused("same-person"):
        supervisor.take(find(investigate()), "close")
    assert supervisor.take(find(investigate("RFJ/S2"), by=officer), "close").state == "closed"


def test_a_supervisor_does_not_dismiss_what_an_officer_or_a_memo_calls_for():
    fail("RFJ/S2", symptom="stuck_off")
    investigate(by=officer)
    for record in investigations():
        with refused("officer-decides"):
            supervisor.take(record, "dismiss", reason="Nothing in it")
        assert officer.take(record, "dismiss", reason="Nothing in it").state == "dismissed"
        assert "Dismissed as needless: Nothing in it" in supervisor.advised(record)


def test_an_officer_is_warned_of_a_failure_that_the_findings_do_not_know():
    record, memo = find(investigate()), fail()
    work()
    page = officer.browser().get(f"{record.page}/close").text
    assert f"The findings were signed before {memo.number} joined it." in page
    assert f"The gear is failed now, under {memo.number}." in page


@pytest.mark.parametrize(
    ("bad", "saying"),
    [
        *(({"owner": user}, "is not a Maintainer, Supervisor or Officer for RFJ") for user in ("sm", "stranger", "x")),
        *(({"ahead": days}, "from today to a year ahead") for days in (-1, 400)),
    ],
)
def test_an_action_needs_an_engineer_of_the_station_and_a_day_to_come(bad, saying):
    record = investigate()
    with refused("invalid", saying):
        add_action(record, **bad)


def test_a_maintainer_finishes_only_their_own_action_and_nobody_finishes_one_twice():
    record = add_action(add_action(investigate()), "Megger the cable", owner="esm2")
    with refused("not-your-action", "Maintainer Rafiganj"):
        esm2.take(record, "finish_action", action=1)
    esm2.take(record, "finish_action", action=2)
    with refused("invalid", "No action 2 is still to do"):
        supervisor.take(record, "drop_action", action=2, reason="Done")


def test_an_overdue_action_goes_up_in_the_morning_and_then_to_the_officers():
    record = find(add_action(add_action(investigate(), ahead=1), "Megger the cable", ahead=20))
    with on_morning(2, hour=8):
        assert escalations(record) == []
    with on_morning(2):
        assert escalations(record) == ["An action is overdue."]
        assert all("Overdue: Seal the box (Maintainer Rafiganj" in each.advised(record) for each in (esm, supervisor))
        assert officer.advised(record) == ""
        assert "Move an action" in supervisor.browser().get("/").text
        assert "1 overdue" in officer.browser().get("/registers/investigation").text
    with on_morning(5):
        assert escalations(record) == ["An action is overdue.", "An action is still overdue."]
        assert "Overdue: Seal the box" in officer.advised(record)
        esm.take(record, "finish_action", action=1)
    assert officer.advised(record) == ""


def test_an_action_that_is_moved_is_chased_by_its_new_day_and_one_that_is_dropped_is_not():
    record = find(add_action(add_action(investigate(), ahead=0), "Megger the cable", ahead=0))
    with refused("invalid", "a new day, a new owner, or both"):
        supervisor.take(record, "move_action", action=1, reason="Rain")
    supervisor.take(record, "move_action", action=1, due_on=day(2), owner="esm2", reason="Rain")
    record = supervisor.take(record, "drop_action", action=2, reason="The cable is new")
    assert [(each["owner"], each["times_put_off"]) for each in record.actions] == [("esm2", 1), ("esm", 0)]
    assert "No longer for you: Seal the box" in esm.advised(record)
    with on_morning(2):
        assert escalations(record) == []
    with on_morning(3):
        assert escalations(record) == ["An action is overdue."]
    assert ("Overdue" in esm2.advised(record), "Overdue" in esm.advised(record)) == (True, False)


def test_one_with_no_findings_after_a_week_goes_to_the_officers():
    waiting, found = investigate(), find(investigate("RFJ/S2"))
    with on_morning(8):
        assert (escalations(waiting), escalations(found)) == (
            ["An investigation has waited a week for its findings."],
            [],
        )
    assert "waited a week" in officer.advised(waiting)


def test_the_action_of_someone_who_leaves_goes_back_to_the_supervisor():
    record = find(add_action(investigate(), owner="esm2"))
    officer.browser().post("/administration/staff/esm2", {"action": "deactivate"})
    assert supervisor.advised(record) == "Second Maintainer has left. Give this to another: Seal the box"
    assert "Give it an owner" in supervisor.browser().get("/").text
    assert supervisor.take(record, "move_action", action=1, owner="esm", reason="Left").actions[0]["owner"] == "esm"
    assert "Seal the box" in esm.browser().get("/").text


def test_corrections_reach_the_findings_and_the_actions():
    record = find(add_action(investigate()))
    correct(supervisor, record, "add_action", "what", "Seal both boxes")
    with later(5):
        esm.take(record, "finish_action", action=1, note="Gasket")
        correct(esm, record, "finish_action", "note", "Two gaskets")
        record = correct(supervisor, record, "record_findings", "department", "engineering")
    (action,) = record.actions
    assert (record.department, action["what"], action["note"]) == ("engineering", "Seal both boxes", "Two gaskets")
    assert "Two gaskets" in sm.browser().get(record.page).text
