"""The failure memo on the site: the SM's one button, its register, and a gear's earlier failures."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import F, Q

from railway_ops.kinds.failure_pages import AcknowledgePage, FailurePage, RectifyPage
from railway_ops.kinds.gates import GateClosedPage
from railway_ops.kinds.point_check import will_not_set
from railway_ops.kinds.repair import repair_stages
from railway_ops.records.cards import Card
from railway_ops.records.timeline import Attending, Stage, Story
from railway_ops.registers.columns import (
    DETAINED,
    MAINTAINER,
    SM,
    Column,
    in_readers_language,
    minutes,
    plain,
    signer,
    yes_no,
)
from railway_ops.registers.filters import NOT_KNOWN, NOT_KNOWN_CHOICE, Choice, Records, RegisterFilter
from railway_ops.web.kinds import BACKLOG, FAILURES, KindSite, Panel, Shown, Task, register
from railway_ops.web.links import path_to
from workflows import clock
from workflows.engine import queries
from workflows.engine.actor import FAULT_CONTROL, SUPERVISOR, Actor
from workflows.engine.archive import naming
from workflows.engine.history import Line
from workflows.engine.models import Cover, Record
from workflows.engine.procedure import Due, Procedure
from workflows.engine.scope import UNINDEXED_STATION
from workflows.engine.situation import P
from workflows.engine.steps import Step
from workflows.network.models import Position, name_of
from workflows.procedures.failure import CLOSED, ISSUED, RECTIFIED, Cause, Department, Failure, Symptom
from workflows.procedures.failure.history import gear_names
from workflows.procedures.failure.terms import (
    ACKNOWLEDGED,
    CANCELLED,
    CAUSES,
    DEPARTMENTS,
    STAGES,
    SYMPTOMS,
    UNSAFE,
    department_of,
    with_a_maintainer,
)
from workflows.procedures.investigation import Investigation
from workflows.procedures.investigation.terms import ENGINEERS, TELLING
from workflows.procedures.obstruction import WILL_NOT_SET
from workflows.staff.models import Role, User
from workflows.wording import joined, listed, lowered, say, some_of

MOST_GEAR = 200


PAST = 3
REPEATS_WITHIN = timedelta(days=30)


# By then a rectification has been in the morning position, and is no news to the Controller.
PASSED_ON_WITHIN = timedelta(days=1)


TITLES = {
    Symptom.NO_INDICATION.value: say("{gear} shows no indication"),
    Symptom.WILL_NOT_CLEAR.value: say("{gear} will not come OFF"),
    Symptom.BLANK.value: say("{gear} shows no light"),
    Symptom.FLICKERING.value: say("{gear} is flickering"),
    Symptom.SHOWS_OCCUPIED.value: say("{gear} shows occupied"),
    Symptom.DAMAGED.value: say("{gear} is damaged"),
    Symptom.STUCK_OFF.value: say("{gear} is stuck at OFF"),
    Symptom.WRONG_INDICATION.value: say("{gear} shows a wrong indication"),
}


class Past(NamedTuple):
    failures: list[Failure]
    tried: list[Investigation]


def past_failures(actor: Actor, records: Sequence[Procedure]) -> list[list[Failure]]:
    """For each record, the last few closed failures of its gear, with their causes."""
    return _latest({Failure: [CLOSED]}, actor, records)


def gone_before(actor: Actor, records: Sequence[Procedure]) -> list[Past]:
    """Each record's earlier failures and, if this person works on gear, its investigations. It is one query."""
    states: dict[type[Procedure], Collection[str]] = {Failure: [CLOSED]}
    if any(role in ENGINEERS for role in actor.roles):
        states[Investigation] = TELLING
    return [
        Past(
            [e for e in found if isinstance(e, Failure)],
            [e for e in found if isinstance(e, Investigation) and e.has_work_in_it],
        )
        for found in _latest(states, actor, records)
    ]


