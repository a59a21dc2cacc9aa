import re

import pytest
from django.test import Client

from railway_ops.registers import views as registers
from tests.cast import (
    PIN,
    acknowledged,
    ago,
    ask,
    both,
    controller,
    esm,
    fail,
    officer,
    officer_dnr,
    pilot,
    refused,
    relief,
    sm,
    sm_imge,
    sm_jhn,
    working,
)
from tests.engine.reaching import REACH
from workflows import clock
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.failure import Failure
from workflows.procedures.obstruction import Obstruction

pytestmark = pytest.mark.usefixtures("railway")

REPORT = {"gear": "RFJ/S1", "symptom": "blank", "details": "Both lamps <b>dark</b>", "pin": PIN, "once": "a"}
TYPED = "Both lamps &lt;b&gt;dark&lt;/b&gt;"


def test_the_desk_lists_what_waits_oldest_first_and_what_is_out_of_use():
    newer, older = ask("RFJ/4T"), fail("RFJ/23", at=ago(20))
    fail("RFJ/31/32")
    page = sm.browser().get("/").text
    assert page.index(older.number) < page.index(newer.number)
    assert re.search(r"Keep at ON.*<b>S1</b>", page, re.S)
    assert "The signals affected are not known" in page
    assert older.number not in sm_jhn.browser().get("/").text + pilot.browser().get("/").text


def test_a_desk_is_told_of_a_step_in_its_section_and_otherwise_answered_204():
    browser = sm.browser()
    poll = re.search(r'hx-get="([^"]+)"', browser.get("/").text)[1].replace("&amp;", "&")
    fail("JHN/S1", by=sm_jhn)
    assert browser.get(poll, headers={"HX-Request": "true"}).status_code == 204
    memo = fail("RFJ-IMGE/A71", by=sm_imge)
    assert memo.number in browser.get(poll, headers={"HX-Request": "true"}).text


def test_someone_with_two_roles_has_a_desk_for_each():
    fail()
    assert "You are not on duty" in both.browser().get("/").text
    assert "Acknowledge" in both.browser().get("/?as=maintainer").text


@pytest.mark.parametrize("wrong", [{"pin": "000000"}, {"symptom": ""}, {"at": "2999-01-01T00:00"}])
def test_typed_text_survives_a_refusal_and_the_pin_does_not(wrong):
    page = sm.browser().post("/new/failure", REPORT | wrong)
    assert (page.status_code >= 400, TYPED in page.text, PIN in page.text) == (True, True, False)


def test_typed_text_survives_being_relieved_and_an_expired_form():
    browser = sm.browser()
    relief.take_over()
    page = browser.post("/new/failure", REPORT).text
    assert all(words in page for words in (TYPED, "Your duty has ended", 'value="RFJ/S1"', "Symptom"))
    assert "not inspected first" not in page
    page = Client(enforce_csrf_checks=True).post("/new/failure", REPORT)
    assert (page.status_code, TYPED in page.text, PIN in page.text) == (403, True, False)


def test_all_that_a_desk_loads_but_its_fonts_comes_compressed_within_sixty_kilobytes():
    browser, asking = sm.browser(), {"Accept-Encoding": "gzip"}
    assets = re.findall(r'="(/static/[^"]+\.(?:css|js))"', browser.get("/").text)
    replies = [browser.get(address, headers=asking) for address in ("/", *assets)]
    assert {reply["Content-Encoding"] for reply in replies} == {"gzip"}
    assert sum(len(reply.content) for reply in replies) < 60_000
    again = browser.get(assets[-1], headers=asking | {"If-Modified-Since": replies[-1]["Last-Modified"]})
    assert (again.status_code, "ETag" in replies[-1]) == (304, False)


def test_one_form_sent_twice_is_one_record_but_changed_it_is_another():
    browser = sm.browser()
    assert browser.post("/new/failure", REPORT).url == browser.post("/new/failure", REPORT).url
    browser.post("/new/failure", REPORT | {"gear": "RFJ/S2"})
    assert Failure.objects.count() == 2


def test_a_flashing_point_leads_to_the_obstruction_check_with_nothing_retyped():
    flashing = REPORT | {"gear": "RFJ/23", "symptom": "no_indication", "pin": ""}
    page = sm.browser().post("/new/failure", flashing, follow=True).text
    assert ("Start the obstruction check" in page, 'value="RFJ/23"' in page, TYPED in page) == (True, True, True)


def test_a_page_that_names_no_version_is_stale():
    assert sm.browser().post(f"{ask().page}/allow", {"pin": PIN}).status_code == 409


def test_allow_and_refuse_are_separate_pages_with_one_button_each():
    notice = ask()
    for step in ("allow", "refuse"):
        form = re.search(r"data-step.*?</form>", sm.browser().get(f"{notice.page}/{step}").text, re.S)[0]
        assert re.findall(r"<button[^>]*>([^<]+)", form) == [f"Sign: {step.title()}"]


