"""A gear's make, date installed and asset code."""

from datetime import date

import pytest

from railway_ops.spreadsheets import template
from railway_ops.spreadsheets.network import load
from railway_ops.spreadsheets.reading import BadFiles
from tests.cast import NETWORK, fail, officer
from workflows.network.models import Gear

pytestmark = pytest.mark.usefixtures("railway")
LOADED = ("Example Works", date(2019, 3, 21), "007")
PAGE = "/administration/gear?place=RFJ"


@pytest.fixture
def load_point(tmp_path):
    def load_it(installed="21-03-2019", code="007"):
        (tmp_path / "gear.csv").write_text(
            "Place,Name,Kind,Manufacturer,Date of installation,Asset No.\n"
            f'RFJ,21A,point,Example Works,"{installed}",{code}'
        )
        return load(tmp_path / "gear.csv")

    return load_it


def stored(name="21A"):
    return Gear.objects.values_list("make", "installed", "asset_code").get(ref=f"RFJ/{name}")


def test_the_date_is_read_as_people_and_spreadsheets_write_it(load_point):
    load_point()
    assert stored() == LOADED
    for written in ("21/3/19", "21.03.2019", "21-Mar-19", "March 21, 2019", "2019-03-21 00:00:00", "43545"):
        assert load_point(written).changes == {}, written
    assert "01/02/2019 was read day first, as 01 February 2019" in load_point("01/02/2019").warnings[0]


def test_what_would_be_a_guess_is_refused_with_its_cause(load_point):
    for given, cause in [
        (["2019"], "is not a date"),
        (["Mar 2019"], "is not a date"),
        (["03/21/2019"], "Write it day first"),
        (["21-03-65"], "21-03-2065 is not between 1950 and today"),
        (["", "1.23457E+11"], "has lost its digits"),
    ]:
        with pytest.raises(BadFiles) as caught:
            load_point(*given)
        assert cause in caught.value.problems[0]
    assert stored() == ("", None, "")


def test_a_sheet_without_them_and_the_downloaded_workbook_change_nothing(load_point, tmp_path):
    load_point()
    with (tmp_path / "network.xlsx").open("wb") as file:
        template.write(file)
    assert (load(NETWORK).changes, load(tmp_path / "network.xlsx").changes) == ({}, {})
    load_point("", "")
    assert stored() == ("Example Works", None, "")
    load(tmp_path / "network.xlsx")
    assert stored() == LOADED


def test_an_administrator_gives_them_to_new_gear_and_to_gear_that_has_failed():
    browser, typed = (
        officer.browser(),
        {"make": "Example Works", "installed": "21/3/19", "asset_code": "007", "add": ""},
    )
    fail("RFJ/21A", symptom="damaged")
    wrong = browser.post(f"{PAGE}&edit=21A", typed | {"installed": "01-01-2900"}).text
    assert "01-01-2900 is in the future" in wrong
    assert 'value="Example Works"' in wrong
    assert browser.post(f"{PAGE}&edit=21A", typed).url == PAGE
    browser.post(PAGE, typed | {"name": "S99", "kind": "signal"})
    browser.post(PAGE, {"turn": "S99"})
    assert (stored(), stored("S99"), Gear.objects.get(ref="RFJ/21A").crossover) == (LOADED, LOADED, "21")
    assert 'value="21-03-2019"' in browser.get(f"{PAGE}&edit=21A").text
