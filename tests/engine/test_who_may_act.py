"""Every person against every step in every state, held to a table written out by hand from the orders."""

import pytest
from django.db import transaction

from tests import cast
from tests.engine.reaching import REACH
from tests.engine.table import OPENERS, STEPS
from workflows.engine.history import entries_of
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import Refused

# What each person is to a record of Rafiganj. Those who cannot see it have no entry.
PARTS = {
    cast.sm: {"sm", "staff"},
    cast.relief: {"staff"},
    cast.esm2: {"maintainer", "staff"},
    cast.supervisor: {"supervisor", "staff"},
    cast.controller: {"controller", "staff"},
    cast.fault: {"fault", "staff"},
    cast.officer: {"officer", "staff"},
}
ALSO = {
    "auto-signal": {cast.sm_imge: {"other", "staff"}},
    "reset": {cast.sm_imge: {"other", "staff"}},
    "direction": {cast.sm_jhn: {"other", "staff"}},
    "line-clear": {cast.sm_jhn: {"other", "staff"}},
    "rear-warning": {cast.sm_jhn: {"other", "staff"}},
    "advance-authority": {cast.sm_jhn: {"other", "staff"}, cast.pilot: {"pilot"}},
    "suspension": {cast.sm_imge: {"other", "staff"}},
    "ticket": {cast.sm_jhn: {"other", "staff"}, cast.pilot: {"pilot"}},
    "authority": {cast.pilot: {"pilot"}},
    "report": {cast.pilot: {"pilot"}},
}
OUTSIDERS = [cast.sm_jhn, cast.sm_imge, cast.stranger, cast.officer_dnr, cast.pilot, cast.pilot2]


BROWSING = (cast.sm, cast.esm2, cast.sm_imge, cast.sm_jhn, cast.pilot)


def outcome(attempt):
    """The first of the checks on who and when that refuses an empty request, or 'allowed'."""
    with transaction.atomic():
        try:
            attempt()
            code = "allowed"
        except Refused as refusal:
            code = refusal.code if refusal.code in ("not-found", "wrong-role", "wrong-state") else "allowed"
        transaction.set_rollback(True)
    return code


def parts_of(person, record):
    parts = (PARTS | ALSO.get(record.kind, {})).get(person)
    # A form is a Loco Pilot's to see only once it is issued to them.
    if parts is None or ("pilot" in parts and record.get("loco_pilot") == ""):
        return None
    authors = {entry.content["actor"]["user"] for entry in entries_of(record.number)}
    return parts | ({"author"} if person.user in authors else set())


def expected(parts, who, states, state):
    if parts is None:
        return "not-found"
    if parts.isdisjoint(who.split()):
        return "wrong-role"
    return "allowed" if states == "*" or state in states.split() else "wrong-state"


def test_the_table_names_every_step_and_state_that_there_is():
    for name, kind in KINDS.items():
        assert set(REACH[name]) == set(kind.STATES)
        assert set(STEPS[name]) == {step.name for step in kind.steps.values() if step.by and not step.opens}


@pytest.mark.parametrize(("kind", "state"), [(kind, state) for kind in REACH for state in REACH[kind]])
def test_each_step_is_for_its_own_party_in_its_own_states(railway, kind, state):
    record = REACH[kind][state]().now
    assert record.state == state
    for person in [*PARTS, *OUTSIDERS]:
        parts = parts_of(person, record)
        wanted = {step: expected(parts, *row, state) for step, row in STEPS[kind].items()}
        found = {
            step: outcome(lambda step=step, person=person: person.take(record, step, pin=None, relayed_from="Caller"))
            for step in wanted
        }
        assert (person, found) == (person, wanted)

        browser = person.browser()
        assert browser.get(record.page).status_code == (404 if parts is None else 200)
        for step in (step for step in wanted if parts and step != "correct" and person in BROWSING):
            page = browser.get(f"{record.page}/{step}")
            assert page.status_code == 200
            assert wanted[step] == "allowed" or b"data-step" not in page.content, (person, step)


@pytest.mark.parametrize("kind", OPENERS)
def test_each_kind_is_opened_only_by_its_own_role(railway, kind):
    for person in [*PARTS, cast.pilot]:
        found = outcome(lambda person=person: person.open(kind))
        assert (person, found) == (person, "allowed" if person.user in OPENERS[kind].split() else "wrong-role")
        assert person.browser().get(f"/new/{kind}").status_code in (200, 403, 404)
