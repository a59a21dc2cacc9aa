import re
from datetime import datetime

import pytest
from django.utils.html import strip_tags

from railway_ops.desks import board
from railway_ops.printing import documents
from railway_ops.printing.issuing import issue
from tests.cast import (
    PIN,
    acknowledged,
    allowed,
    authorise,
    controller,
    esm,
    fail,
    fault,
    inspected,
    officer,
    officer_dnr,
    pilot,
    reconnect,
    rectify,
    secure,
    sm,
    sm_gaya,
    sm_imge,
    working,
)
from tests.engine.reaching import case_in
from tests.printing.test_forms import sealed
from tests.servers import text_of
from workflows import clock
from workflows.engine.archive import load_actor, stored_situation
from workflows.engine.models import Record
from workflows.network.models import Route
from workflows.staff.models import Role, User

pytestmark = pytest.mark.usefixtures("railway")

LOOP = "/new/authority?route=RFJ/DN-LOOP"
SECURED = {"secured": "cranked", "by": "Pointsman on duty"}


def asked_on(page):
    return re.findall(r'data-field="([^"]+)"', page.partition('class="more"')[0])


def form_for(browser, **typed):
    page = browser.get(LOOP).text
    hidden = {name: re.search(rf'name="{name}"\s+value="([^"]*)"', page)[1] for name in ("plan", "once", "route")}
    return hidden | {"train": "BOXN-221", "pin": PIN} | typed


def kinds_filed():
    return list(Record.objects.exclude(kind="duty").order_by("pk").values_list("kind", "state"))


def test_one_page_and_one_pin_declare_secure_and_authorise_and_the_next_train_needs_only_its_number():
    inspected()
    browser = sm.browser()
    assert asked_on(browser.get(LOOP).text) == ["train", "secured", "by"]
    page = browser.get(LOOP).text
    assert ("Point 23: set Reverse, clamped and padlocked." in page, " checked" in page) == (True, False)
    assert 'value="Pointsman on duty"' in page
    assert "No train may move until" in browser.post(LOOP, form_for(browser, **SECURED | {"secured": ""})).text
    assert kinds_filed() == [("obstruction", "inspected")]

    typed = form_for(browser, **SECURED)
    first, again = browser.post(LOOP, typed), browser.post(LOOP, typed)
    assert first.url == again.url
    assert kinds_filed() == [
        ("obstruction", "failed"),
        ("failure", "issued"),
        ("securing", "secured"),
        ("authority", "issued"),
    ]
    assert "It must pass first" in browser.get(LOOP).text

    sm.take({"kind": "authority", "number": first.url.removeprefix("/records/").removesuffix("/print")}, "train_passed")
    assert asked_on(browser.get(LOOP).text) == ["train"]
    assert browser.post(LOOP, form_for(browser)).status_code == 302


def test_the_page_is_refused_if_the_points_changed_while_it_was_open():
    fail()
    browser = sm.browser()
    typed = form_for(browser, **SECURED)
    sm.open("obstruction", gear="RFJ/23", position="normal")
    page = browser.post(LOOP, typed).text
    assert ("have changed" in page, "because" in asked_on(page), "BOXN-221" in page) == (True, True, True)
    assert len(kinds_filed()) == 2


def test_the_page_says_beforehand_what_no_answer_could_mend():
    notice = allowed()
    page = sm.browser().get(LOOP).text
    assert (f"{notice.page}/pause" in page, "data-step" in page) == (True, False)


def test_the_authority_prints_at_once_in_two_copies_with_the_line_in_figures_and_words():
    Route.objects.filter(ref="RFJ/DN-MAIN").update(line_number=23)
    fail(also=["RFJ/S7", "RFJ/S8"])
    form = authorise()
    page = strip_tags(sm.browser().get(f"{form.page}/print").text)
    for words in (
        "Down Main, line No. 23 (twenty-three)",
        "21A Normal · नॉर्मल; 23 Normal · नॉर्मल",
        "LC9",
        "15 km/h",
        "ink signature and",
    ):
        assert page.count(words) == 2
    assert "10 km/h up to the next signal" in text_of(sealed(authorise("RFJ/DN-OUT"))[1])
    assert "not an authority to proceed" in text_of(sealed(authorise("RFJ/UP-OUT", line_clear_private_number="7"))[1])
    sm.take(form, "cancel", reason="Line changed")
    assert sm.browser().get(f"{form.page}/print").text.count("CANCELLED: this is no longer an authority") == 2


def test_an_authority_shows_its_corrections_and_warns_of_trouble_before_it_is_printed_again():
    fail(also=["RFJ/S8"])
    form = pilot.take(authorise("RFJ/UP-OUT", line_clear_private_number="44", loco_pilot="pilot"), "receive")
    for field in ("train", "line_clear_private_number"):
        sm.take(form, "correct", step="open", field=field, value="99", reason="Misheard")
    copy = pilot.browser().get(f"{form.page}/print").text
    assert ("(corrected from 12301)" in copy, "(corrected from 44)" in copy) == (True, True)
    assert "Train 99 (corrected from 12301)" in pilot.browser().get("/").text

    form = authorise()
    inspected()
    page = sm.browser().get(f"{form.page}/print").text
    assert (page.count("has given trouble"), "data-print-at-once" in page) == (2, False)


