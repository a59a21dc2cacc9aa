import html
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from railway_ops.records.timeline import stages_of
from tests.cast import (
    PIN,
    all_agree,
    ask,
    controller,
    correct,
    esm,
    esm2,
    fail,
    fault,
    later,
    offer,
    officer,
    read,
    reconnect,
    sm,
    sm_gaya,
)
from tests.slots import DAY, ahead, approved, ask_slot, at, due, lapsed, move, under
from tests.web.test_hindi import english_in
from workflows import clock
from workflows.engine.history import entries_of, history
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.slot import Slot
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")

MONDAY = clock.midnight(clock.today() + timedelta(days=14 - clock.today().weekday()))
WEEK = f"/programme?day={MONDAY:%Y-%m-%d}"


def on(days, hours):
    return clock.iso(MONDAY + timedelta(days=days, hours=hours))


def words_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


def link(page, label):
    return html.unescape(re.search(rf'href="([^"]+)">{label}</a>', page.text)[1])


def filled(page):
    """What the page's first form would send, untouched."""
    form = page.text.partition('method="post"\n' if "data-step" in page.text else "<form")[2].partition("</form>")[0]
    found = {}
    for tag in re.findall(r"<input[^>]*>", form):
        name, value = (re.search(rf'\b{part}="([^"]*)"', tag) for part in ("name", "value"))
        if name and value and ("checked" in tag or not re.search('type="(radio|checkbox)"', tag)):
            found.setdefault(name[1], []).append(html.unescape(value[1]))
    return found | dict(re.findall(r'<textarea[^>]*name="(\w+)"[^>]*>\s*([^<]*)', form))


def sign_as_it_is(browser, address):
    return browser.post(address, filled(browser.get(address)) | {"pin": PIN})


def desks_with(slot):
    people = (sm, esm2, controller, fault, officer)
    return {person.user for person in people if slot.number in person.browser().get("/").text}


def test_a_slot_is_on_a_desk_only_while_it_matters_there():
    slot, long = ask_slot(), ask_slot("RFJ/S1", minutes=90, within=9 * DAY)
    assert (desks_with(slot), desks_with(long)) == ({"controller"}, {"officer"})
    controller.take(slot, "approve")
    assert desks_with(slot) == set()
    browser = sm.browser()
    beat = re.search(r"beat=(\d+)", browser.get("/").text)[1]
    with at(3 * DAY - 20):
        assert (
            "Point 23: disconnection planned for"
            in sm.browser().get(f"/?beat={beat}", headers={"HX-Request": "true"}).text
        )
        assert "Ask for the disconnection" in esm2.browser().get("/").text


def test_a_slot_for_another_day_is_no_part_of_its_gears_failure():
    slot, memo = ask_slot(), fail("RFJ/23", symptom="damaged")
    assert slot.number not in sm.browser().get(f"/incidents/{memo.number}").text


@pytest.mark.parametrize("gear", [{"gear": "RFJ/21A"}, {"gear": "RFJ/?", "gear_text": "Shunt signal"}])
def test_the_slot_becomes_the_notice_with_only_a_pin(gear):
    slot = due(gear["gear"], gear_text=gear.get("gear_text"), joint_with_engineering=True)
    browser = esm2.browser()
    sign_as_it_is(browser, link(browser.get("/"), "Ask for the disconnection"))
    notice = read("disconnection", Disconnection.objects.get().pk)
    same = ("about", "work", "repercussion", "minutes", "joint_with_engineering")
    assert [notice.slot, *map(notice.get, same)] == [slot.id, *map(slot.get, same)]
    assert "The slot has not begun yet" in sm.browser().get(f"{notice.page}/allow").text
    with later(30):
        assert "past the slot’s end" in sm.browser().get(f"{notice.page}/allow").text


def test_a_slot_that_has_gone_meanwhile_does_not_stop_the_request():
    slot, browser = due(), esm.browser()
    address = link(browser.get("/"), "Ask for the disconnection")
    typed = filled(browser.get(address)) | {"pin": PIN}
    controller.take(slot, "refuse", reason="Rajdhani is late")
    page = browser.post(address, typed)
    assert "You can still ask, without a slot" in page.text
    browser.post(address, filled(page) | {"pin": PIN})
    assert list(Disconnection.objects.values_list("work", "slot")) == [("Renew the lock slide", None)]


def test_a_time_in_the_future_leads_to_a_slot_with_nothing_lost():
    typed = {"gear": ["RFJ/23", "RFJ/S1"], "station": "RFJ", "work": "Renew <rods>", "repercussion": "My own words"}
    browser, when = esm.browser(), clock.show(MONDAY + timedelta(hours=11))
    page = browser.post("/new/disconnection", typed | {"minutes": "50", "at": when, "pin": PIN})
    offered = re.search(r'action="/new/slot">(.*?)</form>', page.text, re.S)[1]
    carried = {}
    for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', offered):
        carried.setdefault(name, []).append(html.unescape(value))
    assert "pin" not in carried
    form = filled(browser.post("/new/slot", carried))
    browser.post("/new/slot", form | {"work": html.unescape(form["work"]), "pin": PIN})
    slot = Slot.objects.get()
    assert [slot.gear, slot.station_id, slot.work, slot.repercussion] == list(typed.values())
    assert (slot.minutes, clock.show(slot.starts_at)) == (50, when)


