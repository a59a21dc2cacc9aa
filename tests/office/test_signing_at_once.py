"""Two people have the same page open, and each signs it. Nobody's remarks vanish."""

import re

import pytest

from tests.cast import PIN, both, controller, fail, officer
from tests.office.history import sign
from workflows.oversight.endorsements import Endorsement
from workflows.staff.models import Posting, Role, User

pytestmark = pytest.mark.usefixtures("railway")
DAY, MONTH, QUEUE = "/office?day=2025-03-31", "/office/statement?month=2025-03", "/office/irregularities"


def colleague(role):
    Posting.objects.create(user=User.objects.get(username=both.user), role=role, division_id="DDU", designation="HQ")
    return both


def opened(person, address):
    """The page as it stands now, to be signed later."""
    browser = person.browser()
    shown = re.search(r'name="shown"\s+value="(\w+)"', browser.get(address).text)[1]
    return lambda pin=PIN, **typed: browser.post(address, {"shown": shown, "pin": pin, **typed}, follow=True).text


def remarks():
    return list(Endorsement.objects.order_by("pk").values_list("remarks", flat=True))


def test_a_second_controllers_remarks_stand_beside_the_first_ones():
    second = opened(colleague(Role.SECTION_CONTROLLER), DAY)
    sign(controller.browser(), DAY, PIN, remarks="Agreed")
    assert "One is missing</textarea>" in second(pin="000000", remarks="One is missing")
    page = second(remarks="One is missing")
    assert ("had signed for your side already" in page, "Agreed" in page, "One is missing" in page) == (True,) * 3
    assert 'name="pin"' not in page
    assert remarks() == ["Agreed", "One is missing"]


def test_a_second_click_signs_nothing_more_but_new_remarks_from_another_tab_are_kept():
    page = opened(controller, DAY)
    for typed in ("Agreed", "Agreed", "", "But for 4T"):
        page(remarks=typed)
    assert remarks() == ["Agreed", "But for 4T"]


def test_an_officer_who_comes_second_to_a_statement_is_told_and_given_back_the_remarks():
    first, second = opened(officer, MONTH), opened(colleague(Role.OFFICER), MONTH)
    assert all("The statement is sealed" in first(remarks="Seen") for _ in range(2))
    page = second(remarks="Cables need <b>watching</b>")
    assert "signed while you had the page open" in page
    assert "Cables need &lt;b&gt;watching" in page
    assert remarks() == ["Seen"]


@pytest.mark.parametrize("others_waiting", [False, True])
def test_an_officer_who_comes_second_to_an_irregularity_is_told_and_keeps_the_remarks(others_waiting):
    for gear in ("RFJ/S1", "RFJ/S2")[: 1 + others_waiting]:
        fail(gear, symptom="stuck_off")
    ticks = re.findall(r'name="ticked"\s+value="(\d+)"', officer.browser().get(QUEUE).text)
    first, second = opened(officer, QUEUE), opened(colleague(Role.OFFICER), QUEUE)
    assert all("Signed off: 1" in first(ticked=ticks[0], remarks="Seen") for _ in range(2))
    page = second(ticked=ticks, remarks="Hold an inquiry")
    assert ("signed while you had the page open" in page, "Hold an inquiry" in page) == (True, True)
    assert remarks() == ["Seen"]
