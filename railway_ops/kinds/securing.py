"""The Crank Handle Register on the site."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from django.urls import reverse

from railway_ops.records.controls import Control
from railway_ops.records.step_page import StepPage
from railway_ops.registers.columns import SM, Column, about, plain, signer, yes_no
from railway_ops.web.kinds import TRAINS, KindSite, register
from railway_ops.web.tables import Link
from workflows.engine.archive import StoredSituation
from workflows.engine.history import stories
from workflows.engine.models import Record
from workflows.network.models import Position
from workflows.procedures.securing import Securing, handle_back
from workflows.wording import joined, say


def cranked_to(numbers: list[str]) -> dict[str, list[str]]:
    """For each point that was re-cranked, its positions in turn."""
    told = stories(Record.objects.filter(number__in=numbers, authors__has_key="change"))
    return {
        number: [each.stated["position"] for each in story if "position" in each.stated]
        for number, story in told.items()
    }


def _positions(last: str, in_turn: list[str] | None) -> str:
    return joined((Position(each).label for each in in_turn or [last]), ", ")


def _handle_back(taken: bool, still_out: bool, returned_at: datetime | None, released_at: datetime | None) -> object:
    if still_out:
        return say("Still out")
    return (returned_at or released_at) if taken else None


class ReleasePage(StepPage):
    """Why the handle stays out is asked beside the answer that it does, and not after a refusal and a second PIN."""

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[Control]:
        assert isinstance(self.record, Securing)
        return super().fields(errors, objecting | {handle_back.id} if self.record.crank_handle else objecting)


@register
class SecuringSite(KindSite[Securing]):
    kind = Securing
    shelf = TRAINS
    manual = "roles/station-master.md#trains-waiting"
    columns = (
        about(say("Point")),
        Column(say("Set to"), ("position",), _positions, looks_up=cranked_to),
        yes_no(say("Crank handle"), "crank_handle"),
        plain(say("Secured by"), "by"),
        plain(say("Secured"), "began_at"),
        signer(SM, "open"),
        plain(say("Released"), "released_at"),
        signer(say("Released by"), "release"),
        Column(
            say("Handle returned"), ("crank_handle", "handle_out", "handle_returned_at", "released_at"), _handle_back
        ),
    )
    reviewed = True
    step_pages = {"release": ReleasePage}
    expected = ("handle_returned",)

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Secure a point"), reverse("new", args=[Securing.KIND]))
