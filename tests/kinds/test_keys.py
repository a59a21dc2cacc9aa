"""The pages of keys, consents and counters, and a division's switch for them."""

import html
import re
from datetime import timedelta

import pytest

from railway_ops.evidence.timeline import records_of
from railway_ops.office.division import ESCALATIONS, LIMITS
from tests.cast import PIN, controller, esm, fail, officer, refused, relief, sm, stranger
from tests.keys import COUNTER, OTHER_COUNTER, ask_consent, ask_key, bring_back, consented, fit, key_out, operate
from workflows import clock
from workflows.ledger.models import Entry
from workflows.network.models import Division, Gear
from workflows.procedures.duty import Duty

pytestmark = pytest.mark.usefixtures("railway")


def link(page, words):
    """The address of the link that begins with these words."""
    return html.unescape(re.search(rf'href="([^"]+)">(?:<span[^>]*>)?{words}', page.text)[1])


def keep_on_paper(*groups):
    usual = dict.fromkeys(LIMITS, 7) | {each.name: each.minutes for each in ESCALATIONS}
    return officer.browser().post("/office/settings", usual | {"on_paper": groups})


def take_over(**readings):
    return relief.browser().post("/new/duty", {"station": "RFJ", "pin": PIN} | readings)


def test_the_sm_sees_each_key_consent_and_counter_on_one_page():
    key, _, _ = ask_key(), consented(), operate(77)
    page = sm.browser().get("/keys")
    assert link(page, "Issue the key") == f"{key.page}/issue"
    for words in ("Hut at gate 9", "Point 23: Consent given", "Last read 78", "No reading yet"):
        assert words in page.text


def test_the_work_leads_to_its_memo_with_what_is_known_filled_in():
    browser = esm.browser()
    page = browser.get("/work?gear=RFJ/S1&station=RFJ")
    assert link(page, "Removing a relay").startswith("/new/disconnection?gear=RFJ%2FS1")
    form = browser.get(link(page, "Opening a colour-light unit")).text
    assert "Opening a colour-light unit</textarea>" in form
    assert re.search(r'name="between_trains"\s+value="yes"[^>]*\schecked', form)


def test_one_press_turns_a_consent_into_a_request_for_a_disconnection():
    consent, browser = consented(), esm.browser()
    form = browser.get(link(browser.get(consent.page), "It needs a disconnection")).text
    assert "Test the point</textarea>" in form
    assert f'name="consent" value="{consent.id}"' in form


def test_neither_kind_of_gear_is_offered_for_a_failure():
    fit()
    page = sm.browser().get("/new/failure").text
    assert ("RFJ/23" in page, "RFJ/RR" in page, "RFJ/EUUYN" in page) == (True, False, False)


def test_the_handover_shows_each_last_reading_and_the_diary_what_was_read():
    operate(77)
    assert re.search(rf'name="reading:{COUNTER}"\s+value="78"', relief.browser().get("/new/duty?station=RFJ").text)
    take_over(**{f"last:{COUNTER}": "78", f"reading:{COUNTER}": "78", f"reading:{OTHER_COUNTER}": "4"})
    assert Duty.objects.latest("pk").flags == []
    assert f"{COUNTER} 78; {OTHER_COUNTER} 4" in relief.browser().get("/diary").text


@pytest.mark.parametrize(("shown", "typed", "saying"), [("77", "77", "has moved"), ("78", "", "EUUYN: This is req")])
def test_a_handover_takes_no_reading_that_is_stale_or_missing(shown, typed, saying):
    operate(77)
    reply = take_over(**{f"last:{COUNTER}": shown, f"reading:{COUNTER}": typed})
    assert (reply.status_code, saying in reply.text) == (422, True)


def test_all_three_are_in_the_morning_position_and_the_evidence():
    records = [bring_back(key_out()), consented(), operate()]
    today = clock.day(clock.now())
    morning = controller.browser().get(f"/office?day={today}").text
    evidence = [each.number for each in records_of(["RFJ"], clock.midnight(today), clock.now() + timedelta(minutes=1))]
    assert [(each.number in morning, each.number in evidence) for each in records] == [(True, True)] * 3


def test_a_group_is_not_switched_off_while_one_of_its_records_is_open():
    key = key_out()
    fail()
    assert key.number in keep_on_paper("keys").text
    assert Division.objects.get(code="DDU").on_paper == []
    bring_back(key)
    assert keep_on_paper("keys").status_code == 302
    assert Entry.objects.latest("pk").content["changes"]["on_paper"] == ["keys"]


def test_a_group_that_is_off_is_refused_and_not_offered_and_its_records_stay():
    old = operate()
    assert 'href="/keys"' in sm.browser().get("/").text
    keep_on_paper("keys")
    for opening in (ask_key, ask_consent, lambda: operate(78)):
        with refused("kept-on-paper", "DDU division"):
            opening()
    assert 'href="/keys"' not in sm.browser().get("/").text
    assert esm.browser().get("/work").url == "/new/disconnection"
    assert "reading:" not in relief.browser().get("/new/duty?station=RFJ").text
    assert all(old.number in sm.browser().get(page).text for page in (old.page, "/registers/counter"))
    keep_on_paper()
    assert ask_key().state == "requested"


def test_another_division_is_not_switched_off_with_it():
    Gear.objects.create(ref="ARA/RR", place="ARA", kind="relay_room")
    keep_on_paper("keys")
    assert ask_key("ARA/RR", by=stranger).state == "requested"
