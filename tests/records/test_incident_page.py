import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.cast import (
    PIN,
    acknowledged,
    ago,
    ask,
    authorise,
    controller,
    correct,
    esm,
    fail,
    inspected,
    later,
    pilot,
    reconnect,
    rectify,
    relief,
    secure,
    sm,
    working,
)
from tests.yards import rafiganj
from workflows import clock
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


def page(person, paper, query=""):
    return person.browser().get(f"/incidents/{paper.number}{query}")


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())


def told(reply):
    return [event.line.step.done for event in reversed(reply.context["events"])]


def stages(reply):
    return [f"[{stage.words}]" if stage.here else stage.words for stage in reply.context["stages"]]


def pass_a_train(train="12301"):
    authority = authorise(train=train)
    sm.take(authority, "hand_over", to="Loco Pilot")
    return sm.take(authority, "train_passed")


def paused_for_a_train():
    check = inspected()
    memo = esm.take(sm.take(check, "declare_failure").follow("failure"), "acknowledge")
    notice = esm.take(working(), "pause")
    return check, memo, notice, secure()


def test_every_record_of_a_failed_point_leads_to_one_page_with_one_timeline():
    papers = [*paused_for_a_train(), authorise(loco_pilot="pilot")]
    for paper in papers:
        reply = page(sm, paper)
        assert [each.number for each in reply.context["incident"].records] == [each.number for each in papers]
        assert f'href="/incidents/{paper.number}"' in sm.browser().get(paper.page).text
    assert told(reply)[:10] == [
        *("Indication flashing", "Sent to inspect", "Inspected", "Declared failed", "Failure memo issued"),
        *("Memo acknowledged", "Disconnection requested", "Disconnection allowed", "Work started", "Work paused"),
    ]
    assert stages(reply) == [
        "Inspected",
        "Memo",
        "Acknowledged",
        "Disconnected",
        "[Repair, paused]",
        "Test",
        "In service",
    ]
    text = words(reply.text)
    assert "Point 23 will not set Normal" in text
    assert text.index("to be kept at ON") < text.index("Loco Pilot of 12301") < text.index("What has happened")


def test_people_are_named_and_routes_are_in_words():
    memo = sm.take(fail("RFJ/23"), "call_out", maintainer="esm2")
    secure()
    authority = authorise(loco_pilot="pilot")
    for reply in (page(sm, memo), sm.browser().get(memo.page), sm.browser().get(authority.page)):
        assert not re.search(r"esm2|\bpilot\b|RFJ/DN-MAIN|RFJ/23", words(reply.text))
    assert User.objects.get(username="esm2").name in words(page(sm, memo).text)


def test_whoever_was_called_out_is_the_first_to_ring():
    User.objects.filter(username="esm2").update(phone="00000 00002")
    text = words(page(sm, sm.take(fail("RFJ/23"), "call_out", maintainer="esm2")).text)
    assert "Ring Second Maintainer: 00000 00002" in text


def test_an_ended_incident_keeps_its_records_and_takes_no_later_ones():
    check, memo, notice, securing = paused_for_a_train()
    authority = pass_a_train()
    sm.take(securing, "release")
    offer = reconnect(notice)
    sm.take(rectify(memo), "close", tested=True)
    with later(1):
        again = fail("RFJ/23", symptom="damaged")
        ask()
        reply = page(controller, securing)
        assert "2 failures in 30 days" in page(sm, again).text
    assert [each.number for each in reply.context["incident"].records] == [
        each.number for each in (check, memo, notice, securing, authority, offer)
    ]
    assert stages(reply)[-3:] == ["Rectified", "Tested", "[In service]"]


def test_an_authority_over_two_troubles_is_on_the_page_of_each():
    point, signal = fail("RFJ/23"), fail("RFJ/S1")
    secure()
    authority = authorise()
    assert [each.number for each in page(sm, signal).context["incident"].records] == [signal.number, authority.number]
    assert authority.number in page(sm, point).text


def test_a_loco_pilot_never_sees_it_nor_is_led_to_it():
    fail()
    authority = authorise("RFJ/DN-MAIN", loco_pilot="pilot")
    assert page(pilot, authority).status_code == 404
    assert "/incidents/" not in pilot.browser().get(authority.page).text
    assert "/incidents/" not in pilot.browser().get(f"{authority.page}/receive").text
    sent = {"version": authority.version, "pin": PIN}
    assert "/incidents/" not in pilot.browser().post(f"{authority.page}/receive", sent).url