def test_one_sealed_report_tells_the_whole_case_and_is_outdated_by_a_step_on_any_of_its_records():
    case = case_in("restored")
    text = text_of(sealed(case)[1])
    for record in Record.objects.exclude(kind="duty"):
        assert record.number in text
    row, actor = Record.objects.get(pk=case.id), load_actor("sm")
    rectify(case.follow("failure"), work_done="Detection point changed")
    assert documents.current(row, actor) is None
    issue(case.number, case.version)
    assert "Detection point changed" in text_of(documents.response(documents.current(row, actor)).getvalue())


def test_the_board_draws_the_line_in_order_with_each_trouble_where_it_is():
    fail("RFJ/21A", also=["RFJ-IMGE/A71"])
    allowed("RFJ/4T")
    (line,) = board.lines(load_actor("controller").stations(Role.SECTION_CONTROLLER), stored_situation())
    assert [stop.code for stop in line] == ["JHN", "RFJ", "IMGE", "GRRU", "GAYA"]
    assert [(each.word, each.gear) for each in line[1].troubles] == [
        ("Failed", ["21A", "21B"]),
        ("Disconnected", ["4T"]),
    ]
    assert ([each.gear for each in line[1].onward_troubles], line[2].troubles) == ([["A71"]], [])
    assert "× 21A 21B" in controller.browser().get("/").text


def test_where_both_ends_read_a_record_it_says_which_sm_is_next():
    case = sm.open("auto-signal", gear="RFJ-IMGE/A71", cause="both")
    assert "Next, the SM at IMGE:" in sm.browser().get("/").text
    sm_imge.take(case, "confirm")
    browser = sm_imge.browser()
    assert "Next: the SM at RFJ" in browser.get(case.page).text
    browser.post("/language", {"language": "hi"})
    assert "RFJ के स्टेशन मास्टर" in browser.get(case.page).text


def test_fault_control_sees_whom_to_ring_and_what_to_pass_on():
    User.objects.filter(username="esm").update(phone="0000 11111")
    waiting, done = fail(), sm.take(rectify(acknowledged("RFJ/S2")), "close", tested=True)
    calls, to_pass_on = fault.browser().get("/").text.split("Rectifications to pass on")
    assert (waiting.number in calls, "tel:000011111" in calls, done.number in to_pass_on) == (True, True, True)
    fault.take(done, "advise_control")
    esm.take(waiting, "acknowledge")
    assert "Every failure has a Maintainer" in (page := fault.browser().get("/").text)
    assert done.number not in page


def test_the_diagram_says_which_end_resets_each_track_section():
    page = sm_gaya.browser().get("/sections/GRRU-GAYA").text
    found = re.findall(r"<b>(\S+)</b>\s*<small>[^<]*?(GRRU|GAYA) resets", page.replace("&#x27;", "'"))
    assert found == [*((name, "GRRU") for name in "MOP"), ("N", "GAYA"), ("O'", "GAYA"), ("Q", "GAYA"), ("S", "GRRU")]
    assert sm.browser().get("/sections/GRRU-GAYA").status_code == 404


def test_the_diary_has_what_the_station_sees_in_order_of_time_cut_in_ist():
    def at(time):
        return clock.pinned(datetime.fromisoformat(f"2090-03-0{time}+05:30"))

    with at("1T23:59"):
        eve = fail()
    with at("2T09:00"):
        theirs, unseen = fail("RFJ-IMGE/A71", by=sm_imge), sm_imge.take_over("IMGE")
        back_dated = fail("RFJ/S2", at="2090-03-02T00:00")

    def diary(query):
        return re.findall(r'class="whole"\s+href="/records/([^"]+)"', sm.browser().get(f"/diary?{query}").text)

    assert diary("day=2090-03-01") == [eve.number]
    assert diary("day=2090-03-02") == [back_dated.number, theirs.number]
    assert diary("day=2090-03-02&shift=day") == [theirs.number]
    assert unseen.number not in diary("day=2090-03-02") + diary("day=2090-03-02&station=IMGE") + diary("day=9999-12-31")
    assert eve.number not in officer_dnr.browser().get("/diary?station=RFJ&day=2090-03-01").text


def test_a_closed_memo_lists_all_that_was_done_under_it_and_nothing_else():
    memo = acknowledged("RFJ/23")
    securing, authority = secure(), authorise()
    sm.take(authority, "hand_over", to="Loco Pilot of 12301")
    sm.take(authority, "train_passed")
    sm.take(securing, "release")
    notice = working("RFJ/23")
    reconnection = reconnect(notice)
    fail("RFJ/S7")
    sm.take(rectify(memo, no_disconnection_because=None), "close", tested=True)
    fail("RFJ/23")

    linked = officer.browser().get(memo.page).text.partition("<h2>Linked</h2>")[2].partition("</ul>")[0]
    assert re.findall('href="/records/([^"]+)"', linked) == [
        each.number for each in (securing, authority, notice, reconnection)
    ]
