import pytest

from tests.cast import allowed, ask, controller, esm, fail, officer, rectify, sm, sm_imge
from tests.engine.reaching import case

pytestmark = pytest.mark.usefixtures("railway")

FIRST, LAST, OTHER_WAY = "RFJ-IMGE/A71", "RFJ-IMGE/A73", "RFJ-IMGE/A72"
FLAG = "prolonged-failure"

TAKING_OUT = {
    "memo": lambda gear: fail(gear, by=sm_imge),
    "disconnection": lambda gear: allowed(gear, station="RFJ"),
    "case": lambda gear: sm.take(case(gear=gear), "declare_failure", diary="At ON", because="Trains are queuing"),
}


@pytest.mark.parametrize("first", TAKING_OUT)
@pytest.mark.parametrize("last", TAKING_OUT)
def test_whichever_record_takes_out_the_last_signal_one_way_is_flagged_and_warns_everyone(first, last):
    earlier, record = TAKING_OUT[first](FIRST), TAKING_OUT[last](LAST)
    assert (FLAG in earlier.now.flags, FLAG in record.flags) == (False, True)
    for person in (officer, controller, sm, sm_imge):
        assert "towards IMGE is out of service. GR 9.12" in person.advised(record)


def test_one_memo_may_take_out_both_directions():
    memo = fail(FIRST, also=[LAST, OTHER_WAY])
    assert (memo.flags, officer.advised(memo).count("GR 9.12")) == ([FLAG], 1)
    assert "towards IMGE and RFJ is out of service" in officer.advised(memo)


def test_a_disconnection_that_is_only_asked_for_takes_nothing_out():
    ask(FIRST, station="RFJ")
    assert fail(LAST).flags == []


def test_attending_to_signals_that_are_out_already_does_not_warn_again():
    memo = esm.take(fail(FIRST, also=[LAST, "RFJ-IMGE/71X"]), "acknowledge")
    esm.take(esm.take(memo, "hand_back", reason="Called away"), "acknowledge")
    rest = rectify(memo, except_=[FIRST, LAST]).follow("failure")
    assert (rest.flags, allowed(FIRST, station="RFJ").flags) == ([], [])
    assert officer.advised(memo).count("GR 9.12") == 1
