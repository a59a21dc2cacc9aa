"""A planned disconnection on the site. The week's programme is in `railway_ops.programme`."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from railway_ops.programme.asking import LikeAnother
from railway_ops.programme.finding import clashes_of
from railway_ops.records.foresight import would_bar
from railway_ops.registers.columns import about, minutes, plain, signer, yes_no
from railway_ops.rulebook.entries import Entry
from railway_ops.web.access import Visit
from railway_ops.web.kinds import WORK, KindSite, Panel, Place, Shown, register
from railway_ops.web.links import path_to
from workflows import clock
from workflows.engine.actor import MAINTAINER, SUPERVISOR, Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.groups import Group
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS
from workflows.engine.situation import Holding
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.slot import Slot
from workflows.procedures.slot.clashes import DEFINITION
from workflows.procedures.slot.terms import AHEAD, DUE, REFUSED, REQUESTED, UNANSWERED, UNUSED, WITHDRAWN
from workflows.staff.models import Role
from workflows.wording import say

# A refused or withdrawn notice has the same state as such a slot.
CAME_TO_NOTHING = (REFUSED, WITHDRAWN, UNUSED, UNANSWERED)


class SlotPage(LikeAnother):
    def __init__(self, request: Visit) -> None:
        super().__init__(request, Slot)


@register
class SlotSite(KindSite[Slot]):
    kind = Slot
    shelf = WORK
    manual = "planned-work.md"
    columns = (
        about(say("Gear")),
        plain(say("Work"), "work"),
        plain(say("Repercussion on signals"), "repercussion", to_read=False),
        yes_no(say("Joint work with Engineering?"), "joint_with_engineering", to_read=False),
        plain(say("Asked"), "began_at"),
        signer(say("Asked by"), "open"),
        plain(say("Start asked for"), "asked_for", to_read=False),
        minutes(say("Time asked"), "minutes_asked", to_read=False),
        plain(say("Planned start"), "starts_at"),
        minutes(say("For"), "minutes"),
        plain(say("Approved"), "approved_at"),
        plain(say("Answered by"), "answered_by"),
        plain(say("Reason"), "reason"),
    )
    opening_page = SlotPage
    in_morning_position = joins_by_gear = False

    def title(self, record: Slot) -> str:
        words = (
            say("{gear}: slot asked for {when}")
            if record.state == REQUESTED
            else say("{gear}: disconnection planned for {when}")
        )
        return words.given(gear=record.about, when=record.when)

    def progress(self, record: Slot) -> str:
        return say("The Maintainer has not asked yet") if record.state == DUE else record.state_words

    def is_on_desk(self, holding: Holding, role: Role, actor: Actor, situation: StoredSituation) -> bool:
        return holding.what != Held.OWED or holding.detail == role

    def waits_since(self, record: Slot) -> datetime:
        if record.state == DUE and record.approved_at:
            return max(record.falls_due_at, record.approved_at)
        return super().waits_since(record)

    def signed_facts(self, record: Slot) -> Iterator[tuple[str, str]]:
        if record.number:
            yield say("Planned for"), record.when

    def panels(self, shown: Shown) -> Iterator[Panel]:
        slot, step, yard = shown.record, shown.step, shown.situation.yard
        assert isinstance(slot, Slot)
        if slot.number and (not step or step.name in ("approve", "move")):
            clashes = clashes_of(slot, shown.actor, yard) if slot.state in AHEAD else []
            yield Panel("lead", "programme/clashes.html", {"clashes": clashes, "day": clock.day(slot.starts_at)})
        if not step and (put_off := [e for e in shown.situation.records(Disconnection, slot.notices) if e.put_off]):
            yield Panel("lead", "programme/put_off.html", {"notices": put_off})
        if slot.covers and (step.name in ("open", "approve", "move") if step else slot.state in AHEAD):
            yield Panel(
                "lead", "kinds/barring.html", {"station": slot.station_id, "barred": would_bar(yard, slot.covers)}
            )

    def panels_anywhere(self, shown: Shown) -> Iterator[Panel]:
        record = shown.record
        if isinstance(record, Disconnection) and record.slot_id and record.state == REQUESTED:
            yield _for_the_sm(record, shown.situation.record(Slot, record.slot_id))
        is_ours = isinstance(record, Slot | Disconnection)
        if is_ours and record.state in CAME_TO_NOTHING and not shown.step and (leads := list(_ways_on(shown))):
            yield Panel("lead", "programme/ask_again.html", {"leads": leads})

    def sidebar(self, actor: Actor) -> Iterator[Place]:
        # A Maintainer's "Planned work" first asks what the work is, unless consent memos are kept on paper.
        if actor.sight and (Role.MAINTAINER not in actor.roles or Group.KEYS in actor.on_paper):
            yield Place(say("Planned work"), path_to("programme"), "work")

    def rulebook_entries(self) -> Iterator[Entry]:
        yield Entry("slot.clash", "clash", DEFINITION, say(OURS))
        words = say(
            "An approved slot holds no gear and allows no work. It is on the desks from half an hour before its start "
            "until two hours after its end, and the SM still allows or refuses the disconnection."
        )
        yield Entry("slot.is_no_permission", "no-permission", words, say(OURS))


def _for_the_sm(notice: Disconnection, slot: Slot) -> Panel:
    """How the request stands against its slot, for whoever is about to answer it."""
    until = clock.now().replace(second=0, microsecond=0) + timedelta(minutes=notice.minutes_allowed)
    values = {
        "slot": slot,
        "early": clock.now() < slot.starts_at,
        "until": until if until > slot.ends_at else None,
        "has_more_gear": len(slot.gear_among(notice.covers)) < len(notice.covers),
    }
    return Panel("lead", "programme/under_a_slot.html", values)


def _ways_on(shown: Shown) -> Iterator[Lead]:
    record, given = shown.record, {"like": shown.record.number}
    is_maintainer = MAINTAINER.role_of(shown.actor, record)
    # One that was put off has this button among what is due.
    if is_maintainer and not (isinstance(record, Disconnection) and record.put_off):
        yield Lead(say("Ask the SM now"), kind=Disconnection.KIND, given=given)
    if is_maintainer or SUPERVISOR.role_of(shown.actor, record):
        yield Lead(say("Ask for a slot"), kind=Slot.KIND, given=given)
