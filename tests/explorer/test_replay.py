"""The explorer and the gateway agree, step by step."""

from random import Random

import pytest

from tests.cast import refused
from tests.explorer import memory
from tests.explorer.replay import Replay
from tests.explorer.stepping import Stepper
from tests.explorer.walking import TO_THE_REAR_CLEAR, follow, wander
from tests.explorer.worlds import AUTOMATIC, TWO_MEMOS, WORLDS

pytestmark = pytest.mark.usefixtures("railway")


@pytest.mark.parametrize("world", WORLDS, ids=lambda world: world.name)
def test_a_path_chosen_by_lot_goes_the_same_way_through_the_gateway(steppers, world):
    stepper, lots = steppers[world], Random(1)
    Replay(stepper).run(wander(stepper, lots, 8), lots)


def test_so_do_the_fuses_with_a_confirmation_that_goes_stale(steppers):
    stepper = steppers[AUTOMATIC]
    script = [*TO_THE_REAR_CLEAR, "wait", "auto-signal.confirm_no_train", "auto-signal.restore_fuses"]
    Replay(stepper).run(follow(stepper, script), Random(1))


def test_so_does_a_reconnection_that_stops_counting_once_the_memo_is_sent_back(steppers):
    stepper = steppers[TWO_MEMOS]
    work = ["disconnection.open", "disconnection.allow", "reconnection.open", "reconnection.accept"]
    path = follow(stepper, ["failure.open", "failure.acknowledge", *work, "failure.rectify", "failure.reject"])
    assert [bool(state.reconnected) for _, state in path[-4:]] == [False, True, True, False]
    Replay(stepper).run(path, Random(1))


def test_the_replay_notices_when_something_that_matters_is_forgotten(monkeypatch):
    monkeypatch.setitem(memory.FORGOTTEN, "disconnection", ["joint_with_engineering"])
    stepper = Stepper(TWO_MEMOS.but(answers={"joint_with_engineering": [True]}))
    path = follow(stepper, ["disconnection.open", "disconnection.allow", "reconnection.open"])
    with refused("track-safe-first"):
        Replay(stepper).run(path, Random(1))