def test_a_time_alone_is_the_next_such_time_and_asking_again_retypes_nothing():
    with clock.pinned(clock.midnight(clock.today()) + timedelta(hours=47)):
        memo = fail("RFJ/?", gear_text="Shunt signal")
        notice = ask("RFJ/?", gear_text="Shunt signal", failure=memo.id)
        typed = {"reason": "Mail due", "ask_again_at": "0:30", "version": notice.version, "pin": PIN}
        sm.browser().post(f"{notice.page}/refuse", typed)
        assert clock.parse(notice.now.ask_again_at) - clock.now() == timedelta(minutes=90)
        browser = esm.browser()
        sign_as_it_is(browser, link(browser.get("/"), "Ask again"))
    again = Disconnection.objects.get(state="requested")
    assert (again.covers, again.work, again.minutes) == (memo.covers, notice.work, notice.minutes)


def test_another_stations_record_fills_no_form():
    slot = ask_slot("JHN/S1")
    assert "lock slide" not in esm2.browser().get(f"/new/slot?gear=RFJ/23&like={slot.number}").text


def test_the_week_shows_a_slot_on_each_of_its_days_with_its_clashes():
    approved(starts_at=on(1, 23.5), minutes=90, work="Across midnight")
    clashing = ask_slot("RFJ/S1", starts_at=on(2, 0.5))
    approved("RFJ/S2", starts_at=on(-1, 23.5), work="From last week")
    approved("RFJ/S7", starts_at=on(7, 0), work="In the next week")
    esm.take(ask_slot("RFJ/S8", starts_at=on(3, 9), work="Given up"), "withdraw", reason="Rain")
    text = words_of(sm.browser().get(WEEK))
    counts = [text.count(each) for each in ("Across midnight", "From last week", "In the next week", "Given up")]
    assert counts == [2, 1, 0, 0]
    assert all(each in text for each in ("In a clash: 2", "Waits for the Controller", "The week after 1"))
    assert "Clash: both need the SM at RFJ" in controller.browser().get(f"{clashing.page}/approve").text
    assert "No slot is planned" in sm_gaya.browser().get(WEEK).text
    assert "Give a day such as" in sm.browser().get("/programme?day=soon").text


def test_the_office_sees_time_asked_granted_and_used_as_corrected():
    with later(-DAY):
        slot = move(ask_slot("RFJ/23", "RFJ/S1", minutes=60), within=5, minutes=40)
        notice = esm.take(sm.take(under(slot), "allow"), "start")
    with later(-DAY + 30):
        part = offer(notice, **{"except": ["RFJ/S1"]})
        sm.take(part, "accept", tests=all_agree(part))
    assert "Still disconnected" in officer.browser().get("/office/planned-work").text
    with later(-DAY + 50):
        reconnect(read("disconnection", Disconnection.objects.get(state="paused").pk))
    lapsed(approved)
    correct(sm, notice, "allow", "at", clock.iso(clock.parse(notice.allowed_at) + timedelta(minutes=5)))
    text = words_of(officer.browser().get("/office/planned-work"))
    assert "Rafiganj (RFJ) 2 2 1 1 1 h 45 min 1 h 25 min 45 min" in text


def test_neither_page_takes_more_queries_for_more_slots():
    def queries():
        found, browser = [], officer.browser()
        for address in (WEEK, f"/office/planned-work?until={MONDAY + timedelta(days=7):%Y-%m-%d}"):
            browser.get(address)
            with CaptureQueriesContext(connection) as made:
                browser.get(address)
            found.append(len(made))
        return found

    esm.take(sm.take(under(due()), "allow"), "start")
    approved(starts_at=on(0, 9))
    few = queries()
    for gear in ("RFJ/S1", "JHN/S1", "RFJ/S2"):
        approved(gear, starts_at=on(0, 9))
    assert few == queries() == [10, 7]


def test_no_english_is_left_on_them():
    User.objects.update(language="hi")
    approved(starts_at=on(1, 23.5), minutes=90, joint_with_engineering=True)
    slot = ask_slot(starts_at=on(2, 0))
    notice = under(due(), "RFJ/23", "RFJ/S1", minutes=90)
    pages = [officer.browser().get(each) for each in (WEEK, "/office/planned-work?until=" + ahead(30 * DAY)[:10])]
    pages += [controller.browser().get(f"{slot.page}/{step}") for step in ("approve", "move", "refuse")]
    pages += [sm.browser().get(f"{notice.page}/{step}") for step in ("allow", "refuse")]
    pages += [esm.browser().get(each) for each in ("/work", "/new/slot?gear=RFJ/23")]
    assert english_in(" ".join(page.text for page in pages)) == set()


def test_a_slot_whose_request_was_put_off_says_so_until_it_is_asked_again():
    slot = due()
    notice = sm.take(under(slot), "refuse", reason="The Mail is late", ask_again_at=ahead(40))
    words = f"Not now. Ask again at {clock.show(clock.parse(notice.now.ask_again_at))}."
    page = controller.browser().get(slot.page).text
    assert (words in page, "The Mail is late" in page) == (True, True)
    under(slot)
    assert "Not now." not in controller.browser().get(slot.page).text


def test_a_slot_that_is_due_as_soon_as_it_is_approved_shows_that_it_was_approved():
    slot = Slot.objects.get(number=approved(within=10).number)
    stages = stages_of(slot, history(Slot, entries_of(slot.number)))
    assert (slot.state, [each.done for each in stages]) == ("due", [True, True, False, False, False])
