"""An automatic signal's case on the site: the fourteen steps, with every record that took part."""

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
from workflows.procedures.auto_signal import AutoSignal
from workflows.procedures.auto_signal.family import family_of
from workflows.procedures.auto_signal.fourteen_steps import fourteen_steps


def detained_under_cases(numbers: list[str]) -> dict[str, list[dict[str, Any]]]:
    """An SM records a detention on whichever record is at hand: the case, its memo or its disconnection."""
    cases = list(AutoSignal.objects.filter(number__in=numbers))
    family = families(cases)
    return {case.number: [each for one in (case, *family[case.number]) for each in one.detentions] for case in cases}




@register
class AutoSignalSite(KindSite[AutoSignal]):
    kind = AutoSignal
    shelf = FAILURES
    columns = (
        about(say("Signal")),
        plain(say("Seen at ON"), "began_at"),
        term(say("Cause"), "cause", Why),
        link(say("Failure memo"), "failure"),
        *(replace(column, fields=(), looks_up=detained_under_cases) for column in DETAINED),
    )
    shows_stages = False

    def panels(self, shown: Shown) -> Iterator[Panel]:
        if not shown.step:
            yield Panel("main", "kinds/fourteen_steps.html", {"rows": fourteen_steps(list(shown.lines), shown.family)})

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        if any(section.working == Working.AUTOMATIC for section in situation.yard.sections_at(station)):
            yield Link(say("An automatic signal is at ON"), reverse("new", args=[AutoSignal.KIND]))

    def board_words(self, record: AutoSignal) -> str:
        return say("One track section failed") if record.signal_works else ""

    def family(self, record: Record) -> list[Record]:
        return family_of(record)

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        others = [(story[0].kind, fold(line.entry for line in story)) for story in family]
        apart = [line for story in family for line in story if not line.step.in_table and line.step.name != "note"]
        return {
            "fourteen": fourteen_steps(lines, family),
            "family": [(kind.TITLE, kind.STATES[other["state"]], other) for kind, other in others],
            "their_other_entries": sorted(apart, key=lambda line: line.at),
            "detentions": [each for one in (record, *(other for _, other in others)) for each in one["detentions"]],
            # The table of its family says more than a list of numbers would.
            "linked": [],
        }
