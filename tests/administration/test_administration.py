import io
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.cast import PIN, fail, officer, refused, sm, supervisor, work
from tests.office.history import numbers_on, rows_on
from workflows.network.models import Gear, Station
from workflows.staff.models import Token, User

pytestmark = pytest.mark.usefixtures("railway")


def confirm(browser, preview):
    return browser.post("/administration", dict(re.findall(r'name="(upload|shown)"\s+value="([^"]+)"', preview.text)))


def logged():
    page = officer.browser().get("/administration/log").text
    return re.findall(r'"By">([^<]*)</td><td data-heading="Entry">([^<]*)', page)


def test_the_workbook_holds_what_is_loaded_and_loads_back_unchanged():
    browser = officer.browser()
    content = b"".join(browser.get("/administration/workbook").streaming_content)
    page = browser.post("/administration", {"files": SimpleUploadedFile("network.xlsx", content)}).text
    assert ("All of this is loaded already" in page, "left out" in page) == (True, False)
    assert rows_on(page)["gear"] == ["0", "0", "31"]


def test_an_upload_changes_nothing_until_its_preview_is_confirmed():
    browser = officer.browser()
    files = [
        SimpleUploadedFile("stations.csv", b"code,name,division\nRFJ,Rafi Ganj,DDU\nNEW,Newtown,DDU\n"),
        SimpleUploadedFile(
            "../staff.csv", b"user,name,designation,role,division,stations\nnew,SM,SM,station_master,DDU,NEW"
        ),
    ]
    preview = browser.post("/administration", {"files": files})
    assert rows_on(preview.text)["RFJ"] == ["stations", "Changed", "name: Rafiganj → Rafi Ganj"]
    Station.objects.filter(code="RFJ").update(name="Renamed meanwhile")
    preview = confirm(browser, preview)
    assert ("Renamed meanwhile →" in preview.text, Station.objects.filter(code="NEW").exists()) == (True, False)
    password = rows_on(confirm(browser, preview).text)["new"][0]
    assert (User.objects.get(username="new").check_password(password), logged()[0]) == (
        True,
        ("DSTE DDU", "network: load"),
    )
    bad = browser.post("/administration", {"files": SimpleUploadedFile("gear.csv", b"place,name,kind\nXYZ,1,point")})
    assert (bad.status_code, "row 2, place: there is no station" in bad.text) == (422, True)


def test_gear_is_added_and_retired_and_stays_on_old_records():
    browser, address = officer.browser(), "/administration/gear?place=RFJ"
    assert "already" in browser.post(address, {"add": "", "name": "s1", "kind": "signal"}).text
    browser.post(address, {"add": "", "name": "SH9", "kind": "signal"})
    memo = fail("RFJ/SH9")
    assert f"while {memo.number} is open" in browser.post(address, {"turn": "SH9"}).text
    assert "still has RFJ/21A" in browser.post(address, {"turn": "21A"}).text
    sm.take(memo, "cancel", reason="Removed")
    browser.post(address, {"turn": "SH9"})
    assert "RFJ/SH9 (kind: signal; place: RFJ; retired: yes)" in browser.get("/administration/log").text
    with refused("invalid", "retired"):
        fail("RFJ/SH9")
    assert "SH9" not in sm.browser().get("/new/failure").text
    assert "Signal SH9" in sm.browser().get(memo.page).text
    assert numbers_on(sm.browser().get("/gear/RFJ/SH9").text) == [memo.number]
    browser.post(address, {"turn": "SH9"})
    assert not Gear.objects.get(ref="RFJ/SH9").retired


def test_unlisted_gear_is_linked_in_the_administrators_name():
    memo = sm.take(fail("RFJ/?", gear_text="Shunt signal"), "cancel", reason="Right")
    browser, typed = officer.browser(), {"station": "RFJ", "text": "Shunt signal"}
    assert "Shunt signal" in browser.get("/administration/unlisted").text
    assert "sees no gear" in browser.post("/administration/unlisted", typed | {"gear": "ARA/S1"}, follow=True).text
    browser.post("/administration/unlisted", typed | {"gear": "RFJ/S2"})
    assert (memo.now.covers, logged()[0]) == (["RFJ/S2"], ("DSTE DDU", "unlisted gear: link"))


