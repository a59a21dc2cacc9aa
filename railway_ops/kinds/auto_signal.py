"""An automatic signal's case on the site: the fourteen steps, with every record that took part."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.urls import reverse

from railway_ops.records.timeline import Story
from railway_ops.registers.columns import (
    DETAINED,
    about,
    link,
    plain,
    term,
)
from railway_ops.web.kinds import FAILURES, KindSite, Panel, Shown, register
from railway_ops.web.tables import Link
from workflows.engine.archive import StoredSituation
from workflows.engine.history import Line
from workflows.engine.models import Record
from workflows.engine.snapshots import fold
from workflows.network.models import Working
from workflows.procedures.auto_signal import AutoSignal
from workflows.procedures.auto_signal.family import families, family_of
from workflows.procedures.auto_signal.fourteen_steps import fourteen_steps
from workflows.procedures.auto_signal.terms import Why
from workflows.wording import say


def detained_under_cases(numbers: list[str]) -> dict[str, list[dict[str, Any]]]:
    """An SM records a detention on whichever record is at hand: the case, its memo or its disconnection."""
    cases = list(AutoSignal.objects.filter(number__in=numbers))
    family = families(cases)
    return {case.number: [each for one in (case, *family[case.number]) for each in one.detentions] for case in cases}


@register
class AutoSignalSite(KindSite[AutoSignal]):
    kind = AutoSignal
    shelf = FAILURES
    manual = "roles/station-master.md#an-automatic-signal-at-on"
    columns = (
        about(say("Signal")),
        plain(say("Seen at ON"), "began_at"),
        term(say("Cause"), "cause", Why),
        link(say("Failure memo"), "failure"),
        *(replace(column, fields=(), looks_up=detained_under_cases) for column in DETAINED),
    )
    shows_stages = False
    precedence = 30

    def title(self, record: AutoSignal) -> str:
        return say("{signal} is at ON", signal=record.about)

    def panels(self, shown: Shown) -> Iterator[Panel]:
        if not shown.step:
            yield Panel("main", "kinds/fourteen_steps.html", {"rows": fourteen_steps(list(shown.lines), shown.family)})

    def incident_panels(self, story: Story) -> Iterator[Panel]:
        if cases := [each for each in story.incident.records if isinstance(each, AutoSignal)]:
            yield Panel("aside", "kinds/cases.html", {"cases": cases})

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
