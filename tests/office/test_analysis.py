"""The analysis's filters and findings, and a gear's summary, against figures worked out by hand."""

import html
import re

import pytest
from django.db import connection

from railway_ops.spreadsheets import old_register
from tests.cast import Person, esm, inspected, officer, sm
from tests.office.history import at, failure, numbers_on, quick
from workflows.network.models import Gear
from workflows.staff.models import Posting, Role

pytestmark = pytest.mark.usefixtures("railway")
SPAN = "/office/analysis?since=2025-04-01&until=2025-06-30"


@pytest.fixture(autouse=True)
def a_quarter(railway, tmp_path):
    (tmp_path / "old.csv").write_text(
        "Station,Gear,Failed at,Rectified at,Cause,Trains detained,Detention minutes\n"
        "RFJ,23,30/06/2024 10:00,30/06/2024 19:00,cable,1,99\n"
        "RFJ,23,01/07/2024 10:00,01/07/2024 10:50,relay,,\n"
        "RFJ,23,01/05/2025 10:00,01/05/2025 10:10,point machine,1,10\n"
        "RFJ,23,02/05/2025 10:00,02/05/2025 10:20,point machine,1,15\n"
        "RFJ,23,20/05/2025 10:00,20/05/2025 10:30,cable,,\n"
        "JHN,S1,01/04/2025 10:00,01/04/2025 12:00,cable,2,40\n"
        "JHN,S1,10/05/2025 10:00,10/05/2025 13:00,fuse,,\n"
        "JHN,S1,20/06/2025 10:00,20/06/2025 14:00,fuse,,\n"
        "GAYA,Ground frame,20/06/2025 10:00,,,,\n"
    )
    old_register.load(tmp_path / "old.csv", {})
    quick("RFJ/S1", "2025-06-01T10:00", symptom="stuck_off", also=["RFJ/4T"])
    failure("RFJ/S2", "2025-06-02T10:00")
    with at("2025-06-03T10:00"):
        sm.take(sm.take(inspected(), "restore", steady=True), "detention", train="13009", minutes=4)


@pytest.fixture
def supervisor_of_two():
    """Also a Maintainer at Ismailpur and Gaya, and so sees more in the registers than they supervise."""
    posting = Posting.objects.get(user__username="stranger")
    Posting.objects.filter(pk=posting.pk).update(division="DDU", stations=["IMGE", "GAYA"])
    Posting.objects.create(user=posting.user, role=Role.SUPERVISOR, division_id="DDU", stations=["JHN", "RFJ"])
    return Person("stranger")


def analysis(query="", person=officer):
    return person.browser().get(SPAN + query).context["analysis"]


def headline(query="", person=officer):
    return [link.text for link in analysis(query, person).headline().values()]


def test_it_leads_with_what_to_act_on():
    assert [(each.title, each.words, each.failures.text) for each in analysis().to_act_on()] == [
        ("Unsafe-side failures", "Read the cause of each.", 1),
        ("Still open", "Ask what each waits for.", 1),
        ("RFJ point 23 keeps failing", "Repeat failures: 2. Commonest cause: Point machine (2).", 3),
        ("The cause that detained trains longest: Cable", "40 of the 65 minutes recorded on these failures.", 2),
        # 120, 180 and 240; and with them 0, 10, 20 and 30.
        ("Repairs are slowest at Jakhim (JHN)", "The median is 3 h 00 min, against 30 min at all these stations.", 3),
    ]
    assert "Nothing stands out" in officer.browser().get(f"{SPAN}&station=IMGE").text


def test_it_filters_by_station_and_by_kind_of_gear():
    queries = ("", "&station=RFJ", "&gear_kind=signal", "&gear_kind=point", "&station=RFJ&gear_kind=signal")
    assert list(map(headline, queries)) == [[9, 1], [5, 1], [5, 0], [3, 1], [2, 0]]
    points = analysis("&gear_kind=point")
    assert [figures for figures in points.detention().values() if any(figures)] == [(2, 25), (1, 4)]
    assert sum(points.by_month().values()) == 5
    assert [each.gear.ref for each in analysis("&gear_kind=track_circuit").by_gear] == ["RFJ/4T"]