def test_staff_are_transferred_reset_and_deactivated_and_stay_on_old_records():
    memo, theirs, browser, address = fail(), sm.browser(), officer.browser(), "/administration/staff/sm"
    typed = {"name": "SM Ara", "0-role": "station_master", "0-designation": "SM/ARA", "0-division": "DNR"}
    assert "no station “XYZ”" in browser.post(address, typed | {"0-stations": "XYZ"}).text
    assert "The division DNR does not have RFJ" in browser.post(address, typed | {"0-stations": "ARA RFJ"}).text
    browser.post(address, typed | {"0-stations": "ARA"})
    assert theirs.get(memo.page).status_code == 404
    assert rows_on(browser.get("/registers/failure").text)[memo.number][9] == "SM Rafiganj"
    token = Token.issue(User.objects.get(username="sm"))
    browser.post(address, {"action": "reset_pin"})
    assert (theirs.get("/").url, Token.holder(token)) == ("/account", None)
    with refused("wrong-pin"):
        sm.take_over("ARA", pin=PIN)
    password = rows_on(browser.post(address, {"action": "reset_password"}).text)["sm"][0]
    assert User.objects.get(username="sm").check_password(password)
    theirs = sm.browser()
    browser.post(address, {"action": "deactivate"})
    assert theirs.get("/account").url.startswith("/sign-in")
    assert [step for _, step in logged()[:3]] == ["staff: deactivate", "staff: reset password", "staff: reset pin"]
    browser.post("/administration/staff/officer", {"action": "deactivate"})
    assert User.objects.get(username="officer").is_active


def test_a_supervisor_is_posted_to_a_list_of_stations_and_sees_only_those():
    memo, browser, address = fail(), officer.browser(), "/administration/staff/supervisor"
    typed = {"name": "SSE Gaya", "0-role": "supervisor", "0-designation": "SSE/Sig/GAYA", "0-division": "DDU"}
    assert "list the stations" in browser.post(address, typed).text
    assert supervisor.browser().get(memo.page).status_code == 200
    browser.post(address, typed | {"0-stations": "GRRU, GAYA"})
    pages = (memo.page, "/stations/GAYA")
    assert [supervisor.browser().get(page).status_code for page in pages] == [404, 200]


def test_someone_is_added_and_expiring_certificates_are_listed():
    browser = officer.browser()
    typed = {
        "name": "Relief ESM",
        "0-role": "maintainer",
        "0-designation": "ESM",
        "0-division": "DDU",
        "0-stations": "RFJ",
    }
    assert "already" in browser.post("/administration/new-person", typed | {"user": "SM"}).text
    assert "new.esm" in rows_on(browser.post("/administration/new-person", typed | {"user": "New.ESM"}).text)
    rows = rows_on(browser.get("/administration/staff").text.partition("<h2>Staff")[0])
    assert {user: cells[-1] for user, cells in rows.items()} == {
        "User name": "State",
        "lapsed": "Expired",
        "new.esm": "No date on file",
    }


def test_an_old_register_is_previewed_and_then_loaded_from_the_browser():
    browser, address = officer.browser(), "/administration/old-register"
    file = io.BytesIO(b"Place,Day,Hour\nRafiganj,13/04/2025,09:30\n")
    errand = browser.post(address, {"files": file, "station": "Place", "failedat": "Day+Hour"}).url
    work()
    assert "13 Apr 2025 09:30" in browser.get(errand).text
    assert numbers_on(browser.get("/registers/failure").text) == []
    browser.post(address, {"confirm": errand.rpartition("/")[2]})
    work()
    assert numbers_on(browser.get("/registers/failure").text) == ["RFJ/OLD/2025/0001"]
    assert logged()[0] == ("DSTE DDU", "old register: load")
