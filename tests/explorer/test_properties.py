"""A bounded run of each world; and proof that each check can fail, by breaking the product under it."""

from dataclasses import replace

import pytest

from tests.explorer import properties, removal
from tests.explorer.memory import State
from tests.explorer.search import explore
from tests.explorer.stepping import Refusal, Stepper, StepperWithout
from tests.explorer.walking import TO_THE_REAR_CLEAR, follow
from tests.explorer.worlds import AUTOMATIC, BLOCK, CABLE_CUT, CROSSOVER, HOME, OUTLYING, TWO_ROLES, WORLDS
from workflows.engine.procedure import KINDS

ALLOWED = ["disconnection.open", "disconnection.allow"]
RECTIFIED = ["failure.open", "failure.acknowledge", "failure.rectify"]
FAILED = TO_THE_REAR_CLEAR[:2]
ESTABLISHED = ["direction.open sm.imge", "direction.agree"]
AUTHORISED = ["failure.open gear=RFJ/S1", "authority.open"]


def violation(stepper, script=(), most=60):
    start = follow(stepper, script)[-1][1] if script else State()
    return explore(stepper, most, starts=[start]).violation


@pytest.mark.parametrize("world", WORLDS, ids=lambda world: world.name)
def test_every_property_holds_in_the_nearest_states(steppers, world):
    search = explore(steppers[world], most=50)
    assert not search.violation, str(search.violation)
    assert len(search.came_from) > 50


def test_and_around_the_fuses_which_lie_deeper(steppers):
    assert not violation(steppers[AUTOMATIC], TO_THE_REAR_CLEAR)


WITHOUT_A_RULE = [
    ("failure.tested_first", CROSSOVER, RECTIFIED, 1, "no signed test"),
    ("disconnection.nothing_touched", CROSSOVER, ALLOWED, 1, "work untested"),
    ("reconnection.nobody_else_at_work", CROSSOVER, ALLOWED * 2, 2, "being worked on while"),
    ("reconnection.work_has_stopped", CROSSOVER, ALLOWED, 2, "being worked on while"),
    ("auto_signal.being_worked_on", AUTOMATIC, FAILED, 2, "no work allowed"),
    ("securing.nobody_at_work", CROSSOVER, ALLOWED, 3, "secured and being worked on"),
    ("securing.as_authorised", CROSSOVER, AUTHORISED, 4, "the other way"),
    ("authority.points_secured", CROSSOVER, ["failure.open"], 4, "neither in service nor secured"),
    ("auto_signal.confirmation_is_fresh", AUTOMATIC, TO_THE_REAR_CLEAR, 5, "no fresh confirmation"),
    ("failure.aspect_verified", AUTOMATIC, FAILED, 5, "while its case has failed"),
    ("line_clear.direction_established", BLOCK, [], 6, "neither end"),
    ("direction.section_is_empty", BLOCK, [*ESTABLISHED, *["line-clear.open sm.imge"] * 2], 6, "both have Line"),
    ("deciding.one_side_each", TWO_ROLES, [], 7, "both has signed"),
]


@pytest.mark.parametrize(("rule", "world", "script", "number", "saying"), WITHOUT_A_RULE)
def test_a_property_fails_without_its_rule(steppers, rule, world, script, number, saying):
    found = violation(StepperWithout(steppers[world], rule), script)
    assert (found.property, saying in found.wrong) == (number, True), str(found)


def test_property_1_fails_if_a_memo_holds_nothing(monkeypatch):
    monkeypatch.setattr(KINDS["failure"], "holds", lambda memo: ())
    found = violation(Stepper(CROSSOVER))
    assert (found.property, "shown as in service" in found.wrong) == (1, True)


def test_property_2_fails_if_allowing_needs_no_signature(monkeypatch):
    steps = KINDS["disconnection"].steps
    monkeypatch.setitem(steps, "allow", replace(steps["allow"], signed=False))
    found = violation(Stepper(CROSSOVER), ALLOWED[:1])
    assert (found.property, "no SM has signed" in found.wrong) == (2, True)


