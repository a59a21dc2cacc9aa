"""What every page shares: search, help, dates, the registers' list and counts, and the diary."""

import re

import pytest
from django.utils import translation

from railway_ops.evidence.timeline import Timeline, records_of
from railway_ops.printing.composing import compose
from railway_ops.registers import register, views
from railway_ops.rulebook.entries import rulebook
from railway_ops.web.dates import as_iso, day_first
from railway_ops.web.kinds import SITES
from tests.cast import (
    acknowledged,
    ago,
    all_agree,
    authorise,
    esm,
    fail,
    fault,
    offer,
    officer,
    pilot,
    pilot2,
    rectify,
    relief,
    sm,
    sm_gaya,
    working,
)
from workflows import clock
from workflows.engine.history import entries_of
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


def words(html):
    return " ".join(re.sub(r"<[^>]+>", " ", html).split())


def read(person, address, **query):
    return words(person.browser().get(address, query).text.partition("<main")[2])


def form_of(paper):
    record = paper.record
    family = [entries_of(each.number) for each in SITES[record.kind].family(record)]
    return words(compose(entries_of(paper.number), family, outsider=False))


def test_search_goes_straight_to_an_exact_number_gear_or_station():
    memo, browser = fail(), sm.browser()
    short = f"fm {memo.record.serial}"
    wanted = {
        **dict.fromkeys([memo.number, memo.number.lower(), short, f"RFJ {short}"], memo.page),
        **dict.fromkeys(["s1", "Signal S1", "RFJ/S1", "rfj s1"], "/gear/RFJ/S1"),
        "Rafiganj": "/stations/RFJ",
    }
    assert {text: browser.get("/search", {"q": text}).get("Location") for text in wanted} == wanted


def test_search_finds_a_train_in_every_kind_and_only_where_the_reader_may_look():
    memo = fail()
    authority = authorise(train="13009")
    sm.take(memo, "remark", text="13009 is held at the home")
    found = read(sm, "/search", q="13009")
    assert memo.number in found
    assert authority.number in found
    for text in ("13009", memo.number, "RFJ/S1", "Rafiganj"):
        assert "Nothing matches." in read(sm_gaya, "/search", q=text)


def test_a_loco_pilot_finds_only_their_own_and_not_by_what_staff_wrote():
    memo = fail()
    authority = authorise(train="13009", loco_pilot=pilot.user)
    sm.take(authority, "remark", text="cable stolen")
    assert authority.number in read(pilot, "/search", q="13009")
    for person, text in [(pilot2, "13009"), (pilot2, authority.number), (pilot, "stolen"), (pilot, memo.number)]:
        assert "Nothing matches." in read(person, "/search", q=text)


@pytest.mark.parametrize("text", ["/", '"', "a\0b", "FM 0000 1", "%", "<b>x</b>", "S1 " * 30])
def test_search_takes_any_text(text):
    assert "Nothing matches." in read(officer, "/search", q=text)


def test_search_refuses_more_than_its_limit():
    assert "101 characters long, and the limit is 100" in read(sm, "/search", q="x" * 101)


def test_help_is_for_the_readers_role():
    assert "A train is waiting" in read(sm, "/help")
    assert "A train is waiting" not in read(esm, "/help")
    assert "Before you touch gear" in read(esm, "/help")


@pytest.mark.parametrize(
    ("typed", "iso"),
    [
        ("05-01-2026", "2026-01-05"),
        ("5/1/26", "2026-01-05"),
        ("05012026", "2026-01-05"),
        ("5.1.2026 9:05", "2026-01-05T09:05"),
        ("050120260000", "2026-01-05T00:00"),
        ("05-01-26 2359", "2026-01-05T23:59"),
        ("2026-01-05", "2026-01-05"),
        ("2026-01-05T09:05", "2026-01-05T09:05"),
    ],
)
def test_a_date_is_read_day_first(typed, iso):
    assert as_iso(typed) == iso
    assert as_iso(day_first(iso)) == iso


def test_a_filter_shows_its_day_first_and_keeps_one_that_it_refuses():
    memo, browser = fail(), sm.browser()
    assert memo.number in read(sm, "/registers/failure", since=f"{clock.today():%d-%m-%Y}")
    assert 'value="05-01-2026"' in browser.get("/registers/failure", {"since": "2026-01-05"}).text
    refused = browser.get("/registers/failure", {"since": "01-31-2026"}).text
    assert "Give a day such as 31-01-2026." in refused
    assert 'value="01-31-2026"' in refused


