"""A train at a stand because of a defect, from then until its detention is entered. All of it is our own rule."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import models

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.deciding import follows
from workflows.engine.inputs import Code, Minutes, Text
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import KINDS, Due, Procedure, kind_of
from workflows.engine.references import RouteRef
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Situation
from workflows.engine.steps import step
from workflows.procedures import authority
from workflows.procedures.authority import Authority
from workflows.wording import say

WAITING, AUTHORISED = STANDING = ("waiting", "authorised")
PASSED, DONE, CANCELLED = "passed", "done", "cancelled"

# A detention is counted once: against a failure, before the work or the check that goes with it.
BLAMED_FIRST = (Held.DEFECTIVE, Held.DISCONNECTED, Held.SUSPECT)


@rule("already-open", id="waiting_train.not_listed_yet", on_input=True)
def not_listed_yet(train: "WaitingTrain", act: Act) -> Objection | None:
    """A train is listed once at a station, until it has passed."""
    if listed := standing(act.situation, train.station_id, act["train"]):
        message = say("Train {train} is already waiting, under {number}.", train=listed.train, number=listed.number)
        return Objection(message, Lead.to(listed.number))
    return None


@rule("already-open", id="waiting_train.not_entered_yet", on_input=True)
def not_entered_yet(train: "WaitingTrain", act: Act) -> Objection | None:
    """One press never adds a second detention of the same train to a record. The SM gives those minutes by hand."""
    if any(each["train"] == train.train for each in _record(act.situation, train.held_by).detentions):
        message = say("{number} already has a detention of {train}.", number=train.held_by, train=train.train)
        return Objection(message, train.lead("give_minutes"))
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
        takes={"train": Code("Train"), "route": RouteRef("Route")},
        rules=[not_listed_yet],
        keeps=["train"],
    )
    def open(self, act: Act) -> None:
        self._find_cause(act)

    @step(WAITING, to=AUTHORISED, done="Train authorised", takes={"under": Text("Authority")})
    def authorise(self, act: Act) -> None:
        form = _record(act.situation, act["under"])
        self.authorised_under = form.number
        act.link(form.number)
        # The SM may have sent it another way than was listed.
        self.covers, self.about = list(form.covers), form.about
        self._find_cause(act)

    @step(AUTHORISED, to=WAITING, done="Its authority was cancelled")
    def lose_authority(self, act: Act) -> None:
        self.authorised_under = ""

    @step(AUTHORISED, to=(PASSED, DONE), done="Train passed", stamps="passed_at")
    def follow_authority(self, act: Act) -> str:
        return self._gone(act)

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
        takes={"detained": Minutes("Minutes detained", optional=True, hint="Leave it empty to enter no detention.")},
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
        # A train may be listed after it has been given its authority.
        for form in authority.open_authorities(act.situation, self.station_id) if act.step.opens else ():
            if self.state == WAITING and self.is_train(form.train) and form.station_id == self.station_id:
                act.cause(self, "authorise", under=form.number)

    @property
    def stood(self) -> int:
        """Minutes from its coming to a stand until it passed, by those two times as they now read."""
        return max(0, clock.minutes_between(self.began_at, self.passed_at)) if self.passed_at else 0

    def is_train(self, train: str) -> bool:
        return self.train.casefold() == train.casefold()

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
        if route is None or not situation.is_barred(route):
            words = say("Nothing bars its route now. Take the signal OFF.")
            return Due(STATION_MASTER, words, (self.lead("leave", say("Passed on signal")), self.lead("cancel")))
        issue = Lead(say("Authorise"), kind=Authority.KIND, given={"route": self.route, "train": self.train})
        words = say("Authorise it in its turn.")
        return Due(STATION_MASTER, words, (issue, self.lead("leave"), self.lead("cancel")))

    def _find_cause(self, act: Act) -> None:
        """The latest known: the gear may be back in service by the time that the train passes."""
        # A signal is kept at ON by a point on any of its routes, and not only on this one.
        beside = [ref for route in act.yard.routes_over(self.covers[0]) for ref in route.points]
        for gear in (self.covers, beside):
            held = (each for what in BLAMED_FIRST for each in act.held(what, on=gear) if KINDS[each.kind].DETAINS)
            if first := next(held, None):
                self.held_by = first.number
                return

    def _gone(self, act: Act) -> str:
        self._find_cause(act)
        return PASSED if self.held_by else DONE

    def _enter(self, act: Act, minutes: int) -> None:
        self.minutes = minutes
        if minutes:
            act.cause(_record(act.situation, self.held_by), "detention", train=self.train, minutes=minutes)


def _record(situation: Situation, number: str) -> Procedure:
    kind = kind_of(number)
    assert kind is not None
    return situation.record(kind, number)


def trains_at(situation: Situation, station: str) -> list[WaitingTrain]:
    held = situation.at(station, Held.OPEN)
    wanted = (each.number for each in held if each.kind == WaitingTrain.KIND and each.state in STANDING)
    return [train for train in situation.records(WaitingTrain, wanted) if train.station_id == station]


def standing(situation: Situation, station: str, train: str) -> WaitingTrain | None:
    return next((each for each in trains_at(situation, station) if each.is_train(train)), None)


@follows(Authority, authority.ISSUED)
def take_authority(act: Act) -> None:
    form = act.record
    train = standing(act.situation, form.station_id, act["train"])
    if train and train.state == WAITING:
        act.cause(train, "authorise", under=form.number)


@follows(Authority, authority.PASSED, authority.CANCELLED)
def end_with_authority(act: Act) -> None:
    form = act.record
    for train in trains_at(act.situation, form.station_id):
        if train.authorised_under == form.number:
            act.cause(train, "lose_authority" if form.state == authority.CANCELLED else "follow_authority")