def test_property_6_fails_if_a_section_is_reset_as_a_station_is(monkeypatch):
    monkeypatch.setattr(KINDS["reset"], "in_station", True)
    found = violation(Stepper(BLOCK))
    assert (found.property, "one end alone" in found.wrong) == (6, True)


def test_property_7_fails_if_a_relay_is_not_flagged(monkeypatch):
    monkeypatch.setattr("workflows.engine.act.Act.flag", lambda act, flag: None)
    found = violation(Stepper(BLOCK))
    assert (found.property, "is not flagged" in found.wrong) == (7, True)


def test_property_8_fails_if_a_train_that_has_entered_can_never_leave():
    world = BLOCK.but(at_once={"direction": 1, "line-clear": 1}, left_out=("line-clear.arrive", "line-clear.come_back"))
    found = violation(Stepper(world), most=None)
    assert (found.property, len(found.trace), found.trace[-1].name) == (8, 5, "line-clear.enter")
    assert not violation(Stepper(world.but(left_out=("line-clear.arrive",))), most=None)


def test_property_11_fails_if_an_earlier_test_could_end_the_remainder(monkeypatch):
    def end_both(notice, act):
        for rest in act.situation.records(type(notice), (each.number for each in act.held("disconnected", on=[HOME]))):
            vars(rest)["state"] = "offered"
            act.cause(rest, "reconnect")

    script = [*ALLOWED, "reconnection.open except=['RFJ/S1']"]
    assert not violation(Stepper(CABLE_CUT), script, most=20)
    follow_up = KINDS["disconnection"].follow_up
    monkeypatch.setattr(
        KINDS["disconnection"],
        "follow_up",
        lambda notice, act: (end_both if notice.has_ended else follow_up)(notice, act),
    )
    stepper = Stepper(CABLE_CUT)
    state = follow(stepper, [*script, "reconnection.accept"])[-1][1]
    assert properties.first_broken(properties.OF_A_STATE, state)[0] == 11


def test_property_12_fails_if_a_hold_stays_at_its_own_station(monkeypatch):
    script = ["failure.open gear=RFJ/S8", "authority.open"]
    assert not violation(Stepper(OUTLYING), script, most=20)
    monkeypatch.setattr("workflows.engine.act.Act.reach", lambda act: None)
    assert violation(Stepper(OUTLYING), script, most=20).property == 4


def test_the_trace_printed_is_the_shortest(steppers):
    printed = str(violation(StepperWithout(steppers[CROSSOVER], "interlocks.not_secured")) or "").splitlines()
    assert printed[0] == f"Property 3 fails: {properties.WORDS[3]}."
    assert len(printed[1:-1]) == 3
    assert "sm at RFJ: disconnection.allow => RFJ/DM/2026/0001 allowed" in printed[3]


def test_an_outcome_that_is_remembered_is_the_one_that_deciding_again_gives(steppers):
    def gist(outcome):
        return outcome if type(outcome) is Refusal else (outcome.rows, str(outcome))

    stepper = steppers[CROSSOVER]
    for state in list(explore(stepper, most=50).came_from)[::25]:
        for move, subject, outcome in stepper.attempts(state):
            assert gist(stepper.decide(state, move, subject)[0]) == gist(outcome)


def test_removal_finds_the_rules_from_the_declarations_and_fails_on_one_that_nothing_notices(capsys):
    rules = ["line_clear.direction_established", "line_clear.is_complete"]
    assert {*rules, "deciding.one_side_each", "duty.everything_seen"} < set(removal.every_rule())
    noticed = removal.by_properties(rules, [BLOCK.but(at_once={"direction": 1, "line-clear": 1})])
    assert noticed == {rules[0]: (6, "block")}
    assert removal.report(rules, noticed, {rules[1]: "a test"}) == 0
    assert removal.report(rules, noticed, {}) == 1
    assert "NOTHING NOTICED" in capsys.readouterr().out