def _latest(states: Mapping[type[P], Collection[str]], actor: Actor, records: Sequence[Procedure]) -> list[list[P]]:
    refs = {ref for record in records for ref in record.covers}
    found = queries.latest_of_each_kind(states, sorted(refs)[:MOST_GEAR], PAST + 1)
    latest = sorted(filter(actor.sees, found), key=lambda each: each.began_at, reverse=True)

    def before(record: Procedure, kind: type[P]) -> list[P]:
        others = (each for each in latest if isinstance(each, kind) and each.pk != record.pk)
        return [each for each in others if set(each.covers) & set(record.covers)][:PAST]

    return [[each for kind in states for each in before(record, kind)] for record in records]


def _lately(memo: Failure) -> int:
    """How often its gear had failed in the days up to this failure, which is one of them."""
    span = (memo.began_at - REPEATS_WITHIN, memo.began_at)
    rows = Cover.objects.filter(gear__in=memo.covers[:MOST_GEAR], kind=Failure.KIND, opened_at__range=span)
    return Failure.objects.filter(counted=True, pk__in=rows.values("record")).count()


def _failed_gear(english: str, words: Any, moved: list[Mapping[str, str]]) -> str:
    gear, gone = in_readers_language(english, words), [say("{about} (moved)", about=each["about"]) for each in moved]
    return joined([gear, *gone], "; ") if gone else gear


def _nature(symptom: str, further: list[str], details: str, imported: bool) -> str:
    if imported:
        return details
    symptoms = [SYMPTOMS[each] for each in (symptom, *further)]
    return "; ".join(map(str, filter(None, [*symptoms, details])))


CHARGED = ("department", "cause", "imported", "as_written")


def _cause(cause: str, written: Mapping[str, str]) -> str | None:
    return written.get("cause") or CAUSES.get(cause)


def _cause_and_department(department: str, cause: str, imported: bool, written: Mapping[str, str]) -> str:
    both = (_cause(cause, written), _department(department, cause, imported, written))
    return ", ".join(map(str, filter(None, both)))


def _department(department: str, cause: str, imported: bool, written: Mapping[str, str]) -> str | None:
    return written.get("department") or DEPARTMENTS.get(department_of(department, cause, imported))


COUNTED = {"yes": say("Counted"), "timed": say("Counted, with a duration")} | {n: s[0] for n, s in STAGES.items()}


class FailureFilter(RegisterFilter):
    cause = Choice(say("Cause"), [*Cause.choices, NOT_KNOWN_CHOICE], method="caused_by")
    department = Choice(say("Department"), [*Department.choices, NOT_KNOWN_CHOICE], method="charged_to")
    counted = Choice(say("In the figures"), COUNTED.items(), method="counting")

    def caused_by(self, records: Records, name: str, cause: str) -> Records:
        return records.filter(cause="" if cause == NOT_KNOWN else cause)

    def charged_to(self, records: Records, name: str, department: str) -> Records:
        unknown = Q(department="") | Q(cause="", imported=False)
        return records.filter(unknown if department == NOT_KNOWN else Q(department=department) & ~unknown)

    def counting(self, records: Records, name: str, which: str) -> Records:
        counted = records.filter(counted=True, station__in=self.stations)
        if which in STAGES:
            _, start, end = STAGES[which]
            counted = counted.filter(**{f"{start}__lte": F(end)})
        return counted if which == "yes" else counted.exclude(minutes=None)


