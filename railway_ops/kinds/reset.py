"""The axle counter reset register on the site."""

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
from workflows.procedures.reset import Reset


def cooperated_by_phone(numbers: list[str]) -> dict[str, str]:
    """For each reset whose co-operation was relayed, who gave it."""
    resets = Record.objects.filter(number__in=numbers).only("number", "flags", "about", "about_words")
    told = stories(reset for reset in resets if Flag.RELAYED in reset.flags)
    given = ((number, each.stated) for number, story in told.items() for each in story if each.step == "cooperate")
    return {number: stated.get("relayed_from", "") for number, stated in given}



def _cooperated(signed_by: Mapping[str, str], caller: str | None) -> str | None:
    """When it came by phone, the signature is that of the SM who took the call."""
    return say("{name}, by phone", name=caller) if caller else signed_by.get("cooperate")



@register
class ResetSite(KindSite[Reset]):
    kind = Reset
    shelf = FAILURES
    columns = (
        plain(say("Axle counter"), "gear"),
        plain(say("Opened"), "began_at"),
        yes_no(say("Supervisory"), "supervisory"),
        plain(say("Last train"), "last_train"),
        plain(say("Counter before"), "counter_before"),
        plain(say("Counter after"), "counter_after"),
        plain(say("Private number"), "private_number"),
        plain(say("Verified by"), "verified_by"),
        plain(say("Applied"), "applied_at"),
        plain(say("First train"), "train"),
        signer(SM, "apply", "open"),
        Column(say("Co-operated"), ("signed_by",), _cooperated, looks_up=cooperated_by_phone),
    )
    reviewed = True
    expected = ("vacant", "counter_before", "verified_by")

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Reset an axle counter"), reverse("new", args=[Reset.KIND]))
