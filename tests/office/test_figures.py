"""Every figure, against values worked out by hand from the times written here."""

import html
import re
from datetime import date

import pytest

from railway_ops.office.analysis import Analysis
from railway_ops.office.figures import Spread
from railway_ops.office.scope import Scope
from railway_ops.spreadsheets import old_register
from tests.cast import esm, fail, inspected, officer, officer_dnr, rectify, sm, sm_jhn
from tests.office.history import at, failure, numbers_on, quick, rows_on
from workflows.network.models import Division

pytestmark = pytest.mark.usefixtures("railway")
YEAR = "/office/analysis?since=2025-04-01&until=2026-03-31"


def analysis(since="2025-04-01", until="2026-03-31"):
    return Analysis(Scope.of_division("DDU"), date.fromisoformat(since), date.fromisoformat(until))


@pytest.fixture
def a_year(tmp_path):
    # Ten minutes before the railway's year, and ten into it. In UTC both are on 31 March.
    failure("RFJ/S1", "2025-03-31T23:50", "2025-03-31T23:55", None, "2025-04-01T00:05", "2025-04-01T00:06")
    day = "2025-04-01T"
    failure("RFJ/S1", *(day + each for each in ("00:10", "00:14", "00:30", "00:40", "00:45")), detained=[("12301", 18)])
    failure(
        "RFJ/S2",
        "2025-12-31T23:40",
        "2025-12-31T23:50",
        "2026-01-01T00:20",
        "2026-01-01T01:20",
        "2026-01-01T01:30",
        "fuse",
    )
    failure("RFJ/4T", "2026-03-31T23:59", "2026-04-01T00:00", None, "2026-04-01T00:19", "2026-04-01T00:59", "fuse")
    failure("RFJ/S7", "2026-02-01T10:00", detained=[("12313", 5), ("12381", 7)])
    with at("2026-01-05T10:00"):
        sm.take(sm.take(fail("RFJ/S8"), "detention", train="1", minutes=99), "cancel", reason="Wrong signal")
        sm.take(sm.take(inspected(), "restore", steady=True), "detention", train="13009", minutes=4)
    (tmp_path / "old.csv").write_text(
        "Station,Gear,Failed at,Rectified at,Cause,Department,Trains detained,Detention minutes\n"
        'JHN,S1,01/06/2025 10:00,01/06/2025 14:10,cable,Engg,"1, 2",40\n'
        "JHN,Ground frame,02/06/2025 10:00,,,,,\n"
    )
    old_register.load(tmp_path / "old.csv", {})


def test_a_spread_is_by_nearest_rank():
    assert Spread.of(range(1, 11)) == (10, 5.5, 5.5, 9)
    assert Spread.of(range(1, 12)) == (11, 6, 6, 10)
    assert (Spread.of([7]), Spread.of([])) == ((1, 7, 7, 7), (0, None, None, None))


def test_failures_are_counted_by_days_in_ist(a_year):
    figures = analysis()
    assert (figures.tally.failures, figures.incidences()) == (6, 1)
    months = {f"{month:%Y-%m}": count for month, count in figures.by_month().items() if count}
    assert months == {"2025-03": 1, "2025-04": 1, "2025-06": 2, "2025-12": 1, "2026-02": 1, "2026-03": 1}
    assert figures.tally.by == {
        "cause": {"power": 1, "fuse": 2, "cable": 1, "": 2},
        "department": {"signal": 3, "engineering": 1, "": 2},
        "station": {"RFJ": 4, "JHN": 2},
        "gear_kind": {"signal": 4, "track_circuit": 1, "": 1},
    }


def test_repair_times_leave_out_incidences_cancelled_memos_and_unknown_durations(a_year):
    rows = {name.partition(":")[0]: cells for name, cells in rows_on(officer.browser().get(YEAR).text).items()}
    assert rows["Time to repair"] == ["4", "1 h 40 min", "1 h 05 min", "4 h 10 min"]  # 20, 30, 100, 250
    assert rows["Answering"] == ["3", "5 min", "4 min", "10 min"]  # 1, 4, 10
    assert rows["Travelling"] == ["2", "23 min", "23 min", "30 min"]  # 16, 30
    assert rows["Repairing"] == ["2", "35 min", "35 min", "1 h 00 min"]  # 10, 60
    assert rows["Out of use"] == ["3", "1 h 08 min", "1 h 00 min", "1 h 50 min"]  # 35, 60, 110
    assert (rows["Failure memo"], rows["Obstruction check"]) == (["5", "70"], ["1", "4"])


