import pytest

from railway_ops.registers.register import Register
from tests.cast import (
    ago,
    all_agree,
    controller,
    esm,
    fault,
    later,
    offer,
    officer,
    pilot,
    read,
    reconnect,
    rectify,
    sm,
    sm_imge,
    working,
)
from tests.engine.reaching import CASE_PATH, REACH, case, case_in, reset
from tests.printing.test_forms import sealed
from tests.servers import text_of
from workflows.engine.history import histories
from workflows.engine.models import Record
from workflows.procedures.auto_signal.family import family_of
from workflows.procedures.auto_signal.fourteen_steps import fourteen_steps
from workflows.procedures.disconnection import Disconnection

pytestmark = pytest.mark.usefixtures("railway")

SIGNAL = "RFJ-IMGE/A71"
LETTERS = {"Done": "D", "To come": "t", "Not done": "N", "Does not apply": "-", "In force": "f", "Ended": "e"}


def steps(record):
    row = Record.objects.get(pk=record.id)
    stories = histories([row, *family_of(row)])
    return fourteen_steps(stories.pop(record.number), stories.values())


def reads(record):
    """Steps 1 to 4, 5 to 7, 8 to 11, and 12 to 14."""
    letters = "".join(LETTERS[row.status] for row in steps(record))
    return " ".join([letters[:4], letters[4:7], letters[7:11], letters[11:]])


def declare(record):
    return sm.take(record, "declare_failure", diary="At ON", because="Trains are queuing")


def report(gear=SIGNAL, **more):
    return pilot.open("report", gear=gear, train="12301", **more)


def test_the_list_follows_the_case_through_every_record():
    record, in_hand = case(), []
    for advance in CASE_PATH.values():
        advance(record)
        in_hand += [row.number for row in steps(record) if row.in_hand]
    assert in_hand == [2, 4, 4, 5, 6, 9, 9, 11, 11, 11, 12]
    memo, offered = rectify(record.follow("failure")), offer(read("disconnection", Disconnection.objects.get().pk))
    sm.take(offered, "accept", tests=all_agree(offered))
    assert reads(record) == "-D-D DDD DDDD ttf"
    sm.take(memo, "close", tested=True)
    assert reads(record) == "-D-D DDD DDDD NDe"
    fault.take(memo, "advise_control")
    assert reads(record) == "-D-D DDD DDDD DDe"
    rows = steps(record)
    assert [line.step.name for line in rows[8].lines] == ["request_reset", "open", "cooperate", "apply", "train_passed"]
    assert [line.kind.KIND for line in rows[12].lines] == ["reconnection", "reconnection", "failure"]
    # A later case of the same signal is no part of this one.
    declare(case())
    assert [len(row.lines) for row in steps(record)] == [len(row.lines) for row in rows]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("observed", "-t-t ttt tttt ttf"),
        ("maintenance_due", "-DD- --t ---- -tf"),
        ("no_fault", "-D-- --- ---- --e"),
        ("cleared", "-D-D --- ---- --e"),
        ("cancelled", "---- --- ---- --e"),
    ],
)
def test_a_case_that_never_fails_has_no_step_left_undone(state, expected):
    assert reads(REACH["auto-signal"][state]()) == expected


@pytest.mark.parametrize(("state", "expected"), [("observed", "-N-N"), ("reset_due", "-D-N"), ("unresolved", "-D-D")])
def test_an_early_declaration_leaves_the_earlier_steps_not_done(state, expected):
    assert reads(declare(case_in(state))) == f"{expected} Dtt tttt ttf"


def test_steps_that_were_skipped_read_not_done():
    record = sm.take(case_in("failed"), "confirm_aspect", showing_off=True)
    assert reads(record) == "-D-D DtN NNND ttf"
    sm.take(record.follow("failure"), "cancel", reason="It came right")
    assert reads(record) == "-D-D DNN NNND NNe"


def test_the_fuses_steps_come_again_if_the_signal_is_still_at_on():
    assert reads(sm.take(case_in("fuses_in"), "confirm_aspect", showing_off=False)) == "-D-D DDD tttt ttf"


def test_the_controller_is_told_again_of_a_rectification_that_was_sent_back():
    record = declare(sm_imge.take(case("other_gear"), "confirm"))
    sm.take(record, "confirm_aspect", showing_off=True)
    memo = fault.take(rectify(esm.take(record.follow("failure"), "acknowledge"), cause="lamp"), "advise_control")
    assert reads(record) == "-D-- DD- ---D Dtf"
    rectify(sm.take(memo, "reject", reason="It flickers"), cause="lamp")
    assert reads(record) == "-D-- DD- ---D ttf"


def test_lean_period_work_is_a_disconnection_and_a_reconnection_with_no_failure():
    record = REACH["auto-signal"]["maintenance_due"]()
    notice = working("RFJ-IMGE/71X", station="RFJ")
    assert reads(record) == "-DD- --D ---- -tf"
    reconnect(notice)
    assert reads(sm.take(record, "train_passed", train="12303", cleared=True)) == "-DD- --D ---- -De"


def test_a_case_takes_in_each_report_of_its_signal_from_an_hour_before_it_until_its_end():
    report(at=ago(61))
    before = sm_imge.take(report(at=ago(59)), "acknowledge")
    record = case()
    during = report()
    report("RFJ-IMGE/A73")
    sm.take(record, "cancel", reason="It has cleared")
    with later(5):
        report()
        entered_late = report(at=ago(30))
    first = steps(record)[0]
    assert first.status == "Done"
    assert {line.entry["subject"] for line in first.lines} == {before.number, during.number, entered_late.number}


def test_the_sealed_report_and_the_register_tell_what_was_recorded_on_the_other_records():
    record = sm.take(declare(case()), "detention", train="12301", minutes=12)
    memo = controller.take(record.follow("failure"), "detention", train="13305", minutes=25)
    officer.take(memo, "remark", text="Look at the feeder")
    notice = sm.take(working(SIGNAL, station="RFJ", at=ago(45)), "detention", train="63291", minutes=3)
    text = " ".join(text_of(sealed(record)[1]).split())
    for words in ("12301 (12 min); 13305 (25 min); 63291 (3 min)", "Look at the feeder", "Not done"):
        assert words in text
    took_part = text.partition("Records that took part")[2].partition("Step 1.")[0]
    assert (notice.number in took_part, "Entered late" in took_part) == (True, True)
    assert "12301, 13305, 63291 (40 min)" in officer.browser().get("/registers/auto-signal").text


def test_the_reset_register_names_who_cooperated_by_phone():
    by_phone = sm.take(reset(), "cooperate", vacant=True, private_number="57", relayed_from="SM Ismailpr")
    sm.take(by_phone, "correct", step="cooperate", field="relayed_from", value="SM Ismailpur", reason="Spelling")
    sm_imge.take(reset(gear="RFJ-IMGE/73X"), "cooperate", vacant=True, private_number="58")
    rows = Register("reset", ["RFJ"], {}).whole(in_sheet=True)
    assert [row[rows.headings.index("Co-operated")] for row in rows.rows] == ["SM Ismailpur, by phone", "SM Ismailpur"]
