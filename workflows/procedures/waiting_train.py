"""A train at a stand because of a defect, from then until its detention is entered. All of it is our own rule."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db import models
from django_fsm import ANY_STATE

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.deciding import SAME_STATE, follows
from workflows.engine.inputs import Code, Minutes, Option, Text
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import KINDS, Due, Procedure, kind_of
from workflows.engine.references import RouteRef
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Situation
from workflows.engine.steps import step
from workflows.network.models import Route
from workflows.procedures import authority, ticket
from workflows.procedures.advance_authority import AdvanceAuthority
from workflows.procedures.authority import Authority
from workflows.procedures.lines import Line
from workflows.procedures.ticket import Ticket
from workflows.procedures.train_working import authority_for
from workflows.procedures.written_authority import form as written
from workflows.procedures.written_authority import one_route
from workflows.procedures.written_authority.one_route import OverOneRoute
from workflows.wording import say

WAITING, AUTHORISED = STANDING = ("waiting", "authorised")
PASSED, DONE, CANCELLED = "passed", "done", "cancelled"

# A detention is counted once: against a failure, before the work or the check that goes with it.
BLAMED_FIRST = (Held.DEFECTIVE, Held.DISCONNECTED, Held.SUSPECT)
FORMS = (Authority, AdvanceAuthority, Ticket)
# A train's number comes round again each day, so an older form is taken to be another journey's.
SAME_JOURNEY = timedelta(hours=12)
DETAINED = {"detained": Minutes("Minutes detained", optional=True, hint="Leave it empty to enter no detention.")}


def is_held_up(situation: Situation, route: Route) -> bool:
    """Whether a train needs a written form here. A suspended line bars no route, and its signal still stays at ON."""
    return situation.is_barred(route) or bool(
        route.section_id and authority_for(situation, route).kind != Authority.KIND
    )


class HeldRoute(RouteRef):
    def offer(self, act: Act, station: str) -> list[Option]:
        return [Option(each.ref, str(each)) for each in act.yard.routes_at(station) if is_held_up(act.situation, each)]


@rule("already-open", id="waiting_train.not_listed_yet", on_input=True, rechecks=("train",))
def not_listed_yet(train: "WaitingTrain", act: Act) -> Objection | None:
    """A train is listed once at a station, until it has passed."""
    if act.corrected_by and train.state not in STANDING:
        return None
    if (listed := standing(act.situation, train.station_id, act["train"])) and listed.number != train.number:
        message = say("Train {train} is already waiting, under {number}.", train=listed.train, number=listed.number)
        return Objection(message, Lead.to(listed.number))
    return None


@rule("already-open", id="waiting_train.not_entered_yet", on_input=True)
def not_entered_yet(train: "WaitingTrain", act: Act) -> Objection | None:
    """One press never adds a second detention of the same train to a record. The SM gives those minutes by hand."""
    if any(train.is_train(each["train"]) for each in _record(act.situation, train.held_by).detentions):
        message = say("{number} already has a detention of {train}.", number=train.held_by, train=train.train)
        return Objection(message, train.lead("give_minutes"))
    return None


@rule("authorise-first", id="waiting_train.had_an_authority", on_input=True)
def had_an_authority(train: "WaitingTrain", act: Act) -> Objection | None:
    """A train is said to have left on its authority only if one for that signal shows that it passed."""
    if train.left_on(act.situation, train.began_at - SAME_JOURNEY) is None:
        message = say("No authority shows that train {train} has passed this signal.", train=train.train)
        return Objection(message, Lead.to(train.number))
    return None


class WaitingTrain(Procedure):
    KIND, SERIES = "waiting-train", "WT"
    TITLE, REGISTER = "Waiting train", "Trains held"
    STATES = {
        WAITING: "At a stand",
        AUTHORISED: "Has its authority",
        PASSED: "Detention to confirm",
        DONE: "Train passed",
        CANCELLED: "Listed in error",
    }
    PATH = (*STANDING, PASSED, DONE)
    ENDINGS = (DONE, CANCELLED)
    API_FIELDS = ("train", "route", "authorised_under", "held_by", "passed_at", "minutes")

    train = models.CharField(max_length=40)
    route = models.CharField(max_length=62)
    authorised_under = models.CharField(max_length=40, blank=True, help_text="The number of its authority")
    held_by = models.CharField(max_length=40, blank=True, help_text="The record that bears its detention")
    passed_at = models.DateTimeField(null=True)
    minutes = models.PositiveIntegerField(null=True, help_text="Its detention, as the SM confirmed it")

    @step(
        NEW,
        to=WAITING,
        by=STATION_MASTER,
        label="List a waiting train",
        done="Train at a stand",
        cites=OURS,
        takes={"train": Code("Train"), "route": HeldRoute("Route")},
        rules=[not_listed_yet],
        keeps=["train"],
    )
    def open(self, act: Act) -> None:
        self._find_cause(act)

    @step(WAITING, to=AUTHORISED, done="Train authorised", takes={"under": Text("Authority")})
    def authorise(self, act: Act) -> None:
        self._take_up(act, _record(act.situation, act["under"]))
        self._find_cause(act)

    @step(AUTHORISED, to=WAITING, done="No longer authorised")
    def lose_authority(self, act: Act) -> None:
        self.authorised_under = ""

    @step(AUTHORISED, to=(PASSED, DONE), done="Train passed", stamps="passed_at")
    def follow_authority(self, act: Act) -> str:
        return self._gone(act)

    @step(WAITING, to=(PASSED, DONE), done="It had passed on its authority", takes={"under": Text("Authority")})
    def catch_up(self, act: Act) -> str:
        self._take_up_used(act, _record(act.situation, act["under"]))
        return PASSED if self.held_by else DONE

    @step(ANY_STATE, done="Its time of passing follows a correction")
    def follow_passing(self, act: Act) -> None:
        self.passed_at = _left_at(_record(act.situation, self.authorised_under))

    @step(
        WAITING,
        to=DONE,
        by=STATION_MASTER,
        label="It left on its authority",
        done="Left on its authority",
        cites=OURS,
        takes=DETAINED,
        rules=[had_an_authority],
    )
    def leave_on_authority(self, act: Act) -> None:
        # It was listed only after it had gone, so its own times cannot give the minutes.
        form = self.left_on(act.situation, self.began_at - SAME_JOURNEY)
        assert form is not None
        self._take_up_used(act, form)
        self._enter(act, act["detained"] or 0)

    @step(
        WAITING,
        to=(PASSED, DONE),
        by=STATION_MASTER,
        label="It left without an authority",
        done="Left without an authority",
        cites=OURS,
        stamps="passed_at",
    )
    def leave(self, act: Act) -> str:
        return self._gone(act)

    @step(
        PASSED,
        to=DONE,
        by=STATION_MASTER,
        label="Confirm the detention",
        done="Detention confirmed",
        cites=OURS,
        rules=[not_entered_yet],
    )
    def confirm(self, act: Act) -> None:
        self._enter(act, self.stood)

    @step(
        PASSED,
        to=DONE,
        by=STATION_MASTER,
        label="Give other minutes",
        done="Detention given",
        cites=OURS,
        takes=DETAINED,
    )
    def give_minutes(self, act: Act) -> None:
        self._enter(act, act["detained"] or 0)

    @step((*STANDING, PASSED), to=CANCELLED, by=STATION_MASTER, label="Strike it off", done="Struck off", cites=OURS)
    def cancel(self, act: Act) -> None:
        pass

    def locate(self, act: Act) -> None:
        route = act.yard.route(act["route"])
        assert route is not None
        self.station_id, self.stations, self.route = route.station_id, [route.station_id], route.ref
        self.covers = [route.signal, *act.yard.whole(*route.points), *route.other_gear]
        self.about = say("Signal {route}", route=route)

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        # A train may be listed, or its number put right, after it has been given its authority.
        held = act.situation.at(self.station_id, Held.OPEN) if "train" in act.changes else []
        for form in (_record(act.situation, each.number) for each in held if KINDS[each.kind] in FORMS):
            if self.waits_for(form, act.situation):
                act.cause(self, "authorise", under=form.number)
        if not act.changes.keys().isdisjoint(["train", "began_at"]):
            self.catch_up_if_gone(act)

    def catch_up_if_gone(self, act: Act) -> None:
        is_backdated = self.began_at < act.now.replace(microsecond=0)
        if self.state == WAITING and is_backdated and (form := self.left_on(act.situation, self.began_at, act.record)):
            act.cause(self, "catch_up", at=_left_at(form), under=form.number)

    def left_on(self, situation: Situation, since: datetime, *unsaved: Procedure) -> Procedure | None:
        """The form on which this train last passed its signal, if that was after this time."""
        # A ticket stays open while its train is in the section.
        numbers = [each.number for each in situation.at(self.station_id, Held.OPEN) if each.kind == Ticket.KIND]
        forms = [*unsaved, *situation.records(Ticket, numbers)]
        for kind in FORMS:
            forms += situation.records(kind, situation.archive.finished_since(kind.KIND, self.station_id, since))
        left = {at: form for form in forms if (at := _left_at(form)) and at > since and self._is_for(form, situation)}
        return left[max(left)] if left else None

    @property
    def stood(self) -> int:
        """Minutes from its coming to a stand until it passed, by those two times as they now read."""
        return max(0, clock.minutes_between(self.began_at, self.passed_at)) if self.passed_at else 0

    def is_train(self, train: str) -> bool:
        return self.train.casefold() == train.casefold()

    def waits_for(self, form: Procedure, situation: Situation) -> bool:
        return self.state == WAITING and form.state in authority.OPEN and self._is_for(form, situation)

    def _is_for(self, form: Procedure, situation: Situation) -> bool:
        """Whether this form takes this train past the signal at which it stands, and not past some later one."""
        if form.station_id != self.station_id:
            return False
        if isinstance(form, Ticket):
            route = situation.yard.route(self.route)
            return self.is_train(form.train) and route is not None and route.section_id == form.section
        return isinstance(form, OverOneRoute) and self.is_train(form.train) and form.signal == self.covers[0]

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == WAITING:
            yield self._how_it_goes(situation)
        elif self.state == AUTHORISED:
            words = say("It has its authority, {number}.", number=self.authorised_under)
            yield self.waiting(STATION_MASTER, words, self.authorised_under)
        elif self.state == PASSED:
            words = say("Detained {minutes} min, to be entered on {number}.", minutes=self.stood, number=self.held_by)
            confirm = self.lead("confirm", say("Confirm {minutes} min", minutes=self.stood))
            yield Due(STATION_MASTER, words, (confirm, self.lead("give_minutes")))

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        return {"detained": str(self.stood or "")} if step == "give_minutes" else {}

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step == "correct" and self.minutes:
            yield say("Its detention is already on {number}. Correct the minutes there.", number=self.held_by)

    def summary(self) -> str:
        return say("Train {train}.", train=self.train)

    def _how_it_goes(self, situation: Situation) -> Due:
        route = situation.yard.route(self.route)
        if route is None or not is_held_up(situation, route):
            words = say("Nothing bars its route now. Take the signal OFF.")
            return Due(STATION_MASTER, words, (self.lead("leave", say("Passed on signal")), self.lead("cancel")))
        lead, words = authority_for(situation, route, self.train, standing=True), say("Authorise it in its turn.")
        if lead.kind == Authority.KIND:
            lead = replace(lead, label=say("Authorise"))
        # Once its own form is begun, that form says what is next.
        is_begun = kind_of(lead.number) in FORMS
        return Due(STATION_MASTER, words, (lead, self.lead("leave"), self.lead("cancel")), waits=is_begun)

    def _take_up(self, act: Act, form: Procedure) -> None:
        self.authorised_under = form.number
        act.link(form.number)
        if isinstance(form, OverOneRoute):
            # The SM may have sent it to another line than was listed.
            self.route, self.covers, self.about = form.route, list(form.covers), form.about

    def _take_up_used(self, act: Act, form: Procedure) -> None:
        """The gear may be back in service by now, so the form is asked what held the train up."""
        self._take_up(act, form)
        self.passed_at = _left_at(form)
        named = list(form.linked)
        if isinstance(form, Ticket) and form.suspension_id:
            named += _record(act.situation, form.suspension_id).linked
        failures = (number for number in named if kind_of(number) is KINDS["failure"])
        others = (number for number in named if (kind := kind_of(number)) and kind.DETAINS)
        self.held_by = next(failures, "") or next(others, self.held_by)

    def _find_cause(self, act: Act) -> None:
        """Note which record holds the train up. If the gear is back in service, keep the one noted before."""
        yard, route = act.yard, act.yard.route(self.route)
        section = yard.section(route.section_id or "") if route else None
        ahead = Line.leaving(section, self.station_id).defects_that_suspend(act.situation) if section else []
        # A signal is kept at ON by a point on any of its routes, and not only on this one.
        beside = [ref for each in yard.routes_over(self.covers[0]) for ref in each.points]
        for gear in (self.covers, beside, [each.on for each in ahead]):
            held = (each for what in BLAMED_FIRST for each in act.held(what, on=gear) if KINDS[each.kind].DETAINS)
            if first := next(held, None):
                self.held_by = first.number
                return

    def _gone(self, act: Act) -> str:
        self._find_cause(act)
        return PASSED if self.held_by else DONE

    def _enter(self, act: Act, minutes: int) -> None:
        self.minutes = minutes
        if minutes and self.held_by:
            act.cause(_record(act.situation, self.held_by), "detention", train=self.train, minutes=minutes)


def _record(situation: Situation, number: str) -> Procedure:
    kind = kind_of(number)
    assert kind is not None
    return situation.record(kind, number)


def _left_at(form: Procedure) -> datetime | None:
    if isinstance(form, Ticket):
        return form.entered_at
    return form.passed_at if isinstance(form, OverOneRoute) else None


def trains_at(situation: Situation, station: str) -> list[WaitingTrain]:
    held = situation.at(station, Held.OPEN)
    wanted = (each.number for each in held if each.kind == WaitingTrain.KIND and each.state in STANDING)
    return [train for train in situation.records(WaitingTrain, wanted) if train.station_id == station]


def standing(situation: Situation, station: str, train: str) -> WaitingTrain | None:
    return next((each for each in trains_at(situation, station) if each.is_train(train)), None)


@follows(Authority, written.ISSUED)
@follows(AdvanceAuthority, written.ISSUED)
@follows(Ticket, written.ISSUED)
def take_authority(act: Act) -> None:
    for train in trains_at(act.situation, act.record.station_id):
        if train.waits_for(act.record, act.situation):
            act.cause(train, "authorise", under=act.record.number)


@follows(Authority, SAME_STATE)
@follows(AdvanceAuthority, SAME_STATE)
@follows(Ticket, SAME_STATE)
def follow_a_corrected_train(act: Act) -> None:
    """The form goes to the listed train that it now names. With none, the list is taken to have the same slip."""
    form = act.record
    trains = trains_at(act.situation, form.station_id) if "train" in act.changes else []
    if any(train.waits_for(form, act.situation) for train in trains):
        for train in trains:
            if train.authorised_under == form.number:
                act.cause(train, "lose_authority")
        take_authority(act)


@follows(Authority, SAME_STATE)
@follows(AdvanceAuthority, SAME_STATE)
@follows(Ticket, SAME_STATE)
def follow_a_corrected_passing(act: Act) -> None:
    """For a train that was listed only after it had passed, whose time no step of the form gave it."""
    form, situation, left_at = act.record, act.situation, _left_at(act.record)
    if left_at is None or act.changes.keys().isdisjoint(["train", "passed_at", "entered_at"]):
        return
    listed = [each.number for each in situation.at(form.station_id, Held.OPEN) if each.kind == WaitingTrain.KIND]
    listed += situation.archive.finished_since(WaitingTrain.KIND, form.station_id, form.began_at)
    for train in situation.records(WaitingTrain, listed):
        if train.authorised_under != form.number:
            train.catch_up_if_gone(act)
        elif train.state in (PASSED, DONE) and train.passed_at not in (left_at, max(left_at, train.began_at)):
            act.cause(train, "follow_passing")


@follows(Authority, one_route.PASSED, written.CANCELLED)
@follows(AdvanceAuthority, one_route.PASSED, written.CANCELLED)
@follows(Ticket, ticket.ENTERED, written.CANCELLED)
def end_with_authority(act: Act) -> None:
    form = act.record
    for train in trains_at(act.situation, form.station_id):
        if train.authorised_under == form.number:
            act.cause(train, "lose_authority" if form.state == written.CANCELLED else "follow_authority")
