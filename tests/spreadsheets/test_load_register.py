import io
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from railway_ops.spreadsheets import network, old_register, reading
from railway_ops.spreadsheets.moments import read_moment
from railway_ops.spreadsheets.old_rows import HEADINGS
from railway_ops.spreadsheets.reading import BadFiles
from tests.cast import NETWORK, esm, fail, officer, rectify, sm, status, work
from tests.office.history import failure, fetched, sheet
from tests.servers import text_of
from workflows import clock
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")
SAMPLE = Path(__file__).with_name("old-register.csv")


def command(*words):
    call_command(*words, stdout=(out := io.StringIO()), stderr=out)
    return out.getvalue()


def load(tmp_path, text, *words):
    (tmp_path / "old.csv").write_text(text)
    try:
        return command("load_register", tmp_path / "old.csv", *words)
    except CommandError as error:
        return str(error)


def test_the_sample_comes_in_ended_and_unsigned_and_only_once(bhabua):
    assert "5 new, 0 here already" in command("load_register", SAMPLE)
    assert "0 new, 5 here already" in command("load_register", SAMPLE)
    memos = list(Failure.objects.order_by("began_at"))
    assert [(each.number, each.minutes, each.cause, each.about) for each in memos] == [
        ("BBU/OLD/2025/0001", 30, "point_machine", "Point 103"),
        ("BBU/OLD/2025/0002", 90, "fuse", "Signal S1"),
        ("BBU/OLD/2025/0003", 1500, "cable", "Point 103"),
        ("DGO/OLD/2025/0001", 45, "relay", "Point 101A and point 101B"),
        ("PSE/OLD/2025/0001", None, "other", "Old ground frame"),
    ]
    assert {(each.state, each.flags[0], str(each.signed_by)) for each in memos} == {("closed", "imported", "{}")}
    assert (status("BBU/103"), memos[3].work_done) == ("in_service", "-24V supply low")
    browser = officer.browser()
    assert "Imported, and unsigned" in browser.get("/records/PSE/OLD/2025/0001").text
    browser.get("/records/BBU/OLD/2025/0003/pdf")
    work(sealing=True)
    text = text_of(fetched(browser, browser.get("/records/BBU/OLD/2025/0003/pdf")))
    assert ("Cable cut by a track machine" in text, "Signed ·" in text) == (True, False)


def test_imports_do_not_disturb_the_live_series(tmp_path):
    load(tmp_path, f"Station,Failed at\nRFJ,{clock.today():%d/%m/%Y} 00:00\n")
    assert fail().number.endswith("/0001")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_register_exported_and_loaded_again_is_the_same(bhabua, tmp_path, form):
    def export():
        browser = officer.browser()
        (tmp_path / "out").write_bytes(fetched(browser, browser.post("/registers/failure/export", {"as": form})))
        kept = (*HEADINGS, "Told at", "Arrived at", "Closed at", "Minutes to rectify", "Counted")
        return [[row[name] for name in kept] for row in sheet(command("export_register", "failure").encode())]

    with transaction.atomic():
        command("load_register", SAMPLE)
        times = (f"2025-05-01T{each}" for each in ("00:00:00", "00:14:30", "00:30", "01:40:59", "01:45"))
        failure("RFJ/21A", *times, detained=[("1", 2), ("3", 4)], details='Two\nlines, "quoted"???')
        cut = esm.take(fail("RFJ/S1", also=["RFJ/S2", "RFJ-IMGE/71X"], at="2025-05-02T10:00"), "acknowledge")
        rectify(cut, work_done="=cmd|x", **{"except": ["RFJ/S2"]})
        sm.take(fail("RFJ/?", gear_text="'-1 lamp", at="2025-05-03T10:00"), "cancel", reason="Wrong")
        before = export()
        assert "0 new, 9 here already" in command("load_register", tmp_path / "out")
        transaction.set_rollback(True)
    assert "9 new" in command("load_register", tmp_path / "out")
    assert export() == before


def test_headings_are_mapped_and_a_station_is_its_code_or_its_name(tmp_path):
    text = "Day,Hour,Where,Delay,Description\n" + "".join(
        f"2024-01-03,17:42,{where},12,Switch\n" for where in ("rfj", "RAFIGANJ STATION", "रफीगंज", "Gaya Junction")
    )
    mapping = ["--column=Failed at=Day+Hour", "--column=station=Where", "--column=Detention minutes=Delay"]
    assert "the heading Station is missing" in load(tmp_path, text + "Gear,Cause")
    assert "“Colour” is not one of our headings" in load(tmp_path, text, "--column=Colour=Where")
    assert "dry run" in load(tmp_path, text, *mapping, "--dry-run")
    assert "4 new" in load(tmp_path, text, *mapping)
    assert "0 new" in load(tmp_path, text, *mapping)
    memo = Failure.objects.get(station="GAYA")
    assert (clock.show(memo.began_at), memo.minutes, memo.details) == ("03-01-2024 17:42", None, "Switch")
    assert memo.detentions == [{"train": "", "trains": 1, "minutes": 12}]


