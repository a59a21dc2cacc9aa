"""The pages and forms of a warning in rear and of a suspended section."""

import re

import pytest

from railway_ops.kinds.ticket import spelt
from railway_ops.spreadsheets.network import load
from tests.cast import PIN, controller, fail, officer, pilot, read, sm, sm_imge, sm_jhn
from tests.printing.test_forms import sealed
from tests.servers import text_of
from tests.train_working import (
    AUTOMATIC,
    TELEPHONE,
    arrive,
    ask_line,
    grant,
    issue,
    resume,
    route_ready,
    send,
    suspend,
    warned,
    warning,
)
from workflows.procedures.advance_authority import AdvanceAuthority


@pytest.fixture(autouse=True)
def two_tracks_to_ismailpur(railway):
    load(TELEPHONE)


def seen(person, address):
    html = person.browser().get(address).content.decode()
    return " ".join(re.sub(r"<[^>]+>", " ", html).split())


def post(person, paper, step, **typed):
    return person.browser().post(f"{paper.page}/{step}", {"version": paper.now.version, "pin": PIN, **typed})


def test_everyone_sees_each_line_who_speaks_next_and_the_last_three_trains():
    record = suspend(AUTOMATIC)
    for train in ("11", "12", "13"):
        arrive(send(AUTOMATIC, train=f"123{train}"))
    send(AUTOMATIC, by=sm_imge, train="12302")
    ask_line(AUTOMATIC, train="12315")
    for person in (sm, sm_imge, controller):
        words = seen(person, f"/working/{record.number}")
        assert "◀ 12302 Train in the section" in words
        assert "at RFJ: Say when 12302 has arrived" in words
        assert "at IMGE: Is the line clear for 12315?" in words
        assert re.findall(r"123\d\d", words.partition("The last three trains")[2]) == ["12302", "12313", "12312"]
        assert ("Your own PIN" in words) == (person is sm_imge)


def test_line_clear_taken_down_from_a_call_and_its_ticket_cost_one_page_and_one_pin():
    suspend()
    ticket = ask_line()
    call = {"relayed_from": "SM Jakhim", "private_number": "28", "last_train_complete": "yes"}
    assert post(sm, ticket, "grant", route_set="no", **call).status_code == 409
    assert ticket.now.state == "asked"
    assert post(sm, ticket, "grant", route_set="yes", routes=["RFJ/UP-OUT"], **call).url == f"{ticket.page}/print"
    assert (ticket.now.state, ticket.now.routes, ticket.now.flags) == ("issued", ["RFJ/UP-OUT"], ["relayed"])


def test_a_ticket_is_no_authority_until_it_is_issued_and_then_gives_its_terms():
    suspend(AUTOMATIC)
    ticket = grant(ask_line(AUTOMATIC))
    words = seen(sm, f"{ticket.page}/print")
    assert ("NOT ISSUED" in words, "Pass at ON" in words) == (True, False)
    words = text_of(sealed(issue(ticket, routes=["RFJ/DN-OUT"]))[1])
    assert "Routes passed at ON in leaving: S7 to" in words
    for term in (
        "T/D 912",
        "28 (twenty-eight)",
        "S7",
        "A71",
        "A73",
        "25 km/h",
        "Train Manager on duty",
        "South Central",
    ):
        assert term in words
    assert not re.search("A72|T/A 912|facsimile", words)


def test_a_later_train_is_not_held_to_25_and_its_loco_pilot_reads_nothing_of_the_gear():
    memo, record = fail("RFJ/S7"), suspend(AUTOMATIC)
    arrive(send(AUTOMATIC))
    ticket = issue(grant(ask_line(AUTOMATIC)), routes=["RFJ/DN-OUT"], loco_pilot="pilot")
    assert memo.number in seen(sm, f"{ticket.page}/print")
    for address in (ticket.page, f"{ticket.page}/print", f"{ticket.page}/receive"):
        words = seen(pilot, address)
        assert "sectional speed" in words
        assert not re.search(f"25 km/h|{memo.number}|{record.number}|last three", words)


@pytest.mark.parametrize(("number", "words"), [("07", "seven"), ("128", "one two eight"), ("4B", "")])
def test_a_private_number_is_spelt_out(number, words):
    assert spelt(number) == words


def test_the_route_is_made_ready_from_its_name_and_the_form_prints_at_once_in_rear():
    warning()
    assert "S1 to Down Loop" in seen(sm, "/new/advance-authority")
    assert "No warning in rear is open" in seen(sm, "/new/advance-authority?route=RFJ/UP-MAIN")
    typed = {"route": "RFJ/DN-MAIN", "train": "13305", "route_set": "yes", "pin": PIN}
    sm.browser().post("/new/advance-authority", typed)
    form = read("advance-authority", AdvanceAuthority.objects.get().pk)
    words = seen(sm_jhn, post(sm_jhn, form, "issue").url)
    for term in ("T/369(1)", "S1 at Rafiganj (RFJ)", "Down Main", "15 km/h", "With no hand signal, stop."):
        assert term in words


def test_a_form_issued_by_phone_does_not_claim_the_rear_sms_pin():
    form = sm.take(route_ready(), "issue", relayed_from="SM Jakhim", private_number="9")
    words = seen(sm_jhn, f"{form.page}/print")
    assert ("SM Jakhim By telephone" in words, "Signed with PIN" in words) == (True, False)


def test_a_blank_ticket_says_which_form_each_section_needs():
    words = seen(sm, sm.browser().post("/paper", {"kind": "ticket", "count": 1}).url)
    assert re.search(r"\(JHN\), Up: T/C 1425.*\(IMGE\): T/D 912", words)


def test_the_review_waits_on_the_officers_desk_alone():
    record = resume(suspend(AUTOMATIC))
    for person in (officer, sm):
        person.take(record, "note")
    assert [f"{record.page}/review" in each.browser().get("/").content.decode() for each in (officer, sm)] == [
        True,
        False,
    ]


def test_they_are_in_the_handover_the_diary_and_the_morning_position():
    records = [warned(), suspend(), send()]
    day = records[0].began_at[:10]
    for person, address in ((sm, "/new/duty"), (sm, "/diary"), (officer, f"/office?day={day}")):
        html = person.browser().get(address).content.decode()
        assert [each.number for each in records if each.number not in html] == [], address


def test_the_diagram_chooses_the_station_in_rear_and_marks_the_one_ahead(drawn):
    def offered(signal):
        fail(signal)
        page = sm.browser().get(f"/new/rear-warning?gear={signal}").text
        assert page.count("lies ahead of the signal") == 1
        chips = re.findall(r'name="section"\s+value="([^"]+)"([^>]*)>', page)
        return [(code, "checked" in rest) for code, rest in chips]

    assert offered("RFJ/S1") == [("JHN-RFJ", True), ("RFJ-IMGE", False)]
    assert offered("RFJ/S2") == [("RFJ-IMGE", True), ("JHN-RFJ", False)]
