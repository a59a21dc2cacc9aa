import pytest
from django.utils.html import strip_tags

from railway_ops.registers.register import Register
from tests.cast import (
    acknowledged,
    ago,
    authorise,
    fail,
    later,
    offer,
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
        printed = strip_tags(person.browser().get(f"{train.page}/print").text)
        assert " ".join(printed.split()).count(both) == copies


def test_both_halves_of_a_disconnection_print_a_corrected_time():
    notice = working(at=ago(25))
    back = reconnect(notice)
    first = clock.show(clock.parse(back.accepted_at))
    with later(10):
        corrected = moved(back, "accept", 2)
    for half in (notice, back):
        assert f"{first} [corrected to: {corrected}]" in printed(half)


def last_row(kind):
    table = Register(kind, ["RFJ"], {}).whole(in_sheet=True)
    return dict(zip(table.headings, list(table.rows)[-1], strict=True))


def test_a_routes_defects_are_on_the_stations_copy_and_never_the_loco_pilots():
    memo = fail("RFJ/4T")
    train = authorise(loco_pilot="pilot", line_verified_by="Porter on duty")
    theirs, ours = printed(train).partition("Page 1 of")[0].split("Station’s copy")
    assert (f"4T defective ({memo.number})" in ours, "Porter on duty" in ours) == (True, True)
    for copy in (theirs, pilot.browser().get(f"{train.page}/print").text):
        assert [words for words in ("4T", memo.number, "Porter on duty") if words in copy] == []
    assert last_row("authority")["Line seen clear by"] == "Porter on duty"


def test_a_part_reconnection_and_its_remainder_each_name_the_other_gear_and_the_permission():
    notice = working("RFJ/S1", "RFJ/S2")
    back = offer(notice, **{"except": ["RFJ/S2"]})
    rest = back.follow("disconnection", "remainder")
    assert f"RFJ/S2, moved to {rest.number}" in printed(back)
    assert f"{notice.number}, under the permission of" in printed(rest)
    assert rest.number in str(last_row("reconnection")["Rest moved to"])


def test_the_crank_handle_register_gives_each_position_and_when_the_handle_came_back():
    point = secure(crank_handle=True)
    sm.take(point, "change", position="reverse", clamped=True, padlocked=True, by="Porter on duty")
    sm.take(point, "release", because="The Maintainer needs it")
    assert [last_row("securing")[each] for each in ("Set to", "Handle returned")] == ["Normal, Reverse", "Still out"]
    assert "Still out: The Maintainer needs it" in printed(point)
    with later(30):
        point = sm.take(point, "return_handle")
    assert clock.iso(last_row("securing")["Handle returned"]) == point.handle_returned_at


def test_a_gates_trains_stay_on_the_memo_when_the_gate_moves_to_another_which_has_its_sm():
    memo = acknowledged(also=["RFJ/LC9"])
    sm.take(memo, "gate_closed", how="chains", private_number="41", train="12391")
    rectify(memo, except_=["RFJ/LC9"])
    assert "12391" in printed(memo).partition("Trains past the gate")[2]
    assert last_row("failure")["Station Master"] == "SM Rafiganj"
