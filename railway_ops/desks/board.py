"""The Controller's board: each line in order, with what is out of use on it. And whom Fault Control rings."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from railway_ops.web.kinds import site_of
from workflows.engine import queries
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.network.models import Interlocking, Section, Working, is_unlisted, name_of, place_of
from workflows.staff.models import Role
from workflows.wording import say

# A shape and a word for each, so that colour is never the only sign.
MARKS = {
    Held.SUSPENDED: ("◆", say("Suspended")),
    Held.DISCONNECTED: ("■", say("Disconnected")),
    Held.DEFECTIVE: ("×", say("Failed")),
    Held.SUSPECT: ("▲", say("Suspect")),
    Held.WATCHED: ("▲", say("At ON")),
}


@dataclass
class Trouble:
    what: str
    shape: str
    word: str
    record: Procedure
    gear: list[str] = field(default_factory=list)

    @property
    def since(self) -> datetime:
        return site_of(self.record).out_since(self.record)


@dataclass
class Stop:
    code: str
    name: str
    troubles: list[Trouble]
    onward: Section | None = None
    onward_troubles: list[Trouble] = field(default_factory=list)

    @property
    def likeness(self) -> str:
        """With the network's edition, all that its drawing depends on."""
        troubles = [
            [(each.what, each.word, each.record.number, each.since, each.gear) for each in troubles]
            for troubles in (self.troubles, self.onward_troubles)
        ]
        return repr((self.code, self.onward and self.onward.code, troubles))

    @property
    def onward_words(self) -> str:
        if self.onward is None or self.onward.working == Working.ABSOLUTE:
            return ""
        return "IB" if self.onward.has_intermediate_block else say("Auto")


def lines(stations: Collection[str], situation: StoredSituation) -> list[list[Stop]]:
    yard = situation.yard
    yard.survey(*stations)
    troubles = _troubles(stations, situation)
    left = {section.code: section for code in sorted(stations) for section in yard.sections_at(code)}
    found = []
    while left:
        # Start where no section leads in, if there is such a place: a ring has none.
        arrivals = {section.to_station_id for section in left.values()}
        section: Section | None = min(left.values(), key=lambda each: each.from_station_id in arrivals)
        line = []
        while section:
            del left[section.code]
            start, code = yard.station(section.from_station_id), section.to_station_id
            line.append(Stop(start.code, start.called, troubles[start.code], section, troubles[section.code]))
            section = next((each for each in left.values() if each.from_station_id == code), None)
        found.append([*line, Stop(code, yard.station(code).called, troubles[code])])
    drawn = {stop.code for line in found for stop in line}
    alone = [[Stop(code, yard.station(code).called, troubles[code])] for code in sorted(set(stations) - drawn)]
    # A halt has no signalling to watch. If it ever has trouble it comes last, so that no station moves for it.
    worked = [line for line in alone if yard.station(line[0].code).interlocking != Interlocking.NONE]
    halts = [line for line in alone if line not in worked and line[0].troubles]
    return sorted(found, key=len, reverse=True) + worked + halts


def _troubles(stations: Collection[str], situation: StoredSituation) -> dict[str, list[Trouble]]:
    held = [
        holding
        for code in stations
        for holding in situation.at(code, *MARKS)
        if code in situation.yard.seeing(holding.on)
    ]
    records = {record.number: record for record in situation.of_any_kind(each.number for each in held)}
    failed = {holding.on for holding in held if holding.what == Held.DEFECTIVE}
    found: dict[tuple[str, str], Trouble] = {}
    for holding in dict.fromkeys(held):
        if holding.what != Held.WATCHED or holding.on not in failed:
            record = records[holding.number]
            shape, word = MARKS[Held(holding.what)]
            trouble = Trouble(holding.what, shape, site_of(record).board_words(record) or word, record)
            trouble = found.setdefault((place_of(holding.on), holding.number), trouble)
            if holding.what != Held.SUSPENDED:
                trouble.gear.append(str(say("Unlisted gear")) if is_unlisted(holding.on) else name_of(holding.on))
    by_place = defaultdict(list)
    for (place, _), trouble in sorted(found.items(), key=lambda item: (bool(item[1].gear), item[1].record.began_at)):
        by_place[place].append(trouble)
    return by_place


def whom_to_ring(stations: Collection[str], situation: StoredSituation) -> dict[str, list[tuple[str, str]]]:
    """Each station's Maintainers, its Supervisor and then its SM, with their numbers."""
    divisions = {code: situation.yard.station(code).division_id for code in stations}
    people = queries.posted_at(divisions, [Role.MAINTAINER, Role.SUPERVISOR]) if stations else []
    people.sort(key=lambda each: each.role == Role.SUPERVISOR)
    return {
        code: [(f"{each.name}, {each.designation}", each.phone) for each in people if code in each.stations]
        + [(say("The SM at {code}", code=code), situation.yard.station(code).phone)]
        for code in stations
    }
