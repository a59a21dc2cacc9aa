"""What the engine does with a mistake in a procedure's own code."""

import pytest

from tests.cast import ask, fail, refused, secure, sm
from workflows import clock
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.archive import load_actor, stored_situation
from workflows.engine.procedure import KINDS
from workflows.procedures.interlocks import not_secured

pytestmark = pytest.mark.usefixtures("railway")


def remark_on(paper):
    record = paper.record
    return Act(record, record.steps["remark"], load_actor(sm.user), stored_situation(), clock.now(), STATION_MASTER)


def test_a_misspelt_input_is_an_error_and_one_left_out_is_none():
    act = remark_on(fail())
    assert act["no_disconnection_because"] is None
    with pytest.raises(KeyError, match="no_disconection_because"):
        act["no_disconection_because"]


def test_a_caused_step_obeys_its_rules_unless_it_is_excused_by_name():
    act, notice = remark_on(secure()), ask().record
    with refused("still-secured"):
        act.cause(notice, "allow")
    assert act.cause(notice, "allow", excused=[not_secured]).state == "allowed"


def test_a_kind_made_of_several_parts_joins_the_shared_table_once():
    assert {str(kind.objects.filter(number="x").query).count(" JOIN ") for kind in KINDS.values()} == {1}