def test_a_register_counts_its_records_up_to_a_cap_and_sets_the_open_ones_apart(monkeypatch):
    closed = sm.take(rectify(acknowledged()), "close", tested=True)
    fail("RFJ/S2"), fail("RFJ/S7")
    page = sm.browser().get("/registers/failure").text
    assert page.count('<tr class="open">') == 2
    assert "Records: 3 Open: 2" in words(page)
    assert all(f'href="/registers/{kind}"' in page for kind in SITES)
    assert closed.number not in read(sm, "/registers/failure", open="yes")
    monkeypatch.setattr(views, "PAGE", 1)
    assert "Records: 3 Open: 2" in read(sm, "/registers/failure")
    assert "Records: 2 Open: 2" in read(sm, "/registers/failure", state="issued")
    with monkeypatch.context() as patch:
        patch.setattr("workflows.engine.search.COMMON", 2)
        assert "Records: over 1 Open: over 1" in read(sm, "/registers/failure", q="RFJ")
    for module in (register, views):
        monkeypatch.setattr(module, "MOST_COUNTED", 2)
    assert "Records: over 2 Open: 2" in read(sm, "/registers/failure")


def test_what_the_sm_writes_is_in_the_diary_and_the_evidence_once():
    browser = sm.browser()
    for text in ("Cattle on the <Up> loop", "Cattle on the <Up> loop", "Cattle driven off"):
        assert browser.post("/diary", {"text": text, "once": "same"}).status_code == 302
    diary = read(officer, "/diary", station="RFJ")
    assert (diary.count("Cattle on the &lt;Up&gt; loop"), diary.count("Cattle driven off")) == (1, 1)
    span = clock.parse(ago(5)), clock.parse(ago(-5))
    stories = Timeline(["RFJ"], *span, records_of(["RFJ"], *span)).stories.values()
    assert "Cattle driven off" in [line.stated.get("text") for story in stories for line in story]


@pytest.mark.parametrize(
    ("person", "text", "cause"), [(relief, "Cattle", "Only the SM on duty"), (sm, "x" * 2001, "the limit is 2000")]
)
def test_a_diary_entry_that_is_refused_is_not_lost(person, text, cause):
    page = person.browser().post("/diary", {"text": text}).text
    assert cause in page
    assert f"{text}</textarea>" in page


def test_people_are_shown_by_name_and_routes_in_words():
    memo = fail()
    fault.take(memo, "call_out", maintainer=esm.user)
    authority = authorise(loco_pilot=pilot.user)
    names = dict(User.objects.values_list("username", "name"))
    for text in (read(sm, "/diary"), form_of(memo) + form_of(authority)):
        assert f"Maintainer: {names[esm.user]}" in text
        assert f"phone: {names[pilot.user]}" in text
        assert "Route: S1 to Down Main" in text
        assert "DN-MAIN" not in text


def test_a_form_carries_the_railways_name_and_a_loco_pilots_terms_in_hindi_too(settings):
    fail()
    authority = authorise()
    with translation.override("hi"):
        speed = translation.gettext("At most 15 km/h over points.")
    form = form_of(authority)
    assert "East Central Railway · पूर्व मध्य रेल" in form
    assert f"At most 15 km/h over points. · {speed}" in form
    settings.RAILWAY, settings.RAILWAY_HI = "Northern Railway", ""
    assert "Northern Railway Rafiganj" in form_of(authority)


def test_a_procedure_shows_what_each_step_rests_on_and_another_zones_rule_is_labelled():
    assert "Rests on: Railway Board letter of 16.06.2023, para 2.3" in read(sm, "/procedures/reconnection")
    borrowed = [entry for entry in rulebook().values() if "South Central" in entry.source]
    assert borrowed
    for entry in borrowed:
        page = read(sm, f"/rulebook/{entry.id}")
        assert "Another zone’s" in page
        assert "A General Rule" not in page


def test_form_t351_is_one_notice_with_both_halves_and_its_test():
    notice = working("RFJ/S1")
    sm.take(offer(notice, work_done="Lamp changed"), "reject", reason="Still dark")
    before_the_second = entries_of(notice.number)
    second = offer(notice, work_done="Fuse changed")
    sm.take(second, "accept", tests=all_agree(second))
    parts = ["First half", "Permission", "Second half", "Lamp changed", "Still dark", "Fuse changed", "Correspondence"]
    assert re.search(".*".join(parts), form_of(notice))
    family = [entries_of(each.number) for each in SITES["disconnection"].family(notice.record)]
    assert "Fuse changed" not in compose(before_the_second, family, outsider=False)
