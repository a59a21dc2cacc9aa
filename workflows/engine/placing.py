"""Working out where a record about gear belongs, and which gear it covers."""

from collections.abc import Iterable

from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.inputs import Text
from workflows.engine.models import Record
from workflows.engine.references import StationCode
from workflows.engine.refusals import Refused
from workflows.engine.situation import Situation
from workflows.network.models import UNLISTED, is_unlisted, name_of, place_of
from workflows.wording import listed, say, sentence

WHICH_END = StationCode("Station", optional=True, hint="For gear in a section, the end where you are working.")
GEAR_TEXT = Text("Name the gear that is not on the list", optional=True)


def place(act: Act, refs: list[str]) -> None:
    """Put the record at the station that sees all this gear: for a section, the end where its opener works."""
    record, seeing = act.record, [act.yard.seeing(ref) for ref in refs]
    ends = [station for station in seeing[0] if all(station in stations for stations in seeing)]
    if not ends:
        raise Refused.invalid(gear=say("No one station sees all of this gear."))
    if act["station"]:
        if act["station"] not in ends:
            raise Refused.invalid(station=say("This gear belongs to {items}.", items=listed(ends, "or")))
        ends = [act["station"]]
    own = []
    for end in ends:
        record.station_id = end
        if any(party.role_of(act.actor, record) for party in act.step.by):
            own.append(end)
    if len(own) > 1:
        raise Refused.invalid(
            station=say("You work at both {items}. Say which station this is for.", items=listed(own))
        )
    # With no end of their own, the check of the role that comes next refuses them.
    record.station_id = (own or ends)[0]


def place_in_section(act: Act) -> None:
    """For a record about a whole section, which belongs to the end that opens it."""
    place(act, [act["section"]])
    act.record.stations = sorted(act.yard.ends_of(act["section"]), key=lambda end: end != act.record.station_id)


def cover(record: Record, situation: Situation, refs: Iterable[str], gear_text: str = "") -> None:
    yard = situation.yard
    record.covers = yard.whole(*refs)
    seeing = (station for ref in record.covers for station in yard.seeing(ref))
    record.stations = list(dict.fromkeys([record.station_id, *seeing]))
    record.about = sentence(situation.named(record.covers, unlisted=gear_text))


def check_unlisted(act: Act, refs: list[str]) -> None:
    unlisted = list(filter(is_unlisted, refs))
    if len(unlisted) > 1:
        raise Refused.invalid(gear=say("One record can have only one gear that is not on the list."))
    if unlisted and not act["gear_text"]:
        raise Refused.invalid(gear_text=say("Name the gear that is not on the list."))
    if not unlisted:
        act.stated.pop("gear_text", None)


def tell_unlisted_apart(act: Act) -> None:
    """No two unlisted gears are the same, so each is known by the record that first named it."""
    record = act.record
    record.covers = [ref + record.number if name_of(ref) == UNLISTED else ref for ref in record.covers]
    if any(map(is_unlisted, record.covers)):
        act.flag(Flag.UNLISTED_GEAR)


def rename_unlisted(act: Act) -> None:
    """For a correction of `gear_text`, which is part of what the record is about."""
    record = act.record
    if not any(map(is_unlisted, record.covers)):
        raise Refused.invalid(field=say("All of this record's gear is on the list."))
    record.about = sentence(act.situation.named(record.covers, unlisted=act["value"]))


def as_stated(ref: str) -> str:
    """Covered gear as a person names it: unlisted gear is PLACE/? again."""
    return f"{place_of(ref)}/{UNLISTED}" if is_unlisted(ref) else ref
