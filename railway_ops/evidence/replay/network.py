"""The network as it was. Its tables hold only the present, but the ledger has every row that each load changed."""

from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from workflows.engine.scope import near
from workflows.ledger.models import Entry
from workflows.ledger.writing import INSTALLATION
from workflows.network.diagrams.models import Diagram
from workflows.network.diagrams.plan import Plan
from workflows.network.models import Gear, Route, Section, Station, place_of
from workflows.network.yard import Yard

Part = Station | Section | Gear | Route
# The names under which a load's entry has them.
TABLES = {Station: "stations", Section: "sections", Gear: "gear", Route: "routes"}
ALWAYS = datetime.min.replace(tzinfo=UTC)


class Version(NamedTuple):
    since: datetime
    part: Part


class PastNetwork:
    """All that some stations' yards are drawn from."""

    def __init__(self, stations: Collection[str], today: Yard) -> None:
        self.today = today
        self._diagrams = list(Diagram.objects.filter(station__in=stations).order_by("pk"))
        parts = list(_parts(stations, today))
        self._versions: list[list[Version]] = [[] for _ in parts]
        known: set[str] = set()
        for load in Entry.objects.filter(chain=INSTALLATION, subject="network").order_by("seq").iterator():
            changes = load.content["changes"]
            new = set(changes.get("stations", ())) - known
            known |= new
            for part, versions in zip(parts, self._versions, strict=True):
                if row := changes.get(TABLES[type(part)], {}).get(part.pk):
                    # An old register tells of years before a station was loaded. Its first load stands for those.
                    is_first = new.issuperset(today.ends_of(place_of(part.pk)))
                    versions.append(Version(ALWAYS if is_first else load.at, _as_loaded(type(part), row)))
        for part, versions in zip(parts, self._versions, strict=True):
            if not versions:  # It was written straight into its table, so only its present is known.
                versions.append(Version(ALWAYS, part))

    def yard_at(self, moment: datetime) -> Yard:
        in_force = ([each.part for each in versions if each.since <= moment] for versions in self._versions)
        return Yard(parts[-1] for parts in in_force if parts)

    def plans_at(self, moment: datetime) -> dict[str, Plan | None]:
        latest = {each.station_id: each for each in self._diagrams if each.since <= moment}
        return {station: each.plan for station, each in latest.items()}

    def changes(self, start: datetime, end: datetime) -> list[tuple[datetime, str, bool]]:
        """When, at which place, and whether it was to its diagram."""
        loaded = {(each.since, place_of(each.part.pk), False) for versions in self._versions for each in versions}
        drawn = {(each.since, each.station_id, True) for each in self._diagrams}
        return sorted(each for each in loaded | drawn if start <= each[0] < end)


def _parts(stations: Collection[str], yard: Yard) -> Iterator[Part]:
    """The next stations' too, since their points and routes may keep a signal in the section at ON."""
    around = near(stations, yard)
    sections = {section for code in stations for section in yard.sections_at(code)}
    yield from sections
    yield from Station.objects.filter(code__in=around)
    yield from Gear.objects.filter(place__in=[*around, *(section.code for section in sections)])
    yield from Route.objects.filter(station__in=around)


def _as_loaded(table: type[Part], row: Mapping[str, Any]) -> Part:
    """A column that a later release added is in no earlier load, and keeps its default."""
    return table(**{column.attname: row[column.name] for column in table._meta.concrete_fields if column.name in row})