@pytest.mark.parametrize("query", ["", "&station=RFJ&gear_kind=signal", "&gear_kind=point"])
def test_each_figure_leads_to_as_many_rows_as_it_counts(supervisor_of_two, query):
    browser = supervisor_of_two.browser()
    page = browser.get(SPAN + query).text
    links = re.findall(r'<a\s[^>]*href="(/registers/[^"]+)"[^>]*>(.*?)</a>', page, re.S)
    counts = {address: re.search(r"(?:^|<b>)(\d+)(?:<|$)", text) for address, text in links}
    counted = {html.unescape(address): int(count[1]) for address, count in counts.items() if count}
    assert len(counted) > 26
    assert {address: len(numbers_on(browser.get(address).text)) for address in counted} == counted


def test_a_supervisor_has_their_own_stations_and_no_others(supervisor_of_two):
    browser = supervisor_of_two.browser()
    assert headline(person=supervisor_of_two) == [8, 1]
    assert 'href="/office/analysis"' in browser.get("/help").text
    assert "Gaya" not in browser.get(SPAN).text
    refused = browser.get(f"{SPAN}&station=GAYA").context
    assert (refused["analysis"], list(refused["form"].errors)) == (False, ["station"])
    elsewhere = (f"{SPAN}&division=DNR", "/office/meeting", "/office/statement")
    assert {browser.get(each).status_code for each in elsewhere} == {404}


def test_a_gears_page_opens_with_its_twelve_months():
    Gear.objects.filter(ref="RFJ/23").update(make="Example Works", installed="2019-03-21", asset_code="A-7")
    browser = esm.browser()
    with at("2025-06-30T12:00"):
        page = browser.get("/gear/RFJ/23")
        assert "No failure is counted against it" in browser.get("/gear/RFJ/S7").text
    assert page.context["year"].figures() == {
        "Failures": 4,
        "Repeat failures": 3,  # The first of July repeats the day before, which is not itself in the year.
        "Incidences": 1,
        "Median time to repair": "25 min",  # 10, 20, 30, 50
        "Trains detained": 3,
        "Detention minutes": 29,
    }
    assert re.findall(r'<rect\s+class="(\w+)"[^>]*height="(\d+)"', page.text) == [
        ("failures", "27"),
        ("failures", "80"),
        ("incidences", "27"),
    ]
    assert re.findall(r"<text[^>]*>\s*(\d+)\s*<", page.text) == ["1", "3", "1"]
    words = " ".join(re.sub(r"<[^>]*>", "", page.text).split())
    assert "Failures (solid): Jul 2024: 1. May 2025: 3. Incidences (outlined): Jun 2025: 1." in words
    assert "Make: Example Works Date installed: 21-03-2019 Asset code: A-7" in words


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts the instructions that SQLite runs.")
def test_earlier_years_add_nothing_to_the_work_of_these_pages(tmp_path):
    browser = officer.browser()
    pages = ("/office/meeting?day=2025-06-04", SPAN, f"{SPAN}&gear_kind=point&station=RFJ", "/gear/RFJ/23")

    def after_loading(years):
        rows = (
            f"RFJ,23,{day}/{month}/{year} 10:00" for year in years for month in range(1, 13) for day in (13, 20, 27)
        )
        (tmp_path / "older.csv").write_text("\n".join(["Station,Gear,Failed at", *rows]))
        old_register.load(tmp_path / "older.csv", {})
        return list(map(instructions, pages))

    def instructions(address):
        browser.get(address)
        run = []
        connection.connection.set_progress_handler(lambda: run.append(1), 1)
        browser.get(address)
        connection.connection.set_progress_handler(None, 1)
        return len(run)

    assert after_loading([2021, 2022]) == pytest.approx(after_loading([2018, 2019, 2020]), abs=30)


def test_a_repeater_leads_to_its_investigation_from_the_analysis_its_page_and_the_meeting():
    browser, opening = officer.browser(), "/new/investigation?gear=RFJ/23"
    assert "It has had no investigation." in browser.get(SPAN).text
    assert [opening in each.get("/gear/RFJ/23").text for each in (browser, esm.browser())] == [True, False]
    with at("2025-05-02T12:00"):
        link = f'href="{officer.open("investigation", gear="RFJ/23", concern="Twice in two days").page}"'
    mornings = [f"/office/meeting?day=2025-05-{day}" for day in ("02", "03")]
    assert [link in browser.get(each).text for each in (SPAN, "/gear/RFJ/23", *mornings)] == [True, True, False, True]
    assert opening not in browser.get("/gear/RFJ/23").text
