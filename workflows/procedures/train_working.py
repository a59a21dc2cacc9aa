"""What the state of the line calls for, so that an SM never has to know which form they need.

It reads holds alone, so that any kind's guidance can ask it.
"""

import re
from collections.abc import Iterator

from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.groups import Group, is_on
from workflows.engine.models import Held
from workflows.engine.procedure import KINDS, Due, Procedure
from workflows.engine.refusals import Lead
from workflows.engine.situation import Holding, Situation
from workflows.network.models import GearKind, Route, place_of
from workflows.network.yard import Yard
from workflows.procedures.lines import Line
from workflows.wording import say, some_of

# The network does not say which signals are Outer, Home or Routing. A description that says so is believed, and it
# decides only what a page offers first, never what a rule allows.
AN_APPROACH = re.compile(r"home|outer|routing", re.IGNORECASE)
NOT_AN_APPROACH = re.compile(r"starter|shunt|calling|last stop", re.IGNORECASE)
REASONS: dict[str, str] = {GearKind.BLOCK_INSTRUMENT: "block_instrument", GearKind.IBS_SIGNAL: "ibs"}


def authority_for(situation: Situation, route: Route, train: str = "", *, standing: bool = False) -> Lead:
    """Where to go for this train's authority over this route: a form to open, or a record that must move first.

    A train that is `standing` at the signal is past the station in rear, and can no longer be warned there.
    """
    named = {"train": train} if train else {}
    if section := situation.yard.section(route.section_id or ""):
        line = Line.leaving(section, route.station_id)
        if held := line.suspensions(situation):
            if ticket := _open_for(train, "ticket", route.station_id, situation, section=section.code):
                return Lead.to(ticket.number)
            if held[0].state != "suspended":
                return Lead.to(held[0].number)
            return Lead(say("Ask Line Clear"), kind="ticket", given={"section": section.code, **named})
        if is_on(Group.SUSPENSION, situation.yard, *section.ends) and (defects := line.defects_that_suspend(situation)):
            return _suspend(line, defects, situation.yard)
    elif held := situation.on([route.signal], Held.WARNED_OF):
        if form := _open_for(train, "advance-authority", route.station_id, situation, signal=route.signal):
            return Lead.to(form.number)
        if held[0].state == "warning" and not standing:
            warning = situation.record(KINDS[held[0].kind], held[0].number)
            given = {"rear_warning": warning.pk, "route": route.ref, **named}
            return Lead(say("Make a route ready"), kind="advance-authority", given=given)
    return Lead(say("Issue T/369(3b)"), kind="authority", given={"route": route.ref, **named})


def what_the_rules_require(record: Procedure, situation: Situation) -> Iterator[Due]:
    """The working that this record's gear, being out of use, now calls for and that nobody has begun."""
    yield from suspensions_called_for(record, situation)
    yard = situation.yard
    unwarned = [
        ref
        for ref in yard.signals_kept_by(*record.covers)
        if place_of(ref) == record.station_id and is_an_approach(yard, ref) and not situation.on([ref], Held.WARNED_OF)
    ]
    if unwarned and yard.sections_at(record.station_id) and is_on(Group.REAR_WARNING, yard, record.station_id):
        words = say(
            "Have the station in rear warn trains of {gear} (GR 3.69(1)).",
            gear=some_of([situation.named([ref]) for ref in unwarned], 12),
        )
        given = {"gear": unwarned[0]} if len(unwarned) == 1 else {}
        advise = Lead(say("Advise the station in rear"), kind="rear-warning", given=given)
        yield Due(STATION_MASTER, words, (advise,), waits=True)


def is_named_an_approach(yard: Yard, ref: str) -> bool:
    signal = yard.gear(ref)
    return bool(signal and AN_APPROACH.search(signal.description))


def is_an_approach(yard: Yard, ref: str) -> bool:
    signal = yard.gear(ref)
    if signal is None or signal.kind != GearKind.SIGNAL or NOT_AN_APPROACH.search(signal.description):
        return False
    return not any(route.section_id for route in yard.routes_over(ref) if route.signal == ref)


def suspensions_called_for(record: Procedure, situation: Situation) -> Iterator[Due]:
    yard = situation.yard
    for section in filter(None, map(yard.section, dict.fromkeys(map(place_of, record.covers)))):
        each_way = (Line.of(section, end) for end in section.ends)
        defects = {line: line.defects_that_suspend(situation) for line in each_way if not line.suspensions(situation)}
        wanting = {line: held for line, held in defects.items() if any(each.number == record.number for each in held)}
        if wanting and is_on(Group.SUSPENSION, yard, *section.ends):
            line = next(iter(wanting)) if len(wanting) == 1 else Line(section)
            words = say(
                "Trains on {line} now need Line Clear by telephone, and a ticket (GR 9.12, 14.13, 14.14).",
                line=line.words,
            )
            suspend = _suspend(line, next(iter(wanting.values())), yard)
            yield from (Due(party, words, (suspend,)) for party in (STATION_MASTER, OTHER_SM))


def _suspend(line: Line, defects: list[Holding], yard: Yard) -> Lead:
    gear = yard.gear(defects[0].on)
    assert gear is not None
    given = {"section": line.section.code, "reason": REASONS.get(gear.kind, "all_signals")}
    if line.towards:
        given["towards"] = line.towards
    return Lead(say("Suspend normal working"), kind="suspension", given=given)


def _open_for(train: str, kind: str, station: str, situation: Situation, **columns: str) -> Procedure | None:
    """This station's open record of this kind for the train, if it has one."""
    held = situation.at(station, Held.OPEN) if train else []
    records = situation.records(KINDS[kind], (each.number for each in held if each.kind == kind))
    wanted = {"station_id": station, "train": train, **columns}
    return next((each for each in records if all(getattr(each, name) == wanted[name] for name in wanted)), None)
