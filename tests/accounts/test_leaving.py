"""Someone is deactivated, transferred, or left with no posting."""

import pytest

from railway_ops.accounts.actions import set_active
from railway_ops.spreadsheets.network import load
from tests.cast import acknowledged, controller, esm, esm2, fail, fault, officer, relief, sm, stranger, working
from tests.office.history import rows_on
from workflows.engine.archive import load_actor
from workflows.engine.history import entries_of
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")

POSTED = {"name": "SM Rafiganj", "0-role": "station_master", "0-designation": "SM", "0-division": "DDU"}


def edit(user, **typed):
    return officer.browser().post(f"/administration/staff/{user}", typed)


@pytest.mark.parametrize(
    "typed",
    [{"action": "deactivate"}, POSTED | {"0-stations": "JHN"}, POSTED | {"0-role": ""}],
    ids=["deactivated", "transferred", "with no posting"],
)
def test_an_sm_who_goes_is_off_duty_and_others_hear_what_is_open(typed):
    duty, memo = sm.take_over(), fail()
    edit("sm", **typed)
    last = entries_of(duty.number)[-1].content
    assert (duty.now.state, last["step"], last["actor"]["user"]) == ("ended", "lapse", "officer")
    assert "SM removed from duty" in officer.browser().get(duty.page).text
    relief.take_over()
    for person in (controller, officer, relief):
        assert "SM Rafiganj is no longer an SM at RFJ" in person.advised(duty)
        assert memo.number in person.advised(duty)


def test_a_change_that_leaves_them_posted_there_ends_nothing():
    duty, browser = sm.take_over(), sm.browser()
    edit("sm", **POSTED, **{"0-stations": "RFJ JHN"})
    assert (load_actor("sm").designations, duty.now.state) == ({"station_master": "SM"}, "on_duty")
    assert browser.get("/").status_code == 200


@pytest.mark.parametrize("by_sheet", [False, True])
def test_coming_back_revives_neither_their_session_nor_their_duty(by_sheet, tmp_path):
    theirs, another = sm.browser(), esm.browser()
    for is_active in (False, True):
        if by_sheet:
            row = f"sm,SM Rafiganj,SM/RFJ,station_master,DDU,RFJ,{'yes' if is_active else 'no'}"
            (tmp_path / "staff.csv").write_text(f"user,name,designation,role,division,stations,active\n{row}\n")
            load(tmp_path / "staff.csv")
        else:
            edit("sm", action="activate" if is_active else "deactivate")
    assert (theirs.get("/").url, another.get("/").status_code) == ("/sign-in?next=/", 200)
    assert load_actor("sm").on_duty_at == ""


def test_the_same_holds_of_someone_who_was_deactivated_with_their_duty_left_open():
    theirs = sm.browser()
    User.objects.filter(username="sm").update(is_active=False)
    edit("sm", action="activate")
    assert (theirs.get("/").status_code, load_actor("sm").on_duty_at) == (302, "")


def test_a_maintainers_open_work_is_made_known_once_and_nobody_elses():
    memo, notice, untouched = acknowledged(), working(), fail("RFJ/S2")
    for _ in range(2):
        set_active(User.objects.get(username="esm"), False)
    for person in (sm, esm2, fault):
        told = [person.advised(each).count("Maintainer Rafiganj is no longer") for each in (memo, notice, untouched)]
        assert told == [1, 1, 0]


def test_so_is_the_work_to_which_they_were_called_out():
    memo = fault.take(fail(), "call_out", maintainer="stranger")
    edit(stranger, action="deactivate")
    assert "Maintainer Ara is no longer" in fault.advised(memo)


def test_a_second_administrator_needs_no_posting_but_anyone_else_does():
    browser, typed = officer.browser(), {"user": "admin2", "name": "Second Administrator"}
    address = "/administration/new-person"
    assert "Give them a role" in browser.post(address, typed).text
    assert "This is required" in browser.post(address, typed | {"administrator": "on", "0-stations": "RFJ"}).text
    browser.post(address, typed | {"administrator": "on"}, follow=True)
    added = User.objects.get(username="admin2")
    assert (added.is_administrator, added.password_is_one_time, added.postings.count()) == (True, True, 0)


def test_a_double_click_on_save_still_shows_the_newcomers_password():
    browser, typed = officer.browser(), {"user": "admin2", "name": "Second Administrator", "administrator": "on"}
    browser.get("/administration/new-person")
    _, second = (browser.post("/administration/new-person", typed) for _ in range(2))
    assert User.objects.get(username="admin2").check_password(rows_on(second.text)["admin2"][0])
