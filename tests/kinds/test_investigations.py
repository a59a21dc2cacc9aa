"""Investigations that open by themselves, and who is shown them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from railway_ops.alerts.models import Delivery
from railway_ops.kinds.investigation_grounds import weigh
from railway_ops.spreadsheets import old_register
from tests.cast import (
    PIN,
    acknowledged,
    ago,
    controller,
    correct,
    dues,
    esm,
    esm2,
    fail,
    inspected,
    later,
    officer,
    pilot,
    rectify,
    relief,
    sm,
    sm_gaya,
    sm_imge,
    supervisor,
    work,
)
from tests.investigations import FINDINGS, add_action, closed, day, find, investigate, investigations, mended
from workflows import clock
from workflows.engine import gateway
from workflows.engine.history import entries_of, history
from workflows.engine.inputs import StoredFile
from workflows.engine.models import Advice
from workflows.network.models import Division
from workflows.procedures.investigation import Investigation
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
DAY = 24 * 60


def memos_of(record):
    return [(each["number"], each["grounds"]) for each in record.now.memos]


def from_paper(minutes_ago, **more):
    times = {"at": ago(minutes_ago), "rectified_at": ago(minutes_ago - 20), "closed_at": ago(minutes_ago - 30)}
    data = {"gear": "RFJ/S1", "symptom": "blank", "cause": "fuse", "work_done": "Renewed", "paper_number": "7"}
    data |= (
        {"sm_on_paper": "SM", "maintainer_on_paper": "ESM", "scan": StoredFile("0" * 64, "image/png", 1)} | times | more
    )
    return gateway.submit("sm", gateway.Request("failure", "from_paper", data), pin=PIN)


def test_a_repeater_opens_one_and_further_failures_join_it():
    mended()
    assert investigations() == []
    second, third = mended(), fail()
    (record,) = investigations()
    assert (record.number[:8], record.covers, record.grounds) == ("RFJ/INV/", ["RFJ/S1"], ["repeater"])
    assert memos_of(record) == [(second.number, ["repeater"]), (third.number, ["repeater"])]
    assert supervisor.advised(record).startswith("To be investigated: Repeater")
    assert (officer.advised(record), third.now) == ("", third.now | {"version": 1, "flags": [], "linked": []})
    weigh(second.number)
    assert investigations() == [record]


@pytest.mark.parametrize(("settings", "opened"), [({}, 0), ({"repeat_hours": 100}, 1), ({"repeat_count": 2}, 1)])
def test_a_repeater_is_what_the_division_says(settings, opened):
    Division.objects.update(**{"repeat_days": 30} | settings)
    mended(at=ago(4 * DAY))
    fail()
    assert len(investigations()) == opened


def test_of_a_cable_cut_only_the_repeaters_not_yet_investigated_get_one():
    mended("RFJ/S1"), mended("RFJ/S2")
    first = investigate("RFJ/S1")
    cut = fail("RFJ/S1", also=["RFJ/S2", "RFJ/S7"])
    assert [(each.covers, memos_of(each)) for each in investigations()] == [
        (covers, [(cut.number, ["repeater"])]) for covers in (first.covers, ["RFJ/S2"])
    ]


def test_both_ends_of_a_section_share_one():
    sm.take(rectify(acknowledged("RFJ-IMGE/71X")), "close", tested=True)
    first = investigate("RFJ-IMGE/71X", station="RFJ")
    memo = fail("RFJ-IMGE/71X", by=sm_imge)
    assert [(each.number, memos_of(each)) for each in investigations()] == [
        (first.number, [(memo.number, ["repeater"])])
    ]


def test_an_unsafe_side_opens_one_that_outlives_its_memo():
    memo = fail("RFJ/?", gear_text="Siding indicator")
    assert investigations() == []
    sm.take(memo, "add_symptom", symptom="wrong_indication")
    (record,) = investigations()
    assert (record.about, record.grounds) == ("Siding indicator", ["unsafe_side"])
    assert officer.advised(record) == "An unsafe-side failure is being investigated."
    sm.take(memo, "cancel", reason="Misread")
    (record,) = investigations()
    assert (record.state, record.memos[0]["cancelled"], dues(record)) == (
        "open",
        True,
        ["No memo calls for it any longer."],
    )
    assert "Dismiss it as needless" in officer.browser().get("/").text


@pytest.mark.parametrize("trouble", [fail, inspected])
def test_a_long_detention_opens_one_which_lapses_if_that_is_corrected(trouble):
    Division.objects.update(long_detention=45)
    memo = sm.take(trouble(), "detention", train="12301", minutes=40)
    assert investigations() == []
    controller.take(memo, "detention", train="12313", minutes=50)
    (record,) = investigations()
    assert record.grounds == ["long_detention"]
    correct(controller, memo, "detention", "minutes", 4)
    assert ([each.state for each in investigations()], supervisor.advised(record)) == (["dismissed"], "")
    correct(controller, memo, "detention", "minutes", 5)
    assert [each.state for each in investigations()] == ["dismissed", "open"]


@pytest.mark.parametrize(
    ("begun", "state"), [(lambda record: None, "dismissed"), (add_action, "open"), (find, "found")]
)
def test_cancelling_the_repeat_ends_one_only_if_no_work_is_in_it(begun, state):
    mended()
    memo = fail()
    begun(*investigations())
    sm.take(memo, "cancel", reason="Wrong signal")
    assert [(each.state, each.grounds) for each in investigations()] == [(state, [])]


def test_a_memo_cancelled_before_it_is_weighed_opens_none_and_makes_no_repeater():
    sm.take(fail(symptom="stuck_off"), "cancel", reason="Wrong signal")
    fail()
    assert investigations() == []


def test_an_earlier_failure_entered_late_makes_a_repeater_and_its_correction_unmakes_it():
    memo = mended()
    late = from_paper(2 * DAY)
    (record,) = investigations()
    assert memos_of(record) == [(memo.number, ["repeater"])]
    correct(sm, late, "from_paper", "at", ago(5 * DAY))
    assert [each.state for each in investigations()] == ["dismissed"]


def test_what_was_dismissed_is_not_raised_again_but_a_new_ground_is():
    mended()
    memo = fail(details="Dark")
    officer.take(*investigations(), "dismiss", reason="The same theft")
    correct(sm, memo, "open", "details", "Dim")
    assert len(investigations()) == 1
    sm.take(memo, "add_symptom", symptom="stuck_off")
    assert [each.grounds for each in investigations()] == [["repeater"], ["unsafe_side"]]


def test_history_opens_none_but_counts_towards_a_repeater(tmp_path):
    rows = "".join(f"RFJ,S1,{clock.show(clock.parse(ago(days * DAY)))},12301,300\n" for days in (9, 8, 7))
    (tmp_path / "old.csv").write_text(f"Station,Gear,Failed at,Trains detained,Detention minutes\n{rows}")
    old_register.load(tmp_path / "old.csv", {})
    from_paper(40 * DAY, gear="RFJ/S2", symptom="stuck_off")
    assert investigations() == []
    fail()
    assert [each.grounds for each in investigations()] == [["repeater"]]


def test_where_there_is_no_supervisor_it_is_the_officers():
    record = add_action(investigate(), ahead=0)
    assert record.number not in officer.browser().get("/").text
    User.objects.filter(username="supervisor").update(is_active=False)
    assert "Find the root cause." in officer.browser().get("/").text
    mended("RFJ/S2"), fail("RFJ/S2")
    assert officer.advised(investigations()[-1]) == "To be investigated: Repeater"
    with later(2 * DAY):
        work()
    assert "Overdue: Seal the box" in officer.advised(record)


def test_a_failure_within_thirty_days_of_closing_is_shown_against_it():
    record = closed()
    with later(29 * DAY):
        memo = fail()
        work()
        assert all(memo.number in each.advised(record) for each in (supervisor, officer))
        assert all(
            memo.number in officer.browser().get(page).text for page in (record.page, "/registers/investigation")
        )
        sm.take(memo, "cancel", reason="Wrong signal")
        assert [each.failed_again for each in investigations()] == [[]]
        assert (officer.advised(record), memo.number in officer.browser().get("/registers/investigation").text) == (
            "",
            False,
        )
    with later(30 * DAY + 1):
        fail()
        assert [each.failed_again for each in investigations()] == [[]]


def test_a_maintainer_called_to_the_gear_sees_what_was_tried_at_no_further_query():
    def desk():
        browser = esm2.browser()
        browser.get("/")
        with CaptureQueriesContext(connection) as captured:
            return browser.get("/").text, len(captured)

    fail("RFJ/S2")
    page, usual = desk()
    assert "What was tried" not in page
    closed()
    memo = fail()
    page, count = desk()
    assert count == usual
    for each in (page, *(esm2.browser().get(path).text for path in (f"/incidents/{memo.number}", "/phone/kept"))):
        assert all(
            words in each for words in ("Water in the location box", "Terminal strip", "Seal the box", "New gasket")
        )


def test_it_stays_out_of_the_stations_working():
    memo = fail(symptom="stuck_off")
    (record,) = investigations()
    add_action(record, ahead=0)
    with later(2 * DAY):
        work()
        advice = Advice.objects.get(record=record.id, step="escalate", user="esm")
        Delivery.objects.create(advice=advice, user=User.objects.get(username="esm"), channel="sms", state="given_up")
        pages = [sm.browser().get("/").text, relief.browser().get("/new/duty?station=RFJ").text]
    pages += [
        sm.browser().get(path).text for path in ("/diary", "/stations/RFJ", f"/incidents/{memo.number}", memo.page)
    ]
    pages += [person.browser().get("/").text for person in (controller, esm2)]
    assert all(memo.number in page for page in pages)
    assert not any(record.number in page.partition("What was tried")[0] for page in pages)
    assert not any("What was tried" in page for page in pages[:-1])
    assert [each.browser().get(record.page).status_code for each in (pilot, sm_gaya)] == [404, 404]
    assert all(record.number in person.browser().get("/").text for person in (esm, supervisor))


def test_a_supervisor_opens_one_from_a_failures_page_and_is_then_led_to_it():
    browser, incident = supervisor.browser(), f"/incidents/{fail().number}"
    address = "/new/investigation?gear=RFJ%2FS1&amp;station=RFJ"
    assert (address in browser.get(incident).text, address in esm.browser().get(incident).text) == (True, False)
    typed = {"gear": "RFJ/S1", "station": "RFJ", "concern": "It fails in the rain", "pin": PIN}
    page = browser.post("/new/investigation", typed, follow=True).text
    (record,) = investigations()
    assert f"Being investigated: {record.number}" in browser.get(incident).text
    assert f"is being investigated under {record.number}" in browser.get("/new/investigation?gear=RFJ/S1").text
    assert "Find the root cause." in page


@pytest.mark.parametrize("step", ["send_back", "dismiss"])
def test_findings_that_are_not_accepted_stand_nowhere_but_on_their_own_record(step):
    record = find(investigate())
    fail()
    register = "/registers/investigation"
    pages = [(officer, register), (officer, "/gear/RFJ/S1"), (esm, "/")]

    def shown():
        return [FINDINGS["root_cause"] in reader.browser().get(page).text for reader, page in pages]

    assert shown() == [True, True, True]
    officer.take(record, step, reason="The box is dry")
    assert shown() == [False, False, False]
    assert FINDINGS["parts_changed"] not in officer.browser().get(register).text
    assert "Findings, not accepted" in officer.browser().get(record.page).text


def test_its_history_names_the_action_that_was_done_moved_or_dropped():
    record = add_action(add_action(investigate()), "Renew the cable")
    supervisor.take(record, "move_action", action=2, due_on=day(5), reason="No cable in the store")
    supervisor.take(record, "drop_action", action=2, reason="It tests sound")
    esm.take(record, "finish_action", action=1)
    lines = history(Investigation, entries_of(record.number))
    named = [line.facts["action"].text for line in lines if "action" in line.facts]
    assert named == ["2. Renew the cable", "2. Renew the cable", "1. Seal the box"]


def test_an_advice_says_on_which_day_it_was_sent():
    with clock.pinned(sent := clock.parse(ago(3 * DAY))):
        record = add_action(investigate())
    advised = officer.browser().get(record.page).text.partition('class="advised"')[2]
    assert clock.show(sent) in advised
