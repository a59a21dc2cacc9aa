"""The stations that an office page is about: one division, or all that the reader has."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import Http404

from workflows.engine.actor import Actor
from workflows.engine.procedure import Procedure
from workflows.network.models import Division, Station
from workflows.staff.models import Role
from workflows.wording import listed, say

P = TypeVar("P", bound=Procedure)


@dataclass
class Scope:
    stations: dict[str, Station]
    offered: list[str]

    @classmethod
    def of(cls, actor: Actor, roles: Collection[Role], division: str | None, one: bool = False) -> Self:
        """With `one`, a reader of several divisions who has chosen none is given the first."""
        codes = frozenset().union(*map(actor.stations, roles))
        theirs = list(Station.objects.filter(code__in=codes).select_related("division").order_by("code"))
        offered = sorted({station.division_id for station in theirs})
        if not offered or (division and division not in offered):
            raise Http404
        division = division or (offered[0] if one else None)
        return cls({each.code: each for each in theirs if division in (None, each.division_id)}, offered)

    @classmethod
    def of_division(cls, code: str) -> Self:
        return cls(Station.objects.filter(division=code).select_related("division").order_by("code").in_bulk(), [code])

    def only(self, code: str) -> Self:
        return replace(self, stations={code: self.stations[code]})

    @property
    def divisions(self) -> list[Division]:
        return sorted({station.division for station in self.stations.values()}, key=str)

    @property
    def code(self) -> str:
        """The division, if there is only one."""
        return self.divisions[0].code if len(self.divisions) == 1 else ""

    @cached_property
    def is_whole(self) -> bool:
        return not Station.objects.filter(division__in=self.divisions).exclude(code__in=self.stations).exists()

    @property
    def name(self) -> str:
        if not self.is_whole:
            return say("Only {stations}", stations=listed(self.stations))
        return say("{code} division", code=self.code) if self.code else listed(map(str, self.divisions))

    def is_whole_for(self, stations: Collection[str]) -> bool:
        """Whether these stations take in all of one division, as they must for whoever signs for it."""
        return bool(self.code) and self.stations.keys() <= set(stations) and self.is_whole

    def own(self, kind: type[P]) -> QuerySet[P]:
        """A record counts at its own station alone, though both ends of a section see it."""
        return QuerySet(kind).filter(kind=kind.KIND, station__in=self.stations)

    def register(self, kind: type[Procedure], **filters: Any) -> str:
        # A reader may see more stations than these in another role, and the register would show them all.
        some = {} if self.is_whole else {"station" if len(self.stations) == 1 else "among": " ".join(self.stations)}
        given = {name: value for name, value in {"division": self.code, **some, **filters}.items() if value}
        return f"/registers/{kind.KIND}?{urlencode(given)}"
