"""The steps taken at some stations, in order, for another system. The API's feed and webhooks both read this."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.db.models import Q

from workflows.engine.archive import StoredArchive
from workflows.engine.procedure import kind_of
from workflows.engine.serializers import particulars
from workflows.ledger.following import Cursor
from workflows.ledger.models import Entry
from workflows.ledger.writing import station_chain
from workflows.network.models import Section

# How many entries a page looks at. It has fewer changes if some of them are not for its reader.
PAGE = 100


class Page(NamedTuple):
    changes: list[dict[str, Any]]
    cursor: Cursor
    more: bool


class Feed:
    """Of the records that these stations see. With no `kinds`, of every kind."""

    def __init__(self, stations: Collection[str], kinds: Collection[str] = ()) -> None:
        self.stations, self.kinds = frozenset(stations), kinds
        # A section's record is written in the chain of one end, and seen at both.
        sections = Section.objects.filter(Q(from_station__in=stations) | Q(to_station__in=stations))
        ends = sections.values_list("from_station", "to_station")
        self.chains = set(map(station_chain, self.stations.union(*ends)))

    def end(self) -> Cursor:
        return Cursor.at_the_end(self.chains)

    def after(self, cursor: Cursor) -> Page:
        """Raises `following.Lost`."""
        entries, cursor, more = cursor.read_on(self.chains, PAGE)
        numbers = set(filter(self._is_wanted, {entry.subject for entry in entries}))
        seen = [each for each in StoredArchive().of_any_kind(numbers) if not self.stations.isdisjoint(each.stations)]
        records = {each["number"]: each for each in particulars(seen)}
        return Page([_change(each, records[each.subject]) for each in entries if each.subject in records], cursor, more)

    def _is_wanted(self, subject: str) -> bool:
        kind = kind_of(subject)
        return kind is not None and (not self.kinds or kind.KIND in self.kinds)


def _change(entry: Entry, record: dict[str, Any]) -> dict[str, Any]:
    content = entry.content
    return {
        "id": entry.digest,
        "type": f"{record['kind']}.{content['step']}",
        "at": content["at"],
        "recorded": content["recorded"],
        "by": content["actor"],
        "moved_to": content["changes"].get("state"),
        "record": record,
    }
