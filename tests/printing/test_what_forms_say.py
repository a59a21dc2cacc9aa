import pytest
from django.utils.html import strip_tags

from tests.cast import (
    acknowledged,
    ago,
    authorise,
    fail,
    later,
    officer,
    pilot,
    reconnect,
    rectify,
    secure,
    sm,
    working,
)
from tests.printing.test_forms import sealed
from tests.servers import text_of
from workflows import clock

pytestmark = pytest.mark.usefixtures("railway")


def printed(record):
    return text_of(sealed(record.now)[1])


def test_a_failure_memo_lists_its_securings_authorities_and_reconnection():
    memo = acknowledged("RFJ/23", because="Seen to be clear")
    clamp = secure()
    train = sm.take(authorise(), "train_passed")
    sm.take(clamp, "release")
    notice = working()
    back = reconnect(notice)
    sm.take(rectify(memo), "close", tested=True)
    linked = printed(memo).partition("Linked")[2].partition("Failure ·")[0]
    assert [each.number for each in (clamp, train, notice, back) if each.number not in linked] == []


def moved(record, step, minutes):
    """Correct a step's time, and give it as a form prints it."""
    at = ago(minutes)
    officer.take(record, "correct", step=step, field="at", value=at, reason="By the diary")
    return clock.show(clock.parse(at))


def test_both_copies_of_an_authority_print_its_time_as_corrected_and_as_first_written():
    fail()
    train = authorise(loco_pilot="pilot")
    both = f"Signed with PIN, {moved(train, 'open', 20)} (corrected from {clock.show(clock.parse(train.began_at))})"
    for person, copies in ((sm, 2), (pilot, 1)):
        assert strip_tags(person.browser().get(f"{train.page}/print").text).count(both) == copies


def test_both_halves_of_a_disconnection_print_a_corrected_time():
    notice = working(at=ago(25))
    back = reconnect(notice)
    first = clock.show(clock.parse(back.accepted_at))
    with later(10):
        corrected = moved(back, "accept", 2)
    for half in (notice, back):
        assert f"{first} [corrected to: {corrected}]" in printed(half)
