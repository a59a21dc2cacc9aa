import csv
from datetime import date

import pytest
import xlsxwriter

from railway_ops.spreadsheets.network import load
from railway_ops.spreadsheets.reading import LARGEST_FILE, BadFiles
from tests.cast import NETWORK, fail
from workflows.ledger.models import Entry
from workflows.network.models import Gear, Route, Station
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")

STATIONS = "code,name,name_hi,division,latitude\nPRY,Paraiya,परैया,DDU,24.8\n"
STAFF = "user,name,designation,role,division,stations,competency_until\n"
GEAR = "place,name,kind,description,crossover,signal,towards\n"
ROUTES = "place,name,signal,line,normal,reverse,other_gear,section\n"


@pytest.fixture
def sheet(tmp_path):
    def write(content, name="sheet.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def problems(path):
    with pytest.raises(BadFiles) as caught:
        load(path)
    return "\n".join(caught.value.problems)


def test_loading_again_changes_nothing():
    entries = Entry.objects.count()
    report = load(NETWORK)
    assert (report.changes, report.passwords, Entry.objects.count()) == ({}, {}, entries)


@pytest.mark.parametrize(
    "content",
    [
        STATIONS.encode("utf-8-sig"),
        STATIONS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        STATIONS.encode("utf-16-le"),
        "sep=;\n" + STATIONS.replace(",", ";").replace("24.8", "24,8"),
        "Stations of DDU, 2026\n\n" + STATIONS.replace("\n", ",,\n") + ",,,,\n\x1a",
        'Division , LATITUDE,Name,Hindi Name,Station Code,Remarks\rddu,24.8, "Paraiya\u00a0",परैया,pry,new\r',
    ],
    ids=["bom", "excel unicode", "utf-16 bare", "semicolons", "title and padding", "own headings"],
)
def test_a_sheet_reads_the_same_however_it_was_saved(sheet, content):
    load(sheet(content))
    assert Station.objects.values_list("name", "name_hi", "division", "latitude").get(code="PRY") == (
        "Paraiya",
        "परैया",
        "DDU",
        24.8,
    )


def test_a_workbook_with_real_numbers_and_dates_reads_as_the_folder_does(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "network.xlsx", {"default_date_format": "dd/mm/yyyy"}) as book:
        book.add_worksheet("Read me").write(0, 0, "Kept by the drawing office")
        for file in sorted(NETWORK.iterdir()):
            page = book.add_worksheet(file.stem.title())
            for number, row in enumerate(csv.reader(file.read_text().splitlines()), 2):
                cells = [int(c) if c.isdigit() else date.fromisoformat(c) if c.endswith("-03-31") else c for c in row]
                page.write_row(number, 1, cells)
    report = load(tmp_path / "network.xlsx")
    assert (report.changes, len(report.tallies)) == ({}, 5)


def test_a_bad_folder_loads_nothing_and_lists_each_bad_row(sheet):
    sheet(STATIONS, "stations.csv")
    folder = sheet(GEAR + "PRY,S1,signal\nPRY,S2,lamp post\nXYZ,S1,signal\nPRY,s1,signal\n", "gear.csv").parent
    assert problems(folder).splitlines()[1:] == [
        "gear.csv, row 4, place: there is no station or section “XYZ”.",
        "gear.csv, row 5, name: PRY/S1 is given twice. See also gear.csv, row 2.",
    ]
    assert problems(folder).startswith("gear.csv, row 3, kind: “lamp post” is not one of point, signal")
    assert not Station.objects.filter(code="PRY").exists()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (STATIONS.replace("24.8", "124.8"), "row 2, latitude"),
        (STATIONS.replace("परैया", "?????"), "damaged in saving"),
        (STATIONS.replace("Paraiya", "Paraiya, Bihar"), "more cells than headings"),
        (STATIONS.replace("Paraiya", '"Paraiya'), "stray quotation mark"),
        (STATIONS.replace("division", "zone"), "the heading division is missing"),
        ("code,from,to,working\nJHN-RFJ,RFJ,JHN,absolute", "its ends cannot change"),
        (GEAR + "RFJ,01-Feb,point", "turned into a date"),
        (GEAR + "RFJ-IMGE,A75,auto_signal", "towards"),
        (GEAR + "RFJ-IMGE,75X,axle_counter,,,A75,", "no gear “A75”"),
        (ROUTES + "RFJ,X,S1,Loop,29,,,", "normal: RFJ has no gear “29”"),
        (ROUTES + "RFJ,X,23,Loop,,,,", "signal: RFJ/23 is of the kind point"),
        (ROUTES + "RFJ,X,S1,Loop,21A,21B,,", "crossover 21 cannot lie both"),
        (ROUTES + "RFJ,X,S1,Loop,,,,GRRU-GAYA", "touches RFJ"),
        (STAFF + "new,New,ESM,maintainer,DDU,,", "list the stations"),
        (STAFF + "new,New,SSE,supervisor,DDU,,", "where this Supervisor is posted"),
        (STAFF + "new,New,ESM,maintainer,DDU,RFJ,12/31/2030", "day first"),
        (STAFF + "new,New,ESM,maintainer,DDU,RFJ,31/12/30", "the whole year"),
        (STAFF + "new,New,DSTE,officer,XYZ,,", "no station is in the division"),
        (STAFF + "new,New,DSTE,officer,DDU,,\nnew,Other,LP,loco_pilot,DDU,,", "row 3, name"),
        ("", "are no rows"),
        (STAFF, "are no rows"),
        (b"PK\x03\x04 broken", "cannot be opened as a workbook"),
        pytest.param(b"x" * (LARGEST_FILE + 1), "larger than 20 MB", id="too large"),
    ],
)
def test_a_fault_is_named(sheet, content, words):
    assert words in problems(sheet(content))