@register
class FailureSite(KindSite[Failure]):
    kind = Failure
    shelf = FAILURES
    manual = "roles/station-master.md#a-failure"
    columns = (
        Column(say("Gear"), ("about", "about_words", "moved"), _failed_gear, in_sheet=False),
        Column(say("Gear"), ("station", "covers", "gear_text", "as_written"), gear_names, to_read=False),
        Column(say("Nature of failure"), ("symptom", "further_symptoms", "details", "imported"), _nature),
        plain(say("Failed at"), "began_at"),
        plain(say("Told at"), "acknowledged_at"),
        plain(say("Arrived at"), "arrived_at"),
        # A memo that was sent back is not rectified, though it once was.
        Column(say("Rectified at"), ("rectified_at", "minutes"), lambda at, taken: None if taken is None else at),
        minutes(say("Duration"), "minutes", in_sheet=False),
        minutes(say("Minutes to rectify"), "minutes", to_read=False),
        plain(say("Closed at"), "closed_at", to_read=False),
        minutes(say("Minutes out of use"), "minutes_out", to_read=False),
        Column(say("Cause and department"), CHARGED, _cause_and_department, in_sheet=False),
        Column(say("Cause"), ("cause", "as_written"), _cause, to_read=False),
        Column(say("Department"), CHARGED, _department, to_read=False),
        *DETAINED,
        plain(say("Remarks"), "work_done", to_read=False),
        signer(SM, "close", "cancel", "open", "from_paper"),
        signer(MAINTAINER, "rectify", "acknowledge"),
        yes_no(say("Counted"), "counted", to_read=False),
    )
    filters = FailureFilter
    reviewed = True
    opening_page = FailurePage
    step_pages = {"acknowledge": AcknowledgePage, "rectify": RectifyPage, "gate_closed": GateClosedPage}
    blank = "printing/blanks/failure.html"
    precedence = 40

    def called_out(self, record: Failure) -> list[str]:
        return list(record.called_out)

    def signed_facts(self, record: Failure) -> Iterator[tuple[str, str]]:
        if record.further_symptoms:
            yield say("Symptoms so far"), record.symptoms

    def title(self, record: Failure) -> str:
        symptom = next((each for each in record.further_symptoms if each in UNSAFE), record.symptom)
        gear, several = record.about, len(record.covers) > 1
        if len(record.covers) > 2 and not record.gear_text:
            gear = some_of([name_of(ref) for ref in record.covers], 4)
        if record.imported or symptom == Symptom.OTHER:
            return joined([gear, record.details or say("failed")], ": ")
        for position in Position if symptom == Symptom.NO_INDICATION and not record.also else ():
            if record.details.startswith(WILL_NOT_SET.given(position=position.label)):
                return will_not_set(gear, position)
        if several or symptom not in TITLES:
            return joined([gear, lowered(SYMPTOMS[symptom])], ": ")
        return TITLES[symptom].given(gear=gear)

    def gear_lead(self, actor: Actor, station: str) -> str:
        return path_to("new", Failure.KIND) + "?gear=" if actor.on_duty_at == station else ""

    def stages(self, story: Story) -> list[Stage]:
        return repair_stages(story)

    def attending(self, story: Story) -> Attending | None:
        memo, last = story.incident.main, story.last_maintainer()
        assert isinstance(memo, Failure)
        if memo.state == ISSUED:
            # One who has handed the memo back attends no longer.
            return None if last and last.words == memo.steps["hand_back"].done else last
        if last and memo.arrived_at and memo.state != RECTIFIED:
            return Attending(last.user, say("On site since"), memo.arrived_at)
        return last

    def incident_panels(self, story: Story) -> Iterator[Panel]:
        main = story.incident.main
        ((failures, tried),) = gone_before(story.actor, [main])
        if main.state == CANCELLED and story.actor.on_duty_at == main.station_id:
            yield Panel("lead", "kinds/right_gear.html")
        if tried:
            yield Panel("aside", "kinds/tried_aside.html", {"tried": tried})
        if past := [memo for memo in failures if memo.began_at < main.began_at]:
            yield Panel("aside", "kinds/before.html", {"past": past})
        if isinstance(main, Failure) and (count := _lately(main)) > 1:
            yield Panel("top", "kinds/repeats.html", {"count": count, "days": REPEATS_WITHIN.days})

    def panels(self, shown: Shown) -> Iterator[Panel]:
        if not shown.step:
            yield Panel("aside", "kinds/failure_aside.html")

    def panels_anywhere(self, shown: Shown) -> Iterator[Panel]:
        """The gear's earlier failures, for whoever attends. A page that shows a whole family has no room for them."""
        record, step = shown.record, shown.step
        wanted = step.opens and record.CHOSEN_FIRST == "gear" if step else not (record.has_ended or shown.family)
        if wanted and not shown.outsider and (past := past_failures(shown.actor, [record])[0]):
            yield Panel("aside", "kinds/past_failures.html", {"past": past})

    def notices(self, step: Step, reply: Mapping[str, Any]) -> Iterator[str]:
        for each in reply.get("left_out", ()) if step.opens else ():
            yield say("{gear} was left out: it is failed under {number}.", gear=each["gear"], number=each["number"])

    def desk_numbers(self, role: Role, stations: Collection[str]) -> Iterable[str]:
        """The latest closed memos whose rectification Fault Control has still to pass on."""
        if role != Role.FAULT_CONTROL:
            return ()
        lately = Record.objects.filter(kind=Failure.KIND, ended_at__gt=clock.now() - PASSED_ON_WITHIN)
        theirs = lately.alias(place=UNINDEXED_STATION).filter(place__in=stations, authors__has_key="close")
        waiting = theirs.exclude(authors__has_key="advise_control").order_by("-ended_at")
        return waiting.values_list("number", flat=True)[:BACKLOG]

    def desk_dues(self, record: Failure, role: Role) -> list[Due]:
        if role == Role.SUPERVISOR and record.state == ISSUED and not record.attended:
            # The Maintainer has the first few minutes, unless it is known already that none is coming.
            is_wanted = self.overdue(record) or not record.authors.keys().isdisjoint(["unreachable", "hand_back"])
            words = say("No Maintainer has answered. Find one.")
            return [record.owed(SUPERVISOR, words, "call_out")] if is_wanted else []
        if role == Role.FAULT_CONTROL and record.state == ISSUED and not record.attended:
            return [record.owed(FAULT_CONTROL, say("Not acknowledged yet."), "call_out")]
        if (
            role == Role.FAULT_CONTROL
            and record.state in (RECTIFIED, CLOSED)
            and "advise_control" not in record.authors
        ):
            return [record.owed(FAULT_CONTROL, say("Tell the Controller (JPO 02/2024 step 12)."), "advise_control")]
        return []

    def dress_cards(self, cards: list[Card], role: Role, actor: Actor) -> None:
        calls = [card for card in cards if card.mine and role == Role.MAINTAINER]
        for card, past in zip(calls, gone_before(actor, [card.record for card in calls]), strict=True):
            card.past, card.tried = past
        if role == Role.FAULT_CONTROL:
            called = {card: card.record.called_out for card in cards if isinstance(card.record, Failure)}
            wanted = User.objects.filter(username__in={user for users in called.values() for user in users})
            names = dict(wanted.values_list("username", "name"))
            for card, users in called.items():
                card.called_out = listed(names[user] for user in users) if users else ""
                card.is_call = any(lead.step == "call_out" for due in card.mine for lead in due.leads)

    def progress(self, record: Failure) -> str:
        if with_a_maintainer(record):
            return say("Maintainer on site") if record.arrived_at else say("Maintainer on the way")
        return say("Not acknowledged yet") if record.state == ISSUED else record.state_words

    def tasks(self, record: Failure) -> Iterator[Task]:
        authors = record.authors
        if record.state == RECTIFIED:
            yield Task(authors["rectify"], say("Waiting for the SM’s test"), record.rectified_at)
        elif with_a_maintainer(record):
            words = say("On site") if record.arrived_at else say("On the way")
            since = record.arrived_at or record.acknowledged_at
            steps = ("acknowledge", "arrive") if record.arrived_at else ("acknowledge",)
            yield from (Task(authors[step], words, since) for step in steps if step in authors)
            if record.attended and "acknowledge" not in authors:
                yield from Task.for_signers(record, words, since)
        if record.state in (ISSUED, ACKNOWLEDGED):
            yield from (Task(user, say("Called out")) for user in record.called_out if user not in record.signers)

    def extent(self, record: Record, family: Iterable[Record]) -> int:
        return len(naming(record.number, record.covers))

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        # Securings, authorities and reconnections keep their own link to the memo, so they are looked up.
        ever_covered = {ref for line in lines for ref in line.entry["changes"].get("covers", ())}
        return {
            "linked": list(dict.fromkeys([*record["linked"], *naming(record["number"], ever_covered)])),
            "ever_had_a_gate": any(line.entry["changes"].get("has_gate") for line in lines),
        }
