"""What each circular asks at each station, and how that stands. It is worked out afresh, so new gear is picked up."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from railway_ops.circulars.shipped import in_words
from railway_ops.office.scope import Scope
from workflows import clock
from workflows.engine.archive import near
from workflows.engine.endorsements import Endorsement
from workflows.engine.refusals import Lead
from workflows.network.circulars import Adoption
from workflows.network.models import Interlocking, Station
from workflows.network.yard import StoredYard, Yard
from workflows.procedures.inspection import CHECKS, RETURNED, VERIFIED, CheckName, Inspection, Result
from workflows.procedures.inspection.checks import is_electronic, workings_meet
from workflows.procedures.inspection.record import subject_of
from workflows.procedures.inspection.terms import OBSERVATIONS
from workflows.wording import Terms, joined, listed, say


class Standing(Terms):
    """The worst comes first, and speaks for the station."""

    FAILED = "failed", say("Failed the check")
    OVERDUE = "overdue", say("Overdue")
    PENDING = "pending", say("Pending")
    TO_VERIFY = "to_verify", say("To be verified")
    DONE = "done", say("Done")
    EXEMPT = "exempt", say("Exempt")


SETTLED = (Standing.DONE, Standing.EXEMPT)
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

    @property
    def lead(self) -> Lead:
        return Lead(say("Record a check"), kind=Inspection.KIND, given=self.given)

    @property
    def observations(self) -> list[tuple[str, str]]:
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
        worst = next(each for each in Standing if any(item.standing == each for item in self.items))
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


def _items(adoption: Adoption, station: Station, yard: Yard) -> Iterator[Item]:
    for check in adoption.circular.checks:
        for where in _places(check, adoption.circular_id, station, yard):
            covers = yard.whole(where["gear"]) if "gear" in where else []
            part = where.get("section") or where.get("circular", "")
            thing = listed(yard.gear(ref) for ref in covers) or where.get("section")
            given = {"check": check, "station": station.code, **where}
            yield Item(
                subject_of(check, station.code, covers, part), joined([CheckName(check).label, thing], ": "), given
            )


def _standing(item: Item, adoption: Adoption) -> Standing:
    latest = item.latest
    # A failure is never hidden by an exemption that was given before it.
    if item.exemption and not (latest and latest.result == Result.FAIL and latest.began_at > item.exemption.at):
        return Standing.EXEMPT
    if latest and latest.result == Result.FAIL:
        return Standing.FAILED
    if latest and latest.state != RETURNED:
        return Standing.DONE if latest.state == VERIFIED else Standing.TO_VERIFY
    return Standing.OVERDUE if adoption.due < clock.today() else Standing.PENDING


def survey(scope: Scope) -> list[Work]:
    """Each circular at each station where it asks for anything."""
    yard = StoredYard()
    yard.survey(*scope.stations)
    adoptions = Adoption.objects.filter(division__in=scope.divisions).select_related("circular").order_by("pk")
    works = [
        Work(adoption, station, items)
        for station in scope.stations.values()
        for adoption in adoptions
        if adoption.division_id == station.division_id and (items := list(_items(adoption, station, yard)))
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
