import re
import shutil
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from railway_ops.administration.common import uploads_folder
from railway_ops.spreadsheets import network
from tests.cast import fail, officer, read
from tests.engine.test_corrections import correct
from tests.office.history import sheet
from tests.servers import SERVICES, Installation
from tests.spreadsheets.test_load_register import SAMPLE, command, load
from workflows.network.models import Route
from workflows.procedures.failure import Failure
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("bhabua")
FAILURES = "Station,Gear,Failed at,Trains detained,Detention minutes\n"
ROUTES = "place,name,signal,line,normal,reverse,other_gear\n"
STAFF = "user,name,designation,role,division,stations\nsm.bbu,SM Bhabua,SM/BBU,station_master,DDU,BBU\n"


@pytest.mark.parametrize(
    ("station", "first", "second"),
    [
        ("BBU", "103", "Point 103"),
        ("BBU", "Pt. No. 103", "BBU/103"),
        ("DGO", "101B", "Point 101"),
        ("BBU", "S1 & S2", "Signal S-2; S1"),
    ],
)
def test_gear_under_another_name_is_here_already(tmp_path, station, first, second):
    assert "1 new" in load(tmp_path, f"{FAILURES}{station},{first},13/04/2025 10:00")
    assert "0 new, 1 here already" in load(tmp_path, f"{FAILURES}{station},{second},13/04/2025 10:00")


def test_gear_under_two_names_in_one_file_is_one_failure_with_both_its_trains(tmp_path):
    text = f"{FAILURES}BBU,103,13/04/2025 10:00,12301,10\nBBU,Point 103,13/04/2025 10:00,12302,5"
    assert "They are one failure" in load(tmp_path, text)
    assert "0 new" in load(tmp_path, text)
    assert Failure.objects.get().detentions == [{"train": "12301, 12302", "trains": 2, "minutes": 15}]


def test_a_memo_made_here_is_not_imported_beside_itself(tmp_path):
    fail("RFJ/21A", at="2025-04-13T10:00:20")
    assert "0 new, 1 here already" in load(tmp_path, f"{FAILURES}RFJ,Point 21,13/04/2025 10:00")


def test_a_row_that_was_once_stored_without_its_ditto_gear_is_here_already(tmp_path):
    load(tmp_path, f"{FAILURES}BBU,S1,13/04/2025 10:00\nBBU,,14/04/2025 10:00")
    assert "0 new, 2 here" in load(tmp_path, f"{FAILURES}BBU,S1,13/04/2025 10:00\nBBU,-do-,14/04/2025 10:00")


def test_loading_again_neither_brings_back_a_voided_row_nor_doubles_a_corrected_one(tmp_path):
    text = FAILURES + "".join(f"RFJ,S1,{day}/04/2025 10:00\n" for day in (13, 14, 15, 16))
    load(tmp_path, text)
    _, onto_the_first, far_away, wrong = (read("failure", memo.pk) for memo in Failure.objects.order_by("pk"))
    correct(officer, onto_the_first, "open", "at", "2025-04-13T10:00")
    correct(officer, far_away, "open", "at", "2024-04-15T10:00")
    officer.take(wrong, "void", reason="It was an incidence")
    said = load(tmp_path, text)
    assert ("0 new, 4 here already" in said, f"{wrong.number} was voided" in said) == (True, True)
    assert "0 new, 1 here already" in load(tmp_path, f"{FAILURES}RFJ,S1,15/04/2024 10:00")
    assert wrong.now.state == "cancelled"


@pytest.mark.skipif(SERVICES, reason="The release's data folder is SQLite")
def test_a_row_that_the_first_release_imported_is_here_already(tmp_path):
    installation = Installation(tmp_path / "data")
    shutil.copytree(Path(__file__).parents[1] / "releases" / "0.1.0" / "data", installation.folder)
    (tmp_path / "old.csv").write_text("Station,Gear,Failed at\nJHN,S1,13/04/2025 09:30\n")
    assert "0 new, 1 here already" in installation.run("load_register", tmp_path / "old.csv")


def test_an_export_says_that_its_times_are_ist_and_no_other_zone_loads(tmp_path):
    command("load_register", SAMPLE)
    exported = command("export_register", "failure")
    assert {row["Time zone"] for row in sheet(exported.encode())} == {"IST"}
    assert load(tmp_path, exported) == "failures: 0 new, 5 here already\n"
    assert "Time zone: “UTC” is not IST" in load(tmp_path, exported.replace(",IST", ",UTC"))


def preview(browser, text):
    page = browser.post("/administration", {"files": SimpleUploadedFile("sheet.csv", text.encode())}).text
    return page, dict(re.findall(r'name="(upload|shown)"\s+value="([^"]*)"', page))


def test_a_preview_stresses_what_a_route_loses(tmp_path):
    text = f"{ROUTES}RFJ,DN-MAIN,S1,Down Main,,21A,4T"
    (tmp_path / "routes.csv").write_text(text)
    page, _ = preview(officer.browser(), text)
    for said in (command("load_network", tmp_path / "routes.csv", "--dry-run"), page.partition('id="losses"')[2]):
        assert "Route RFJ/DN-MAIN loses point 23." in said
        assert "Route RFJ/DN-MAIN will want point 21A the other way." in said
        assert "Route RFJ/DN-MAIN loses RFJ/LC9." in said
    assert Route.objects.get(ref="RFJ/DN-MAIN").normal == ["RFJ/21A", "RFJ/23"]


def test_a_blank_cell_that_parts_a_crossover_is_stressed_and_a_gain_is_not(tmp_path):
    (tmp_path / "gear.csv").write_text("place,name,kind,crossover\nDGO,101B,point,")
    (tmp_path / "routes.csv").write_text(f"{ROUTES}RFJ,DN-LOOP,S1,Down Loop,21A,23,4T")
    assert network.load(tmp_path, dry_run=True).losses == ["DGO/101B leaves crossover 101."]


def test_a_double_click_on_confirm_shows_the_same_passwords_and_they_are_stored_nowhere_in_the_clear():
    browser = officer.browser()
    _, form = preview(browser, STAFF)
    first, second = (re.findall("<code>(.*?)</code>", browser.post("/administration", form).text) for _ in "12")
    assert first == second
    assert User.objects.get(username="sm.bbu").check_password(second[0])
    assert not any(second[0].encode() in file.read_bytes() for file in uploads_folder().glob("*/*"))
    assert second[0] not in officer.browser().post("/administration", form).text
