"""Moving through the moments. Each yard is worked out and drawn by the desk's own code, given the holds of the time."""

from collections.abc import Callable, Iterable
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from railway_ops.evidence.replay.moments import Moment, Standing, moments_of
from railway_ops.evidence.replay.network import PastNetwork
from railway_ops.evidence.replay.reel import Reel
from railway_ops.evidence.timeline import Timeline
from railway_ops.yards.figure import Figure
from railway_ops.yards.states import states_at
from railway_ops.yards.tags import to_history
from workflows.engine.archive import StoredArchive
from workflows.engine.situation import Holding, Situation
from workflows.network.models import Station
from workflows.network.yard import StoredYard

Counting = Callable[[Iterable[Moment], int], Iterable[Moment]]


class PastHolds(StoredArchive):
    """Only its holdings are of the past. They are all that a yard asks."""

    def __init__(self) -> None:
        super().__init__()
        self._seqs: dict[int, int] = {}
        self._in_force: dict[int, Standing] = {}

    def take(self, standing: Standing) -> list[str]:
        """Gives the stations at which something may have changed."""
        pk = standing.record.pk
        # Where a record's times are out of order, an earlier step does not undo a later one.
        if standing.seq < self._seqs.get(pk, 0):
            return []
        self._seqs[pk] = standing.seq
        before = self._in_force.pop(pk, None)
        if standing.claims:
            self._in_force[pk] = standing
        return [*standing.stations, *(before.stations if before else ())]

    def holdings(self, stations: Iterable[str]) -> dict[str, list[Holding]]:
        oldest_first = [self._in_force[pk] for pk in sorted(self._in_force)]
        return {
            station: [
                Holding(*claim, each.record.number, each.record.kind, "")
                for each in oldest_first
                if station in each.stations
                for claim in each.claims
            ]
            for station in stations
        }


class Player:
    """The railway at one moment, which moves only forwards."""

    def __init__(self, replay: "Replay") -> None:
        self.replay, self.holds = replay, PastHolds()
        self._read_network(replay.moments[0])

    def _read_network(self, moment: Moment) -> None:
        network, self.edition = self.replay.network, moment.name
        self.yard, self.plans = network.yard_at(moment.recorded), network.plans_at(moment.recorded)

    def move_to(self, moment: Moment) -> set[str]:
        """Gives the stations at which something may have changed."""
        if moment.changes_network:
            self._read_network(moment)
            return set(self.replay.codes)
        return {station for standing in moment.standings for station in self.holds.take(standing)}

    def figure(self, code: str) -> Figure:
        situation, today = Situation(self.yard, self.holds), self.replay.network.today
        # A late entry may name gear that was put on the list only afterwards.
        unknown = (ref for ref in situation.at(code).by_gear if self.yard.gear(ref) is None)
        self.yard.add(list(filter(None, map(today.gear, unknown))))
        states, report = states_at(situation, code), to_history()
        if self.replay.is_offline:
            states, report = {ref: state._replace(number="") for ref, state in states.items()}, ""
        return Figure(self.yard.station(code), self.plans.get(code), self.yard, states, report=report)


class Replay:
    def __init__(self, timeline: Timeline, is_offline: bool = False) -> None:
        """Offline, nothing leads to the site."""
        self.start, self.end, self.is_offline = timeline.start, timeline.end, is_offline
        self.codes = list(dict.fromkeys(timeline.stations))
        self.network = PastNetwork(self.codes, StoredYard())
        self.moments = moments_of(timeline, self.network)

    def place_of(self, name: str) -> int:
        """Which moment this is; or the first, if none is."""
        return next((place for place, moment in enumerate(self.moments) if moment.name == name), 0)

    def yards_at(self, place: int) -> list[tuple[Station, SafeString]]:
        player = Player(self)
        for moment in self.moments[: place + 1]:
            player.move_to(moment)
        return [(figure.station, _drawn(figure)) for figure in map(player.figure, self.codes)]

    def reel(self, counting: Counting = lambda moments, total: moments) -> dict[str, Any]:
        """Every yard at every moment, for `replay.js`."""
        player, reel = Player(self), Reel(self.codes)
        for place, moment in enumerate(counting(self.moments, len(self.moments))):
            changed = player.move_to(moment)
            for code in (code for code in self.codes if code in changed or place == 0):
                figure = player.figure(code)
                if (likeness := figure.likeness(player.edition)) not in reel:
                    reel.keep(likeness, _drawn(figure))
                reel.show(code, place, likeness)
        return reel.as_json()


def _drawn(figure: Figure) -> SafeString:
    return render_to_string("yards/figure.html" if figure.plan else "replay/undrawn.html", {"figure": figure})