def test_an_incidence_that_is_refused_files_nothing():
    typed = {"gear": "RFJ/23", "position": "normal", "at": ago(9), "name": "Porter", "designation": "porter"}
    typed |= {"finding": "removed", "via": "vhf", "steady": "yes", "pin": PIN}
    browser = sm.browser()
    assert "declared failed" in browser.post("/new/incidence", typed | {"steady": "no"}).text
    assert (
        "inspected and restored: This is before"
        in browser.post("/new/incidence", typed | {"restored_at": ago(20)}).text
    )
    assert not Obstruction.objects.exists()
    browser.post("/new/incidence", typed)
    assert Obstruction.objects.get().state == "incidence"


def test_routine_work_is_asked_for_by_station_then_gear_then_the_filled_form():
    browser = esm.browser()
    assert "At which station?" in browser.get("/new/disconnection").text
    assert 'value="RFJ/21A"' in browser.get("/new/disconnection?station=RFJ").text
    assert "Name the gear" in browser.get("/new/disconnection?station=RFJ&gear=RFJ/?").text
    assert "S1 and signal S2 to be kept at ON" in browser.get("/new/disconnection?station=RFJ&gear=RFJ/21A").text


def test_an_opening_page_shows_nothing_of_another_stations_gear_or_records():
    notice, memo = working(), fail("RFJ/S2")
    assert officer_dnr.browser().get(f"/new/reconnection?disconnection={notice.id}").status_code == 403
    assert memo.number not in sm_jhn.browser().get("/new/disconnection?guest=1&gear=RFJ/S2").text
    assert memo.number not in sm_jhn.browser().post("/new/disconnection?guest=1", {"gear": "RFJ/S2"}).text


def test_a_guest_asks_for_a_disconnection_only_with_their_own_pin_and_name():
    typed = {"gear": "RFJ/4T", "work": "Bonds", "repercussion": "None", "minutes": "20", "signer": "esm2", "pin": PIN}
    browser = sm.browser()
    for wrong in ({"signer": "stranger"}, {"pin": "000000"}):
        assert browser.post("/new/disconnection?guest=1", typed | wrong).status_code in (403, 422)
    assert controller.browser().post("/new/disconnection?guest=1", typed).status_code == 403
    browser.post("/new/disconnection?guest=1", typed)
    assert Disconnection.objects.get().authors == {"open": "esm2"}


def test_an_entry_is_corrected_from_its_page_and_shows_both_values():
    memo, browser = acknowledged(details="Dwon"), sm.browser()
    choices = browser.get(f"{memo.page}/correct").text
    assert ("step=open&amp;field=details" in choices, "step=acknowledge" in choices) == (True, False)
    typed = {"step": "open", "field": "details", "value": "Down", "reason": "Slip", "version": memo.version, "pin": PIN}
    assert "<s>Dwon</s>" in browser.post(f"{memo.page}/correct", typed, follow=True).text


@pytest.mark.parametrize("kind", REACH)
def test_each_kind_has_a_register_of_what_one_may_see(kind):
    record = list(REACH[kind].values())[-1]()
    assert record.number in officer.browser().get(f"/registers/{kind}").text
    assert record.number not in officer_dnr.browser().get(f"/registers/{kind}").text
    assert pilot.browser().get(f"/registers/{kind}").status_code == 404


def test_a_register_is_filtered_and_paged(monkeypatch):
    old = fail("RFJ/23", symptom="no_indication", because="Dark", at=ago(3 * 24 * 60))
    new = sm.take(fail("RFJ/S2", at=ago(5)), "protect", signal_at_on=True)
    sm.take(new, "cancel", reason="Wrong", at=ago(2))

    def listed(query):
        return re.findall(r">(RFJ/FM[^<]+)<", officer.browser().get(f"/registers/failure?{query}").text)

    day = clock.day(clock.parse(old.began_at))
    for query in ("q=point+23", "flag=out-of-order", "state=issued", f"since={day}&until={day}"):
        assert listed(query) == [old.number]
    assert listed("station=JHN") == listed("since=never") == []
    monkeypatch.setattr(registers, "PAGE", 1)
    assert (listed(""), listed(f"before={new.id}")) == ([new.number], [old.number])


def test_officers_read_the_refusals_of_their_own_division():
    with refused("inspect-first"):
        fail("RFJ/23", symptom="no_indication")
    assert "JPO 1/2020 para 1" in officer.browser().get("/office/irregularities?show=all").text
    assert "JPO 1/2020" not in officer_dnr.browser().get("/office/irregularities?show=all").text
    assert sm.browser().get("/office/irregularities?show=all").status_code == 404
