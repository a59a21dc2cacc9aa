"""Each workbook was written as XLSX. Its XLS and ODS are LibreOffice's copies."""

import random
import tracemalloc
import zipfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from railway_ops.spreadsheets import network, old_register, old_rows
from railway_ops.spreadsheets.formats import workbook_pages
from railway_ops.spreadsheets.reading import LARGEST_FILE, BadFiles
from workflows import clock
from workflows.network.models import Route
from workflows.procedures.failure import Failure
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("bhabua")
WORKBOOKS = Path(__file__).with_name("workbooks")
ROUTES = ["place", "name", "signal", "line", "normal", "reverse"]
in_every_format = pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])


def refusal(load, *given):
    with pytest.raises(BadFiles) as caught:
        load(*given)
    return "\n".join(caught.value.problems)


def memos():
    return list(Failure.objects.order_by("began_at"))


@pytest.fixture
def read(tmp_path):
    def rows_of(text):
        (tmp_path / "old.csv").write_text(text)
        return old_rows.read(tmp_path / "old.csv", {})[0]

    return rows_of


@in_every_format
@pytest.mark.parametrize(
    ("name", "minutes", "warning"),
    [
        ("one-time-missing", [45, None, 30], "row 3, Failed at: 2025-04-14 has no time"),
        ("rectified-date-only", [None, 30], "row 2, Rectified at: 15/04/2025 has no time"),
        ("merged-two-row", [45, 285], "left out “Sl. No.”"),
        ("merged-station-down", [45, 45], ""),
        ("time-number-2.30", [40, 85, 40], "read as hours and minutes"),
        ("time-cell-24h", [60, None], ""),
        ("sheet-per-month-totals", [45, 45, 45, 45], "sheet May, row 5 is a total"),
    ],
)
def test_a_register_gives_the_durations_that_a_person_reads_in_it(name, suffix, minutes, warning):
    report = old_register.load(WORKBOOKS / f"{name}.{suffix}", {})
    assert [memo.minutes for memo in memos()] == minutes
    assert warning in "\n".join(report.warnings) if warning else not report.warnings


@in_every_format
def test_24_00_ends_that_day(suffix):
    first, second = old_rows.read(WORKBOOKS / f"time-cell-24h.{suffix}", {})[0]
    assert (clock.show(first.rectified_at), clock.show(second.failed_at)) == ("14-04-2025 00:00", "16-04-2025 00:00")


@in_every_format
def test_only_the_failures_are_taken_from_a_register_as_a_clerk_keeps_it(suffix):
    said = "\n".join(old_register.load(WORKBOOKS / f"register-as-kept.{suffix}", {}).warnings)
    assert [(memo.gear, memo.minutes, *memo.detentions[0].values()) for memo in memos()] == [
        ("BBU/S1", 30, "12301, 12302", 2, 25),
        ("BBU/S2", 60, "12301, 12302", 2, 165),
        ("BBU/103", 35, "", 1, 65),
    ]
    for words in (
        *("row 2 is a note", "row 6 is hidden", "row 7 is struck out", "row 8 is a nil return"),
        *("row 9 is a total", "row 14 is a total", "row 15 is a note"),
    ):
        assert words in said


@in_every_format
def test_an_error_among_a_routes_points_is_refused(suffix):
    said = refusal(network.load, WORKBOOKS / f"route-points-ref-error.{suffix}")
    assert "row 2, normal: #REF! is a spreadsheet's error" in said


@in_every_format
def test_a_merged_cell_counts_for_each_of_its_routes(suffix):
    network.load(WORKBOOKS / f"route-points-merged-cell.{suffix}")
    assert [(route.normal, route.reverse) for route in Route.objects.filter(station="BBU").order_by("ref")] == [
        (["BBU/101A"], ["BBU/103"]),
        (["BBU/101A"], []),
    ]


@in_every_format
def test_a_hidden_sheet_is_left_out_and_named(suffix):
    report = network.load(WORKBOOKS / f"staff-hidden-old-sheet.{suffix}")
    assert "sheet staff 2024 is hidden, and was left out" in report.warnings[0]
    assert list(User.objects.filter(username__in=["esm2", "left.last.year"]).values_list("username")) == [("esm2",)]


