"""Inputs that name something: gear, a station, a user or another record."""

from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from workflows.engine.inputs import Code, Count, Option, Several, Text
from workflows.network.models import UNLISTED, GearKind, is_unlisted, name_of
from workflows.staff.models import Posting, Role
from workflows.wording import listed, lowered, quoted, say

if TYPE_CHECKING:
    from workflows.engine.act import Act


class Reference(Text):
    correctable = False
    limit = 80


class GearRef(Reference):
    control = "gear"

    def __init__(self, label: str, *kinds: GearKind, unlisted: bool = False, **more: Any) -> None:
        super().__init__(label, **more)
        self.kinds, self.unlisted = kinds, unlisted

    def check(self, value: Any, act: "Act") -> None:
        if self.unlisted and name_of(value) == UNLISTED and act.yard.seeing(value):
            return
        gear = act.yard.gear(value)
        if gear is None:
            raise ValidationError(say("There is no gear {value}. Gear is named PLACE/NAME.", value=quoted(value)))
        if gear.retired:
            raise ValidationError(say("{value} has been retired.", value=value))
        if self.kinds and gear.kind not in self.kinds:
            wanted = listed((lowered(kind.label) for kind in self.kinds), "or")
            raise ValidationError(
                say(
                    "{value} is of the kind {kind}, not {wanted}.",
                    value=value,
                    kind=lowered(gear.get_kind_display()),
                    wanted=wanted,
                )
            )

    def show(self, value: Any) -> str:
        return say("Not on the list") if is_unlisted(value) else str(value)


class GearList(Several):
    control = "gear"

    def __init__(self, label: str, **more: Any) -> None:
        super().__init__(label, GearRef(label, unlisted=True), **more)


class StationCode(Reference):
    control = "station"
    locates = True

    def check(self, value: Any, act: "Act") -> None:
        if act.yard.ends_of(value) != [value]:
            raise ValidationError(say("There is no station {value}.", value=quoted(value)))


class RouteRef(Reference):
    control = "route"

    def check(self, value: Any, act: "Act") -> None:
        if act.yard.route(value) is None:
            raise ValidationError(say("There is no route {value}. A route is named PLACE/NAME.", value=quoted(value)))

    def offer(self, act: "Act", station: str) -> list[Option]:
        barred = filter(act.situation.is_barred, act.yard.routes_at(station))
        return [Option(route.ref, str(route)) for route in barred]


class SectionRef(Reference):
    control = "section"

    def check(self, value: Any, act: "Act") -> None:
        if act.yard.section(value) is None:
            raise ValidationError(say("There is no section {value}.", value=quoted(value)))

    def offer(self, act: "Act", station: str) -> list[Option]:
        sections = act.yard.sections_at(station)
        return [Option(each.code, each.code, each.get_working_display()) for each in sections]


class BlockSection(Reference):
    """A single line with an intermediate block."""

    control = "section"

    def check(self, value: Any, act: "Act") -> None:
        section = act.yard.section(value)
        if section is None or not section.has_intermediate_block:
            raise ValidationError(say("{value} is not a section with an intermediate block.", value=quoted(value)))

    def offer(self, act: "Act", station: str) -> list[Option]:
        sections = (each for each in act.yard.sections_at(station) if each.has_intermediate_block)
        return [Option(each.code, each.code, each.get_working_display()) for each in sections]


class Post(Code):
    control = "post"
    locates = True
    correctable = False

    def offer(self, act: "Act", station: str) -> list[Option]:
        return [Option(post, post) for post in act.yard.station(station).posts]


class UserName(Reference):
    control = "user"

    def __init__(self, label: str, role: Role, **more: Any) -> None:
        super().__init__(label, **more)
        self.role = role

    def check(self, value: Any, act: "Act") -> None:
        person = act.situation.archive.actor(value)
        if person is None or self.role not in person.roles:
            raise ValidationError(
                say("No {label} has the user name {value}.", label=self.role.label, value=quoted(value))
            )

    def offer(self, act: "Act", station: str) -> list[Option]:
        postings = Posting.objects.filter(role=self.role, user__is_active=True).select_related("user")
        # Those posted at this station come first, and then those at the reader's others.
        nearest = sorted(
            postings.order_by("designation"),
            key=lambda each: (station not in each.stations, act.actor.sight.isdisjoint(each.stations)),
        )
        return [Option(each.user.username, f"{each.user.name}, {each.designation}") for each in nearest]


class RecordId(Count):
    control = "hidden"
    locates = True
    most = 2**53

    def __init__(self, label: str, kind: str, **more: Any) -> None:
        super().__init__(label, **more)
        self.kind = kind

    def check(self, value: Any, act: "Act") -> None:
        if act.situation.archive.number_of(self.kind, value) is None:
            raise ValidationError(say("There is no {kind} with the id {value}.", kind=self.kind, value=value))

    def show(self, value: Any) -> str:
        # An id means nothing to a reader; pages and forms give the linked record's number.
        return ""
