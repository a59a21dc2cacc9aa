"""Was any gear disconnected while the key was out? It is judged on the times as last corrected."""

from datetime import datetime
from math import inf
from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.procedures.disconnection import Disconnection

if TYPE_CHECKING:
    from workflows.procedures.relay_room.key import RelayRoom


def while_out(key: "RelayRoom", act: Act) -> list[str]:
    """The numbers of the station's disconnections that were in force at any moment from its issue to its return."""
    assert key.issued_at is not None
    situation, station = act.situation, key.station_id
    in_force = [holding.number for holding in situation.at(station, Held.DISCONNECTED)]
    ended = situation.archive.finished_since(Disconnection.KIND, station, key.issued_at)
    # The archive does not yet know what this very step has done to one.
    changed = [each.record.number for each in act.trail]
    issued = _moment(act, key, "issued_at")
    back = _moment(act, key, next(name for name in key.OUT_UNTIL if getattr(key, name)))
    return [
        notice.number
        for notice in situation.records(Disconnection, [*ended, *in_force, *changed])
        if notice.station_id == station
        and notice.allowed_at
        and _moment(act, notice, "allowed_at") < back
        and (not notice.has_ended or issued < _moment(act, notice, "finished_at", set_with="ended_at"))
    ]


def _moment(act: Act, record: Procedure, column: str, set_with: str = "") -> tuple[datetime, float]:
    """A sort key for this column's time. Steps in the same second sort in ledger order, with an unsaved one last."""
    entries = (each.entry for each in act.story(record) if each.changes.get(set_with or column))
    return getattr(record, column), next(entries, {}).get("seq", inf)
