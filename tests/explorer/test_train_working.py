"""Properties 9 and 10, each shown to fail; and a suspension begun and ended around a train in the section."""

from random import Random

import pytest

from tests.explorer.replay import Replay
from tests.explorer.stepping import Refusal, Stepper, StepperWithout
from tests.explorer.test_properties import violation
from tests.explorer.walking import follow
from tests.explorer.worlds import CERTIFIED, ONE_LINE, TICKET_ROUTES, TWO_LINES, WARNED
from workflows.engine.procedure import KINDS
from workflows.procedures.written_authority.way import Way

WARNING = ["failure.open gear=RFJ/23", "rear-warning.open", "rear-warning.acknowledge"]
SUSPENDED = ["suspension.open sm", "suspension.agree"]
GRANTED = [*SUSPENDED, "ticket.open sm", "ticket.grant"]
ON_ITS_ROUTES = [*GRANTED, "ticket.issue routes=['RFJ/UP-START',"]
LINE_CLEAR = ["direction.open sm.jhn", "direction.agree", "line-clear.open sm.jhn"]
TRAIN_IN = [*LINE_CLEAR, "line-clear.grant", "line-clear.enter"]
AUTHORISED = ["failure.open", "authority.open"]

WITHOUT_A_RULE = [
    ("authority.points_secured", WARNED, WARNING, 9, "neither in service nor secured"),
    ("securing.as_authorised", TICKET_ROUTES, ON_ITS_ROUTES, 9, "the other way"),
    ("ticket.one_train_on_the_line", ONE_LINE, [*GRANTED, "ticket.open sm.jhn"], 10, "into one line"),
    ("ticket.one_train_on_the_line", ONE_LINE, [*TRAIN_IN, *SUSPENDED], 10, "into one line"),
    ("ticket.no_authority_into_the_line", ONE_LINE, [*AUTHORISED, *SUSPENDED], 10, "into one line"),
    ("interlocks.line_not_suspended", ONE_LINE, [*LINE_CLEAR, *GRANTED], 10, "into one line"),
    ("suspension.no_train_has_a_ticket", ONE_LINE, GRANTED, 10, "under normal working"),
    ("ticket.line_is_suspended", TWO_LINES, [], 10, "under normal working"),
    ("ticket.last_train_is_in", ONE_LINE, GRANTED[:3], 10, "said to be in the section"),
]


@pytest.mark.parametrize(("rule", "world", "script", "number", "saying"), WITHOUT_A_RULE)
def test_a_property_fails_without_its_rule(steppers, rule, world, script, number, saying):
    found = violation(StepperWithout(steppers[world], rule), script)
    assert (found.property, saying in found.wrong) == (number, True), str(found)


def test_property_9_fails_if_a_train_in_the_section_lets_go_of_the_point_ahead(monkeypatch):
    script = [*ON_ITS_ROUTES, "ticket.enter"]
    assert not violation(Stepper(TICKET_ROUTES), script, most=3)
    monkeypatch.setattr(Way, "within", lambda way, place: Way())
    assert violation(Stepper(TICKET_ROUTES), script, most=3).property == 9


def test_property_10_fails_if_a_reset_does_not_count_a_ticket(monkeypatch):
    script = [*GRANTED, "reset.open", "reset.cooperate"]
    monkeypatch.setattr(KINDS["ticket"], "holds", lambda ticket: ())
    assert "was reset while" in violation(Stepper(CERTIFIED), script, most=1).wrong


def test_a_suspension_begins_and_ends_around_a_train_and_sends_none_to_meet_it(steppers, railway):
    stepper = steppers[ONE_LINE]
    script = [*TRAIN_IN, *SUSPENDED, "ticket.open sm", "suspension.offer_resumption", "suspension.resume"]
    path = follow(stepper, script)
    for _, state in path[-3:]:
        grants = [outcome for move, _, outcome in stepper.attempts(state) if move.step.name == "grant"]
        assert {type(outcome) for outcome in grants} == {Refusal}
    assert [row.state for row in path[-1][1].of("line-clear")] == ["entered"]
    Replay(stepper).run(path, Random(1))
