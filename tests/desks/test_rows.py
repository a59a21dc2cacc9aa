"""One row for each incident, and the gravest first."""

import re

import pytest

from railway_ops.desks import views
from railway_ops.desks.attention import attention
from railway_ops.desks.cards import of_role
from railway_ops.desks.rows import rows_of
from tests.cast import acknowledged, ago, ask, authorise, fail, inspected, later, secure, sm, sm_imge, work
from tests.kinds.test_waiting_trains import stands
from workflows.engine.archive import load_actor, stored_situation
from workflows.staff.models import Role, User

pytestmark = pytest.mark.usefixtures("railway")


def cards():
    return of_role(load_actor("sm"), Role.STATION_MASTER, stored_situation())


def numbers():
    return [row.incident.main.number for row in rows_of(cards())]


def test_rows_are_ranked_by_danger_then_trains_held_then_age():
    request = ask("RFJ/6X", at=ago(25))
    old, new = fail("RFJ/S7", at=ago(20)), fail("RFJ/S8", at=ago(15))
    holding, unsafe = fail("RFJ/4T", at=ago(10)), fail("RFJ/S2", symptom="stuck_off")
    assert numbers() == [each.number for each in (unsafe, old, new, holding, request)]
    stands()
    assert numbers() == [each.number for each in (unsafe, holding, old, new, request)]


def test_a_section_with_no_signal_one_way_comes_before_older_failures_even_once_its_warning_is_noted():
    fail(at=ago(20))
    dark = fail("RFJ-IMGE/A71", also=["RFJ-IMGE/A72", "RFJ-IMGE/A73"])
    sm.take(dark, "note")
    assert numbers()[0] == dark.number


def test_a_memo_its_request_and_its_securing_are_one_row_and_count_once():
    memo = acknowledged("RFJ/23")
    ask("RFJ/23")
    secure()
    (row,) = rows_of(cards())
    assert (row.incident.main.number, len(row.cards), attention([cards()])["count"]) == (memo.number, 3, 1)
    assert row.dues[0].leads[0].step == "protect"


def test_a_train_and_its_authority_are_one_row_among_the_trains_until_a_point_under_it_gives_trouble():
    memo = fail()
    stands("13009", at=ago(9))
    stands("12301", at=ago(5))
    form = authorise()
    page = sm.browser().get("/").text
    rows = re.findall(r'<article\s+class="row train">.*?<b>(.*?)</b>.*?class="button[^>]*>(.*?)<', page, re.S)
    assert rows == [("13009", "Authorise"), ("12301", "Hand it over")]
    assert numbers() == [memo.number]
    inspected()
    assert numbers()[0] == form.number


def test_a_waiting_train_leads_to_the_page_that_secures_its_point_with_its_number_filled():
    fail("RFJ/23", symptom="damaged")
    stands("13009")
    assert "/new/authority?route=RFJ%2FDN-MAIN&amp;train=13009" in sm.browser().get("/").text


def test_a_train_is_listed_only_on_its_own_stations_desk():
    fail("RFJ/S7")
    stands("13009", route="RFJ/DN-OUT")
    assert "13009" not in sm_imge.browser().get("/").text


def test_an_sm_is_shown_a_maintainers_number_as_it_now_stands():
    browser = sm.browser()
    browser.get("/")
    User.objects.filter(username="esm").update(phone="0000 11111")
    assert "000011111" in re.findall('href="tel:([^"]+)"', browser.get("/").text)


def test_rows_far_down_a_long_list_keep_their_heading_and_lose_their_button(monkeypatch):
    monkeypatch.setattr(views, "IN_FULL", 1)
    first, second = fail("RFJ/S7", symptom="blank", at=ago(5)), fail("RFJ/S8", symptom="blank")
    page = sm.browser().get("/").text
    assert (f"{first.page}/protect" in page, f"{second.page}/protect" in page) == (True, False)
    assert "Signal S8 shows no light" in page


def test_blank_authorities_are_printed_in_two_numbered_copies():
    page = sm.browser().post("/paper", {"kind": "authority", "count": 2}, follow=True).text
    numbers = re.findall(r"T/369\(3b\) · (\S+) ·", page)
    assert (len(numbers), len(set(numbers))) == (4, 2)


def test_a_request_that_is_chased_stays_below_a_failure():
    request, memo = ask("RFJ/6X"), acknowledged("RFJ/S7")
    with later(16):
        work()
        assert ([bool(row.alarms) for row in rows_of(cards())][-1], numbers()) == (True, [memo.number, request.number])