def test_a_record_that_is_no_part_of_a_trouble_has_only_its_own_page():
    securing = secure()
    assert page(sm, securing).url == securing.page


def test_a_late_entry_and_a_correction_take_their_true_places():
    memo = esm.take(fail(at=ago(60), details="Green lamp"), "acknowledge")
    sm.take(memo, "protect", signal_at_on=True, at=ago(55))
    correct(sm, memo, "open", "details", "Yellow lamp")
    reply = page(sm, memo)
    assert told(reply) == ["Failure memo issued", "Protection", "Memo acknowledged", "Correction"]
    assert "Yellow lamp" in reply.context["events"][-1].gist


def test_the_next_step_passes_to_the_relief_with_the_duty():
    memo = rectify(acknowledged())
    relief.take_over()
    assert f"{memo.page}/close" in page(relief, memo).text
    assert f"{memo.page}/close" not in page(sm, memo).text


def test_whoever_attends_is_rung_first_until_they_hand_the_memo_back():
    memo = esm.take(acknowledged(), "arrive")
    first = page(sm, memo).context["contacts"][0]
    assert (first.name, first.attending.words) == (User.objects.get(username="esm").name, "On site since")
    esm.take(memo, "hand_back", reason="Called away")
    assert not any(each.attending for each in page(sm, memo).context["contacts"])


def test_a_poll_is_answered_only_when_something_has_happened():
    memo = fail()
    poll = f"/incidents/{memo.number}?beat={page(sm, memo).context['beat']}"
    assert sm.browser().get(poll, headers={"HX-Request": "true"}).status_code == 204
    ask("RFJ/S1")
    assert "Disconnection requested" in sm.browser().get(poll, headers={"HX-Request": "true"}).text


def test_both_sides_see_on_the_yard_the_routes_that_a_disconnection_would_bar(tmp_path):
    rafiganj.draw(tmp_path)
    asking = esm.browser().get("/new/disconnection?gear=RFJ/23")
    notice = ask()
    for reply in (asking, sm.browser().get(f"{notice.page}/allow"), page(sm, notice)):
        assert "RFJ/DN-MAIN" in [route.ref for route in reply.context["figure"].barred]


def test_a_night_of_trains_costs_no_more_queries_and_keeps_the_page_short():
    memo = paused_for_a_train()[1]
    browser, counts = sm.browser(), []
    for trains in (1, 8):
        for train in range(trains):
            pass_a_train(f"{trains}00{train}")
        browser.get(f"/incidents/{memo.number}")
        with CaptureQueriesContext(connection) as captured:
            reply = browser.get(f"/incidents/{memo.number}")
        counts.append(len(captured))
    assert counts == [14, 14]
    assert len(told(reply)) == 30 < len(told(page(sm, memo, "?all=1")))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("05-01-2031 00:10", "2031-01-05T00:10"), ("0:10", "2031-01-05T00:10"), ("2355", "2031-01-04T23:55")],
)
def test_a_time_is_typed_day_first_or_alone(typed, meant):
    with clock.pinned(clock.parse("2031-01-05T00:20")):
        sent = {"gear": "RFJ/S1", "symptom": "other", "at": typed, "pin": PIN}
        reply = sm.browser().post("/new/failure", sent, follow=True)
    assert reply.context["main"].began_at == clock.parse(meant)


def test_a_date_typed_month_first_is_refused_with_an_example_day_first():
    reply = sm.browser().post("/new/failure", {"gear": "RFJ/S1", "symptom": "other", "at": "12-25-2026 10:00"})
    assert "such as 31-01-2026 14:05" in reply.text
    assert 'value="12-25-2026 10:00"' in reply.text


def test_a_step_that_is_one_press_can_still_be_given_an_earlier_time():
    memo = acknowledged()
    text = page(esm, memo).text
    assert f'action="{memo.page}/arrive"' in text
    assert f'href="{memo.page}/arrive">At an earlier time' in text


def test_trains_wait_in_their_order_with_the_one_button_that_the_desk_gives_them():
    memo = fail("RFJ/23", symptom="damaged")
    for train, route in (("13009", "RFJ/DN-MAIN"), ("12381", "RFJ/DN-LOOP")):
        sm.open("waiting-train", train=train, route=route)
    page = sm.browser().get(f"/incidents/{memo.number}").text
    rows = re.findall(r'class="row train">.*?<b>(\d+)</b>.*?class="button[^>]*>\s*(\w+)', page, re.S)
    assert (rows, "Blocked" in page) == ([("13009", "Authorise"), ("12381", "Authorise")], False)
