"""What each circular asks at each station, and how that stands. It is worked out afresh, so new gear is picked up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from django.db.models import Q

from railway_ops.office.scope import Scope
from workflows import clock
from workflows.engine.refusals import Lead
from workflows.engine.scope import near
from workflows.network.circulars import Adoption
from workflows.network.models import Gear, Interlocking, Section, Station
from workflows.network.shipped_circulars import in_words
from workflows.network.yard import Yard
from workflows.oversight.endorsements import Endorsement
from workflows.procedures.inspection import CHECKS, RETURNED, VERIFIED, CheckName, Inspection, Result
from workflows.procedures.inspection.checks import is_electronic, workings_meet
from workflows.procedures.inspection.record import subject_of
from workflows.procedures.inspection.terms import OBSERVATIONS, answered
from workflows.wording import Terms, joined, listed, say


class Standing(Terms):
    """The worst comes first, and speaks for the station."""

    FAILED = "failed", say("Failed the check")
    OVERDUE = "overdue", say("Overdue")
    PENDING = "pending", say("Pending")
    TO_VERIFY = "to_verify", say("To be verified")
    FAILED_EXEMPT = "failed_exempt", say("Failed, and exempt")
    DONE = "done", say("Done")
    EXEMPT = "exempt", say("Exempt")


WORST_FIRST = list(Standing)
EXEMPTED = (Standing.EXEMPT, Standing.FAILED_EXEMPT)
SETTLED = (Standing.DONE, *EXEMPTED)
TONES = {Standing.FAILED: "danger", Standing.OVERDUE: "danger", Standing.DONE: "good", Standing.EXEMPT: "good"}


@dataclass
class Item:
    """One check of one thing."""

    subject: str
    words: str
    given: dict[str, str]
    latest: Any = None
    exemption: Endorsement | None = None
    standing: Standing = Standing.PENDING
    questions: list[Any] = field(default_factory=list)

    @property
    def lead(self) -> Lead:
        return Lead(say("Record a check"), kind=Inspection.KIND, given=self.given)

    @property
    def observations(self) -> list[tuple[str, str]]:
        if self.questions:
            return list(answered(self.questions, self.latest.observed["answers"]))
        shown = ((OBSERVATIONS[name], value) for name, value in self.latest.observed.items() if name not in self.given)
        return [(each.label, each.show(value)) for each, value in shown]

    @property
    def tone(self) -> str:
        return TONES.get(self.standing, "warning")


@dataclass
class Work:
    """One circular at one station."""

    adoption: Adoption
    station: Station
    items: list[Item] = field(default_factory=list)

    @property
    def title(self) -> str:
        return in_words(self.adoption.circular.title)

    @property
    def settled(self) -> int:
        return sum(item.standing in SETTLED for item in self.items)

    @property
    def standing(self) -> Standing:
        worst = min((item.standing for item in self.items), key=WORST_FIRST.index)
        return Standing.OVERDUE if worst == Standing.TO_VERIFY and self.is_overdue else worst

    @property
    def tone(self) -> str:
        return TONES.get(self.standing, "warning")

    @property
    def is_overdue(self) -> bool:
        return self.adoption.due < clock.today() and self.settled < len(self.items)


def _places(check: str, circular: str, station: Station, yard: Yard) -> Iterator[dict[str, str]]:
    """Where a check applies at a station. A tie tamper's notice is made for each work, and is never owed."""
    sections = yard.sections_at(station.code)
    # Gear in a section is listed at one end, though either may check it.
    own = [station.code, *(section.code for section in sections if section.from_station_id == station.code)]
    gear = [each for place in own for each in yard.gear_in(place) if each.kind in CHECKS[check].gear]
    match check:
        case CheckName.POINT_CIRCUIT if is_electronic(station):
            yield {}
        case CheckName.VDU_LOGIC if is_electronic(station):
            yield from ({"gear": each.ref} for each in gear if each.ref == min(yard.whole(each.ref)))
        case CheckName.CRANK_HANDLE | CheckName.GATE_TIMER:
            yield from ({"gear": each.ref} for each in gear)
        case CheckName.TERRITORY_BOARD if workings_meet(sections):
            yield from ({"section": section.code} for section in sections)
        case CheckName.IBS_AUDIT:
            yield from ({"section": section.code} for section in sections if section.has_intermediate_block)
        case CheckName.CHECKLIST if station.interlocking != Interlocking.NONE:
            yield {"circular": circular}