@in_every_format
def test_every_doubt_in_the_network_is_a_refusal(suffix):
    said = refusal(network.load, WORKBOOKS / f"routes-in-doubt.{suffix}")
    for words in (
        *("row 2 is hidden", "row 3 is struck out", "row 4, normal: “101A 103” is struck out"),
        *("row 5, normal: “103” is merged across normal and reverse", "row 6, normal: #DIV/0!"),
        *("row 8, normal: “-do-” stands for the row above", "“103”, in I9, has no heading"),
        "column G, other_gear, is hidden",
    ):
        assert words in said


@pytest.mark.parametrize("stored", [0, ""], ids=["stored as 0", "stored as nothing"])
def test_a_formula_that_was_never_worked_out_is_refused(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "routes.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ROUTES)
        sheet.write_row(1, 0, ["BBU", "MAIN", "S1", "Down Main"])
        sheet.write_formula(1, 4, "=Chart!A1", None, stored)
        sheet.write_formula(1, 5, "=Chart!A2", None, "103")
    assert refusal(network.load, tmp_path / "routes.xlsx").splitlines() == [
        "routes.xlsx, sheet Sheet1, row 2, normal: its formula has no saved result. "
        "Type the value, or save it from Excel as XLSX."
    ]


def test_points_in_two_columns_under_one_merged_heading_are_all_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "routes.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*ROUTES[:4], "reverse"])
        sheet.merge_range(0, 5, 0, 6, "normal")
        sheet.write_row(1, 0, ["BBU", "MAIN", "S1", "Down Main", "", "101A", 103])
    network.load(tmp_path / "routes.xlsx")
    assert Route.objects.get(ref="BBU/MAIN").normal == ["BBU/101A", "BBU/103"]


def test_a_stray_cell_is_named_and_takes_little_memory():
    report = old_register.load(WORKBOOKS / "stray-cell-ZZ49000.ods", {}, dry_run=True)
    tracemalloc.start()
    said = refusal(old_register.load, WORKBOOKS / "stray-cell-ZZ49000.xlsx", {})
    old_rows.read(WORKBOOKS / "stray-cell-ZZ49000.ods", {})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "a stray cell at ZZ49000" in said
    assert (report.new, "“x”, in ZZ49000, has no heading" in report.warnings[0]) == (2, True)
    assert peak < LARGEST_FILE + 5_000_000


@pytest.mark.parametrize(
    ("rectified", "minutes"),
    [([(14, 0), (15, 9)], [840, 2820]), ([(14, 0), (15, 0)], [None, None])],
    ids=["among times", "all midnights"],
)
def test_a_cell_that_shows_00_00_is_midnight_unless_its_whole_column_does(tmp_path, rectified, minutes):
    with xlsxwriter.Workbook(tmp_path / "old.xlsx", {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Station", "Failed at", "Rectified at"])
        for row, (day, hour) in enumerate(rectified, 1):
            sheet.write_row(row, 0, ["BBU", "13/04/2025 10:00", datetime(2025, 4, day, hour)])  # noqa: DTZ001
    old_register.load(tmp_path / "old.xlsx", {})
    assert [memo.minutes for memo in Failure.objects.order_by("pk")] == minutes


def test_a_list_of_detentions_is_added_up():
    old_register.load(WORKBOOKS / "detention-list.csv", {})
    assert Failure.objects.get().detentions == [{"train": "12301,12302", "trains": 2, "minutes": 165}]


@pytest.mark.parametrize(
    ("trains", "written", "minutes"),
    [
        *(("12301", "1,200", 1200), ("2", "1,050", 1050), ("2", "45/120", 165), ("", "45 + 120 min", 165)),
        *(("3", "10 each", 30), ("12301", "1:30", 90), ("12301", "45'", 45)),
    ],
)
def test_minutes_are_read_beside_their_trains(read, trains, written, minutes):
    text = f'Station,Failed at,Trains detained,Detention minutes\nBBU,13/04/2025 10:00,{trains},"{written}"'
    assert read(text)[0].minutes == minutes


@pytest.mark.parametrize("written", ["45,120", "12,5"])
def test_minutes_that_may_be_one_number_or_two_are_refused(read, written):
    text = f'Station,Failed at,Trains detained,Detention minutes\nBBU,13/04/2025 10:00,12301,"{written}"'
    assert "may be one number or a list" in refusal(read, text)


@pytest.mark.parametrize(
    ("numbers", "times"),
    [
        (["2.3", "0.5", "14"], ["02:30", "00:50", "14:00"]),
        (["930", "14", "2350"], ["09:30", "00:14", "23:50"]),
        (["0.104166666666667", "0.5"], ["02:30", "12:00"]),
        (["14.00", "9.00"], ["14:00", "09:00"]),
    ],
)
def test_a_time_that_is_a_number_is_read_in_the_style_of_the_rest(read, numbers, times):
    rows = read("Station,Date,Time\n" + "".join(f"BBU,13/04/2025,{each}\n" for each in numbers))
    assert [f"{row.failed_at:%H:%M}" for row in rows] == times


@pytest.mark.parametrize("numbers", [["0.5"], ["2.75"], ["2.3", "930", "14"]])
def test_a_number_that_may_be_two_times_or_none_is_refused(read, numbers):
    said = refusal(read, "Station,Date,Time\n" + "".join(f"BBU,13/04/2025,{each}\n" for each in numbers))
    assert f"“{numbers[-1]}” is not clearly a time of day" in said


def test_two_rows_of_headings_are_read_in_csv_and_another_time_is_not_the_failures(read):
    (row,) = read(
        "Station,Attended,,Failure,,Rectification,\n,Date,Time,Date,Time,Date,Time\n"
        "BBU,13/04/2025,10:20,13/04/2025,10:00,13/04/2025,11:00"
    )
    assert (f"{row.failed_at:%H:%M}", f"{row.rectified_at:%H:%M}") == ("10:00", "11:00")


@pytest.mark.parametrize("legend", ["1,2,3", "(1),(2),(3)", ",,(min)", "-,-,-"])
def test_a_row_that_numbers_the_columns_or_gives_their_units_is_part_of_the_heading(read, legend):
    assert [row.minutes for row in read(f"Station,Failed at,Detention\n{legend}\nBBU,13/04/2025 10:00,5")] == [5]


def test_a_failure_that_mentions_a_total_or_nil_is_still_a_failure(read):
    text = "Station,Gear,Failed at,Nature,Remarks\nBBU,Total,13/04/2025 10:00,Total failure,\nBBU,,14/04/2025,,NIL"
    assert len(read(text)) == 2
    assert "Failed at: it is empty" in refusal(read, f"{text}\nBBU,S1,,Total failure,")


def test_a_month_with_no_failure_loads_nothing_and_is_no_fault(tmp_path):
    (tmp_path / "old.csv").write_text("Station,Gear,Failed at\nNIL,,\n")
    assert old_register.load(tmp_path / "old.csv", {}).warnings == ["old.csv, row 2 is a nil return, and was left out."]


def test_a_file_with_none_of_our_headings_is_told_its_own_and_how_to_map_them(read):
    said = refusal(read, "Log of 2025\nWhere;When;What\nBBU;13/04/2025 10:00;S1")
    for words in ("“Where”, “When” and “What”", "needs Station and Failed at", '--column "Failed at='):
        assert words in said


@in_every_format
def test_no_damage_to_a_workbook_makes_the_reader_crash(tmp_path, suffix):
    whole, chance = WORKBOOKS / f"register-as-kept.{suffix}", random.Random(1)

    def damaged(content):
        place = chance.randrange(len(content) or 1)
        return content[:place] + bytes([chance.choice(b'09AZ"<\0\xff')]) + content[place + 1 :]

    outcomes = set()
    for _ in range(40):
        content = damaged(whole.read_bytes())
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(whole) as old, zipfile.ZipFile(tmp_path / "new", "w") as new:
            for name in old.namelist():
                new.writestr(name, damaged(old.read(name)) if chance.random() < 0.2 else old.read(name))
            new.close()
            content = (tmp_path / "new").read_bytes()
        try:
            outcomes.add(bool([page.lines for page in workbook_pages(content)]))
        except BadFiles:
            outcomes.add("refused")
    assert True in outcomes
