import pytest

from railway_ops.web.kinds import BACKLOG
from tests.cast import acknowledged, controller, fail, fault, rectify, sm

pytestmark = pytest.mark.django_db


def closed_memos():
    return [sm.take(rectify(acknowledged()), "close", tested=True) for _ in range(BACKLOG + 1)]


def test_a_control_desk_shows_the_latest_of_its_routine_word_and_all_that_is_urgent():
    urgent = sm.take(fail("RFJ/S2"), "unreachable", tried="Rang twice")
    oldest, *_, latest = closed_memos()
    desk = controller.browser()
    page = desk.get("/").text
    assert [f"{memo.page}/note" in page for memo in (urgent, latest, oldest)] == [True, True, False]
    assert "Older advices may wait" in page
    controller.take(latest, "note")
    assert f"{oldest.page}/note" in desk.get("/").text


def test_older_rectifications_come_up_as_fault_control_passes_the_latest_on():
    oldest, second, *_, latest = closed_memos()
    desk = fault.browser()
    page = desk.get("/").text
    assert [f"{memo.page}/advise_control" in page for memo in (latest, oldest)] == [True, False]
    assert "Older ones may wait" in page
    for memo in (latest, second):
        fault.take(memo, "advise_control")
    page = desk.get("/").text
    assert (f"{oldest.page}/advise_control" in page, "Older ones may wait" in page) == (True, False)
