"""The Crank Handle Register on the site."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any
from railway_ops.registers.columns import DETAINED
from railway_ops.registers.columns import Column
from railway_ops.registers.columns import about
from railway_ops.registers.columns import in_readers_language
from workflows.wording import labels
from railway_ops.registers.columns import link
from railway_ops.registers.columns import minutes
from railway_ops.registers.columns import plain
from railway_ops.registers.columns import signer
from railway_ops.registers.columns import term
from railway_ops.registers.columns import yes_no
from workflows.network.models import Position, is_unlisted, name_of, place_of
from workflows.procedures.auto_signal.terms import Why
from workflows.procedures.inspection import Result
from workflows.procedures.obstruction import Finding
from workflows.procedures.report import View
from workflows.wording import joined, say
from typing import Any
from workflows.procedures.auto_signal.family import families
from workflows.engine.history import stories
from workflows.engine.flags import Flag
from workflows.engine.models import Record
from workflows.procedures.auto_signal import AutoSignal
from collections.abc import Collection, Iterator, Sequence, Iterable
from datetime import timedelta
from django.urls import reverse
from railway_ops.records.cards import Card
from railway_ops.registers.columns import MAINTAINER, SM
from railway_ops.web.kinds import FAILURES, STATION, TRAINS, WORK, KindSite, Panel, Shown, register
from railway_ops.web.tables import Link
from workflows import clock
from workflows.engine import queries
from workflows.engine.actor import FAULT_CONTROL, Actor
from workflows.engine.archive import UNINDEXED_STATION, StoredSituation, naming
from workflows.engine.history import Line
from workflows.engine.models import Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.engine.snapshots import fold
from workflows.engine.steps import Step
from workflows.network.models import Working
from workflows.staff.models import Role
from workflows.procedures.securing import Securing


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



@register
class SecuringSite(KindSite[Securing]):
    kind = Securing
    shelf = TRAINS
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
    expected = ("handle_returned",)

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Secure a point"), reverse("new", args=[Securing.KIND]))
