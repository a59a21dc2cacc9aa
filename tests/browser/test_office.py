import re
import zipfile

from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from tests.browser.conftest import browsers
from tests.servers import Installation
from workflows import clock

FILLED_IN = {
    "stations": [{"code": "BBU", "name": "Bhabua Road", "division": "DDU", "interlocking": "electronic"}],
    "gear": [{"place": "BBU", "name": "S1", "kind": "signal"}],
    "staff": [
        {"user": "sm", "name": "SM Bhabua Road", "designation": "SM/BBU", "role": "station_master"}
        | {"division": "DDU", "stations": "BBU"}
    ],
}


def first_sign_in(screen, user, password, pin):
    screen.answer(username=user, password=password)
    screen.click("Sign in")
    screen.answer(new_password="clamp and padlock", new_password_again="clamp and padlock", pin=pin, pin_again=pin)
    screen.click("Save")


def downloaded(screen, name):
    with screen.page.expect_download() as download:
        screen.page.get_by_role("link", name=name).click(timeout=120_000)
    return download.value.path()


def test_an_empty_installation_comes_to_its_first_signed_memo_in_the_browser(tmp_path):
    installation = Installation(tmp_path / "data", services=False)
    password = installation.run("create_administrator", "admin").split()[-1]
    with installation.serving() as address, browsers(address) as browse:
        first_sign_in(administrator := browse(), "admin", password, "246810")
        administrator.looks_right("bring-a-division-on")
        with downloaded(administrator, "Download the workbook").open("rb") as file:
            template = CalamineWorkbook.from_filelike(file)
        with Workbook(tmp_path / "division.xlsx") as book:
            for name in template.sheet_names:
                rows, sheet = template.get_sheet_by_name(name).to_python(), book.add_worksheet(name)
                rows += [[row.get(heading) for heading in rows[0]] for row in FILLED_IN.get(name, ())]
                for place, row in enumerate(rows):
                    sheet.write_row(place, 0, row)
        administrator.page.set_input_files("#files", tmp_path / "division.xlsx")
        administrator.click("Preview")
        administrator.sees("Nothing has been changed yet", "BBU/S1")
        administrator.looks_right("preview")
        administrator.click("Confirm and load")

        first_sign_in(sm := browse(), "sm", administrator.page.inner_text("#passwords code"), "135791")
        sm.click("Take over Bhabua Road")
        sm.sign("135791")
        sm.click("Report a failure")
        sm.choose("S1", "No light")
        sm.sign("135791")
        sm.sees("Failure memo issued")
        sm.page.goto(sm.record)
        assert re.search(r"BBU/FM/\d{4}/0001.*SM Bhabua Road", sm.printed("first-memo"))
    assert "Records: 2." in installation.run("verify")


def test_an_officer_reads_the_office_and_takes_evidence(enter):
    officer = enter("officer")
    for page in ("office", "office/statement", "office/irregularities", "office/reviews/BBU", "gear/BBU/103"):
        officer.page.goto(f"/{page}")
        officer.looks_right(page.replace("/", "-"))
    officer.click("Office", within=".bar")
    officer.sees("Morning meeting", "Long", "Trains detained: 2, for 36 min", "its loose holder changed")
    officer.looks_right("meeting")
    officer.as_installed()
    assert officer.page.evaluate("document.documentElement.scrollHeight") <= officer.page.viewport_size["height"]
    officer.page.goto("/office/analysis")
    officer.looks_right("analysis")
    bar = officer.page.locator(".measure", has_text="Bhabua Road")
    count = int(bar.locator("b").inner_text())
    bar.click()
    officer.sees("Signal failure register")
    assert officer.page.locator("tbody tr").count() == count
    officer.page.goto("/office/evidence")
    start, end = (clock.month_after(clock.today(), months) for months in (-1, 1))
    officer.answer(start=f"{start:%d-%m-%Y} 00:00", end=f"{end:%d/%m/%y} 0000")
    officer.page.get_by_label("Rafiganj").check()
    officer.click("Show")
    officer.sees("RFJ/1T")
    officer.looks_right("evidence")
    officer.click("Make the archive")
    assert "timeline.csv" in zipfile.ZipFile(downloaded(officer, "Open evidence")).namelist()


def test_a_maintainer_makes_a_check_on_a_phone_and_the_sm_hears_that_it_failed(enter):
    maintainer, sm, officer = enter("esm.bbu", phone=True), enter("sm.bbu"), enter("officer")
    maintainer.page.click(".menu summary")
    maintainer.click("Circulars", within=".bar")
    maintainer.click("Bhabua Road")
    maintainer.looks_right("station-circulars")
    maintainer.click("Gate timer")
    maintainer.answer(distance_m="240", opened_after_s="60")
    maintainer.looks_right("check")
    maintainer.sign()
    maintainer.sees("Failed the check", "At least 120 seconds at 240 m", "IRSEM 21.1.21")
    maintainer.click("Advise the SM")
    maintainer.send()
    sm.sees("This has failed a check")
    sm.click("Report a failure", within=sm.card("Gate timer"))
    sm.sign()
    sm.sees("Failure memo issued", "Gate LC12")
    for page in ("circulars", "circulars/at/SSG", "circulars/new", "rulebook", "procedures/disconnection"):
        officer.page.goto(f"/{page}")
        officer.looks_right(page.replace("/", "-"))