def test_two_columns_of_remarks_are_joined_and_wide_letters_name_the_same_gear(tmp_path):
    load(tmp_path, "Station,Gear,Failed at,Remarks,Remarks\nRFJ,Ｓ１,01/04/2025 10:00,Fuse renewed,Checked\n")
    assert list(Failure.objects.values_list("gear", "work_done")) == [("RFJ/S1", "Fuse renewed\nChecked")]


def test_each_bad_row_is_named_and_nothing_is_loaded(tmp_path):
    said = load(
        tmp_path,
        "Station,Failed at,Rectified at,Detention minutes\nRFJ,01/04/2025 10:00,,\nRafigunj,01/04/2025 10:00,,\n"
        "RFJ,04/13/2025 10:00,,\nRFJ,01/04/2025 10:00,01/04/2025 09:00,\n"
        "RFJ,01/04/2999 10:00,,\nRFJ,01/04/2025 10:00,,1.5\n",
    )
    for words in (
        "row 3, Station: there is no station “Rafigunj”. The nearest is Rafiganj (RFJ).",
        "row 4, Failed at: “04/13/2025 10:00” is not a date",
        "row 5, Rectified at: 01-04-2025 09:00 is before the failure",
        "row 6, Failed at: “01/04/2999 10:00” is in the future",
        "row 7, Detention minutes",
    ):
        assert words in said
    assert not Failure.objects.exists()


def test_a_date_with_no_time_gives_no_duration(tmp_path):
    assert "has no time" in load(tmp_path, "Station,Failed at,Rectified at\nRFJ,13/04/2025 10:00,14/04/2025\n")
    assert Failure.objects.get().minutes is None


def test_a_last_row_of_totals_is_left_out_with_a_warning(tmp_path):
    said = load(tmp_path, "Station,Failed at,Detention minutes\nRFJ,13/04/2025 10:00,5\nGrand Total,,5\n")
    assert ("row 3 is a total" in said, "1 new" in said) == (True, True)


@pytest.mark.parametrize(
    ("cell", "count"), [("0", 0), ("3", 3), ("12301", 1), ("12301 12302", 2), ("12301 Up; BOXN-221", 2)]
)
def test_trains_detained_may_be_a_count_or_a_list(tmp_path, cell, count):
    load(tmp_path, f"Station,Failed at,Trains detained\nRFJ,13/04/2025 10:00,{cell}\n")
    assert Failure.objects.get().detentions[0]["trains"] == count


def test_a_bare_time_after_midnight_is_on_the_next_day_with_a_warning(tmp_path):
    assert "taken as the next day" in load(tmp_path, "Station,Failed at,Rectified at\nRFJ,13/04/2025 2350,0020\n")
    assert Failure.objects.get().minutes == 30


def test_a_file_past_the_limit_is_refused_before_its_rows_are_read(tmp_path):
    assert "more than 50,000 rows" in load(tmp_path, "Station,Failed at\n" + "XYZ,never\n" * (reading.MOST_ROWS + 1))


@pytest.mark.parametrize(
    "written",
    [
        *("02/04/2025 13:05", "2-4-25 1:05 PM", "02.04.2025 13.05", "2 April 2025, 13:05 hrs", "02-Apr-2025 1305 hrs"),
        *("2025-04-02T13:05:00", "2025-04-02T07:35:00Z", "2025-04-02 13:04:59.999", "45749.545138889", "45749 13:05"),
        "Wed, 2nd Apr 2025 at 1:05pm",
    ],
)
def test_times_are_read_as_people_write_them(written):
    assert clock.iso(read_moment(written)) == "2025-04-02T13:05:00+05:30"


CELLS = st.text(max_size=12) | st.sampled_from(
    ["RFJ", "S1", "31/12/2024 23:59", "24:00", "0001-01-01 00:00", "9", "point"]
)


@given(st.data())
def test_no_file_makes_either_loader_crash(tmp_path_factory, data):
    headings = data.draw(
        st.sampled_from([HEADINGS, *(f.read_text().split("\n")[0].split(",") for f in sorted(NETWORK.iterdir()))])
    )
    rows = data.draw(st.lists(st.lists(CELLS, min_size=len(headings), max_size=len(headings)), max_size=3))
    content = "\n".join(map(",".join, [headings, *rows])).encode()
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(data.draw(st.sampled_from([b"", b"", b"", b"PK\x03\x04", b"\xff\xfe"])) + content)
    for loader in (lambda: old_register.load(path, {}), lambda: network.load(path)):
        with transaction.atomic():
            try:
                outcome = loader()
            except BadFiles as error:
                outcome = error.problems
            assert outcome
            transaction.set_rollback(True)