@lru_cache(4096)
def _words(check: str, gear: tuple[tuple[str, str], ...], section: str | None) -> str:
    """Cached, since building the sentence is slow and the same names of gear recur from station to station."""
    named = listed(Gear(ref=f"/{name}", kind=kind) for kind, name in gear)
    return joined([CheckName(check).label, named or section], ": ")


def _items(adoption: Adoption, station: Station, yard: Yard) -> Iterator[Item]:
    for check in adoption.circular.checks:
        for where in _places(check, adoption.circular_id, station, yard):
            covers = yard.whole(where["gear"]) if "gear" in where else []
            part = where.get("section") or where.get("circular", "")
            things = tuple((gear.kind, gear.name) for gear in map(yard.gear, covers) if gear)
            given = {"check": check, "station": station.code, **where}
            subject, words = subject_of(check, station.code, covers, part), _words(check, things, where.get("section"))
            yield Item(subject, words, given, questions=adoption.circular.checklist if "circular" in where else [])


def _standing(item: Item, adoption: Adoption) -> Standing:
    latest = item.latest
    # A failure is never hidden by an exemption that was given before it.
    if latest and latest.result == Result.FAIL:
        return Standing.FAILED_EXEMPT if item.exemption and latest.began_at <= item.exemption.at else Standing.FAILED
    if item.exemption:
        return Standing.EXEMPT
    if latest and latest.state != RETURNED:
        return Standing.DONE if latest.state == VERIFIED else Standing.TO_VERIFY
    return Standing.OVERDUE if adoption.due < clock.today() else Standing.PENDING


def _what_is_checked(scope: Scope) -> Yard:
    """A zone's whole yards, with their routes, take seconds to read. Checks are owed for a few kinds of gear."""
    sections = list(Section.objects.filter(Q(from_station__in=scope.stations) | Q(to_station__in=scope.stations)))
    kinds = {kind for name, check in CHECKS.items() if name != CheckName.TIE_TAMPER for kind in check.gear}
    gear = Gear.objects.filter(place__in=[*scope.stations, *(section.code for section in sections)], kind__in=kinds)
    return Yard([*scope.stations.values(), *sections, *gear])


def survey(scope: Scope) -> list[Work]:
    """Each circular at each station where it asks for anything."""
    yard, adoptions = _what_is_checked(scope), defaultdict(list)
    for adoption in Adoption.objects.filter(division__in=scope.divisions).select_related("circular").order_by("pk"):
        adoptions[adoption.division_id].append(adoption)
    works = [
        Work(adoption, station, items)
        for station in scope.stations.values()
        for adoption in adoptions[station.division_id]
        if (items := list(_items(adoption, station, yard)))
    ]
    made = Inspection.objects.filter(kind=Inspection.KIND, station__in=near(scope.stations, yard))
    made = made.exclude(check_name=CheckName.TIE_TAMPER)
    latest = {}
    fields = (
        "subject",
        "check_name",
        "number",
        "state",
        "version",
        "result",
        "tested_on",
        "began_at",
        "ended_at",
        "signed_by",
        "reason",
    )
    for each in made.order_by("tested_on", "pk").values_list(*fields, "observed", named=True).iterator():
        # A check made under the earlier wording does not show that the new one is met.
        in_force = CHECKS[each.check_name].in_force
        if (each.tested_on >= in_force) if in_force else (each.result != Result.NOT_COVERED):
            latest[each.subject] = each
    exempt: dict[str, Endorsement | None] = {}
    for signed in Endorsement.objects.filter(what=Endorsement.What.EXEMPTION, place__in=scope.stations).order_by("pk"):
        exempt |= dict.fromkeys(signed.details["subjects"], signed if signed.details["exempt"] else None)
    for work in works:
        for item in work.items:
            item.latest, item.exemption = latest.get(item.subject), exempt.get(item.subject)
            item.standing = _standing(item, work.adoption)
    return works