def test_a_number_is_a_name_however_it_is_spelt_and_a_lone_crossover_end_is_reported(sheet):
    assert load(sheet(GEAR + "RFJ,23.0,point,Loop,,,\nRFJ,21A,point,Crossover east,2.1E+01,,")).changes == {}
    assert "no other point" in load(sheet(GEAR + "RFJ,41A,point,,41,,")).warnings[0]


def test_a_dry_run_reports_and_changes_nothing(sheet):
    assert load(sheet(STATIONS), dry_run=True).tallies["stations"]["new"] == 1
    assert not Station.objects.filter(code="PRY").exists()


def test_a_column_that_is_left_out_keeps_its_stored_values(sheet):
    load(sheet("place,name,kind\nRFJ,21a,Point\n"))
    load(sheet("place,name,signal,line,normal,reverse\nRFJ,DN-OUT,S7,Down,,\n"))
    assert (Gear.objects.get(ref="RFJ/21A").crossover, Route.objects.get(ref="RFJ/DN-OUT").section_id) == (
        "21",
        "RFJ-IMGE",
    )


def test_gear_under_an_open_record_keeps_its_crossover(sheet):
    memo = fail("RFJ/21A")
    for row in ("RFJ,21B,point,,,,", "RFJ,23,point,,21,,"):
        assert f"while {memo.number} is open" in problems(sheet(GEAR + row))


def test_only_a_newcomer_gets_a_password_and_a_transfer_replaces_the_posting(sheet):
    before = User.objects.values_list("password", "pin_hash").get(username="esm")
    rows = (
        'New.SM,SM Ara,SM/ARA,Station Master,DNR,ARA,\nesm,Maintainer,ESM/GAYA,maintainer,DDU,"GAYA, GRRU",01/02/2031'
    )
    report = load(sheet(STAFF + rows))
    newcomer = User.objects.get(username="new.sm")
    assert (list(report.passwords), newcomer.password_is_one_time, newcomer.pin_hash) == (["new.sm"], True, "")
    assert newcomer.check_password(report.passwords["new.sm"])
    assert User.objects.values_list("password", "pin_hash").get(username="esm") == before
    posting = Posting.objects.get(user__username="esm")
    assert (posting.stations, posting.competency_until) == (["GAYA", "GRRU"], date(2031, 2, 1))
    assert "read day first, as 01 February 2031" in report.warnings[0]
    assert report.passwords["new.sm"] not in Entry.objects.latest("pk").body
