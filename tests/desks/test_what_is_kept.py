"""Each process keeps drawn yards and stops. Whatever they show must still follow every change."""

import re

import pytest

from tests.cast import controller, correct, esm, fail, secure, sm
from tests.yards.rafiganj import draw
from workflows import clock
from workflows.network.models import Gear, Station

pytestmark = pytest.mark.django_db
REDRAW = {"HX-Request": "true"}


def yard(browser, address="/"):
    return re.search(r"<figure.*</figure>", browser.get(address).text, re.DOTALL)[0]


def board(browser):
    return re.search(r'<div class="lines">.*?</section>', browser.get("/").text, re.DOTALL)[0]


def test_a_yard_follows_its_memos_its_gear_and_its_reader(tmp_path):
    draw(tmp_path)
    desk = sm.browser()
    assert ("defective" in yard(desk), "/new/failure?gear=" in yard(desk)) == (False, True)
    memo = fail("RFJ/23")
    assert ("defective" in yard(desk), "clamped" in yard(desk), "focus" in yard(desk)) == (True, False, False)
    secure()
    assert "clamped N" in yard(desk)
    assert "focus" in yard(desk, f"/incidents/{memo.number}")
    assert "/new/failure?gear=" not in yard(esm.browser(), f"/incidents/{memo.number}")
    Gear.objects.filter(ref="RFJ/S1").update(description="Renamed today")
    assert "Renamed today" in yard(desk)
    desk.post("/language", {"language": "hi"})
    assert "Drawn from the memos" not in yard(desk)


def test_a_stop_on_the_board_follows_its_troubles_their_corrections_and_the_network():
    desk = controller.browser()
    assert "troubled" not in board(desk)
    memo = fail()
    assert memo.number in board(desk)
    earlier = clock.midnight(clock.today()).replace(year=clock.today().year - 1, month=1, day=2)
    correct(sm, memo, "open", "at", clock.iso(earlier))
    assert clock.show(earlier) in board(desk)
    sm.take(memo, "cancel", reason="In error")
    assert "troubled" not in board(desk)
    Station.objects.filter(code="RFJ").update(name="Renamed", name_hi="नया नाम")
    assert "Renamed" in board(desk)
    desk.post("/language", {"language": "hi"})
    assert "नया नाम" in board(desk)


@pytest.mark.parametrize("address", ["/", "/records/{}", "/incidents/{}"])
def test_a_redraw_has_only_the_live_parts_and_leaves_a_message_for_the_page_that_follows(address):
    memo, browser = fail(), sm.browser()
    browser.post(f"{memo.page}/remark", {"text": "Seen again", "version": memo.version})
    redrawn = browser.get(address.format(memo.number) + "?beat=0", headers=REDRAW).text
    assert [f'id="{part}"' in redrawn for part in ("live", "heading", "actions", "attention")] == [True] * 4
    assert "Sign out" not in redrawn
    assert f"Remark: {memo.number}." in browser.get(memo.page).text
