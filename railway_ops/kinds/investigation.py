"""The investigation on the site: its register, its page, and the desks that it comes to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from railway_ops.records.timeline import Story
from railway_ops.registers.columns import Column, about, plain, signer, term
from railway_ops.rulebook.entries import Entry
from railway_ops.web.kinds import FAILURES, KindSite, Panel, Shown, register
from railway_ops.web.links import path_to
from railway_ops.web.tables import Link
from workflows import clock
from workflows.engine.actor import OFFICER, SUPERVISOR, Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.history import Line
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS
from workflows.engine.situation import Holding
from workflows.network.models import is_unlisted
from workflows.procedures.failure import Department, Failure
from workflows.procedures.investigation import FOUND, Investigation
from workflows.procedures.investigation.terms import ENGINEERS, FINDINGS_STAND, Action, Memo, Standing, in_words
from workflows.staff.models import Role
from workflows.wording import joined, say

OPEN_ONE = Investigation.steps["open"].label
# What it does with nobody taking a step, for the rulebook. Each is listed under the step nearest to it.
BY_ITSELF = {
    ("opens_by_itself", "open"): say(
        "A repeater, an unsafe-side failure or a long detention opens an investigation by itself. The division sets "
        "what a repeater and a long detention are. A further failure of that gear joins it."
    ),
    ("lapses", "dismiss"): say(
        "An investigation that opened by itself lapses if its grounds are cancelled or corrected away before it has "
        "a finding or an action. One of an unsafe-side failure never does."
    ),
    ("chased", "finish_action"): say(
        "An overdue action goes to its owner and the Supervisor the next morning, and to the officers three days "
        "later. An investigation with no findings after a week goes to the Supervisor and the officers."
    ),
    ("thirty_days", "close"): say(
        "A failure of its gear within thirty days of its closing is shown against an investigation."
    ),
}


def _why(grounds: list[str], concern: str) -> str:
    return joined([in_words(grounds), concern], ". ")


def _progress(stored: list[dict[str, Any]]) -> str:
    actions = [action for each in stored if (action := Action(**each)).standing != Standing.DROPPED]
    done, late = sum(not each.is_pending for each in actions), sum(each.is_overdue(clock.today()) for each in actions)
    counts = actions and say("{done} of {count} done", done=done, count=len(actions))
    return joined([counts, late and say("{count} overdue", count=late)], ", ")


def _numbers(memos: list[dict[str, Any]]) -> Link | str:
    numbers = [each["number"] for each in memos if not each["cancelled"]]
    return Link.to_record(numbers[0]) if len(numbers) == 1 else ", ".join(numbers)


def _finding(column: Column) -> Column:
    """Left empty once the findings are sent back or dismissed. The record's own page still has them."""

    def cell(state: str, *values: Any) -> object:
        return column.cell(*values) if state in FINDINGS_STAND else None

    return replace(column, fields=("state", *column.fields), cell=cell)


@register
class InvestigationSite(KindSite[Investigation]):
    kind = Investigation
    shelf = FAILURES
    manual = "investigations.md"
    columns = (
        about(say("Gear")),
        plain(say("Opened"), "began_at"),
        Column(say("Grounds"), ("grounds", "concern"), _why),
        Column(say("Memos"), ("memos",), _numbers, to_read=False),
        _finding(plain(say("Root cause"), "root_cause")),
        _finding(term(say("Department charged"), "department", Department)),
        _finding(plain(say("Parts changed"), "parts_changed")),
        Column(say("Actions"), ("actions",), _progress),
        _finding(replace(signer(say("Findings by"), "record_findings"), to_read=False)),
        plain(say("Ended"), "closed_at"),
        replace(signer(say("Ended by"), "close", "dismiss"), to_read=False),
        Column(say("Failed again"), ("failed_again",), _numbers),
    )
    on_desks = in_morning_position = False
    stands_apart = True
    seldom_wanted = ("dismiss",)

    def is_on_desk(self, holding: Holding, role: Role, actor: Actor, situation: StoredSituation) -> bool:
        if role == Role.OFFICER and not situation.is_supervised(holding.number.partition("/")[0]):
            return True
        is_theirs = holding.what == Held.OWED and (holding.on == actor.user or holding.detail == role)
        return role == Role.SUPERVISOR or (role in ENGINEERS and is_theirs)

    def overdue(self, record: Investigation) -> str:
        is_late = any(each.is_overdue(clock.today()) for each in record.pending)
        return say("An action is overdue.") if is_late else super().overdue(record)

    def progress(self, record: Investigation) -> str:
        return joined([record.state_words, record.state == FOUND and _progress(record.actions)], ": ")

    def register_links(self, actor: Actor) -> Iterator[Link]:
        if Role.SUPERVISOR in actor.roles or Role.OFFICER in actor.roles:
            yield Link(OPEN_ONE, path_to("new", Investigation.KIND))

    def incident_panels(self, story: Story) -> Iterator[Panel]:
        """The way to its gear's investigation. One with work in it is shown already, with what was tried."""
        memo = story.incident.main
        if not (isinstance(memo, Failure) and any(each.role_of(story.actor, memo) for each in (SUPERVISOR, OFFICER))):
            return
        under_way = Investigation.under_way_of(memo, story.situation)
        leads = [Lead(joined([e.state_words, e.number], ": "), e.number) for e in under_way if not e.has_work_in_it]
        if not (under_way or is_unlisted(memo.gear)):
            leads = [Lead(OPEN_ONE, kind=Investigation.KIND, given={"gear": memo.gear, "station": memo.station_id})]
        yield Panel("aside", "kinds/investigate.html", {"leads": leads})

    def panels(self, shown: Shown) -> Iterator[Panel]:
        record = shown.record
        assert isinstance(record, Investigation)
        values = {
            "actions": [(each, each.is_overdue(clock.today())) for each in record.all_actions],
            "may_move": not shown.step and any(each.role_of(shown.actor, record) for each in (SUPERVISOR, OFFICER)),
        }
        if not shown.step:
            yield Panel("top", "kinds/failed_again.html")
            yield Panel("main", "kinds/investigation.html", values)
        elif shown.step.name in ("close", "send_back", "dismiss"):
            yield Panel("lead", "kinds/investigation.html", values)

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        return {
            "memos": [Memo(**each) for each in record["memos"]],
            "failed_again": [Memo(**each) for each in record["failed_again"]],
            "actions": [Action(**each) for each in record["actions"]],
            "department": record["department"] and Department(record["department"]).label,
        }

    def rulebook_entries(self) -> Iterator[Entry]:
        for (name, step), words in BY_ITSELF.items():
            yield Entry(f"investigation.{name}", "", words, say(OURS), guards=[(self.kind, self.kind.steps[step])])