def test_each_bar_leads_to_as_many_rows_as_it_shows(a_year):
    browser = officer.browser()
    page = browser.get(YEAR).text
    bars = re.findall(r'<a\s+class="measure"\s+href="([^"]+)">.*?<b>(\d+)</b>', page)
    bars += re.findall(r'<a\s+href="([^"]+)"(?:\s+class[^>]*)?>(\d+)<', page)
    assert len(bars) == 12 + 24 + 2 + 2  # Bars, months, the headline, and the one repeater.
    for address, count in bars:
        assert len(numbers_on(browser.get(html.unescape(address)).text)) == int(count), address


def test_each_part_of_the_time_to_repair_leads_to_the_memos_that_it_counts(a_year):
    browser = officer.browser()
    parts = re.findall(r'<a\s+href="([^"]+)">[^<]*: from [^<]*</a></th><td[^>]*>(\d+)<', browser.get(YEAR).text)
    assert [count for _, count in parts[1:]] == ["3", "2", "2", "3"]
    for address, count in parts:
        assert len(numbers_on(browser.get(html.unescape(address)).text)) == int(count), address


def test_gear_carried_over_and_a_memo_that_two_stations_see_count_once():
    with at("2025-05-01T10:00"):
        memo = esm.take(fail("RFJ/S1", also=["RFJ/S2"]), "acknowledge")
        rectify(memo, **{"except": ["RFJ/S2"]})
        fail("JHN-RFJ/BI", by=sm_jhn)
    assert analysis().tally.by["station"] == {"RFJ": 1, "JHN": 1}
    assert "RFJ" not in officer_dnr.browser().get(YEAR).text


def test_repeaters_and_the_time_between_failures():
    for moment in ("2025-03-30T10:00", "2025-04-02T10:00", "2025-06-01T10:00", "2025-06-04T10:01"):
        quick("RFJ/S1", moment)  # 72 hours after one before the span; then a minute too late.
    for moment in ("2025-07-01T10:00", "2025-07-16T10:00", "2025-07-31T10:00", "2025-08-20T10:00"):
        quick("RFJ/S2", moment)  # The third is the third in 30 days, and the fourth is not.
    for end, moment in (("21A", "2025-09-01T10:00"), ("21B", "2025-09-02T10:00")):
        with at(moment):
            sm.take(inspected(f"RFJ/{end}"), "restore", steady=True)
    quick("RFJ/21B", "2025-09-03T10:00")

    def repeats():
        return {e.gear.ref: (len(e.failures), e.repeat_failures, e.repeat_incidences) for e in analysis().by_gear}

    assert repeats() == {"RFJ/S1": (3, 1, 0), "RFJ/S2": (4, 1, 0), "RFJ/21A": (1, 0, 1)}
    rows = rows_on(officer.browser().get(YEAR).text)
    assert rows["RFJ signal S2"] == ["3", "16 d 16 h", "15 d 0 h"]
    assert rows["All gear"] == ["5", "22 d 14 h", "15 d 0 h"]  # 3, 15, 15, 20 and 60 days
    Division.objects.update(repeat_hours=73, repeat_count=4)
    assert repeats() == {"RFJ/S1": (3, 2, 0), "RFJ/S2": (4, 0, 0), "RFJ/21A": (1, 0, 1)}


def test_a_gears_page_has_its_whole_history(monkeypatch):
    first = quick("RFJ/31/32", "2025-05-01T10:00")
    second = inspected("RFJ/31/32")
    fail("RFJ/S1")
    assert numbers_on(esm.browser().get("/gear/RFJ/31/32").text) == [second.number, first.number]
    assert numbers_on(esm.browser().get(f"/gear/RFJ/31/32?before={second.id}").text) == [first.number]
    assert sm_jhn.browser().get("/gear/RFJ/31/32").status_code == 404
