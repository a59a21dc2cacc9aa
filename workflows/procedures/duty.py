"""Taking over a station."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import POSTED_SM, THAT_SM
from workflows.engine.archive import StoredArchive
from workflows.engine.flags import Flag
from workflows.engine.inputs import Option, Prose, Several, is_blank
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import KINDS
from workflows.engine.references import Post, Reference, StationCode
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Claim, Holding, Situation, numbers
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.network.models import GearKind
from workflows.procedures.counter import DID_NOT_TALLY
from workflows.procedures.duty_readings import Readings
from workflows.procedures.readings import ReadsCounters, last_reading
from workflows.procedures.reconnection import FIRST_TRAINS
from workflows.staff.models import Role
from workflows.wording import joined, listed, quoted, say

ON_DUTY, ENDED = "on_duty", "ended"
MOST_ITEMS = 10_000


class OpenItems(Several):
    """Nobody chooses how long this list is, so it may be far longer than any other."""

    def read(self, value: Any) -> list[Any] | None:
        if not isinstance(value, list) or len(value) > MOST_ITEMS:
            raise ValidationError(say("This must be a list of at most {longest_list}.", longest_list=MOST_ITEMS))
        return list(dict.fromkeys(self.item.clean(item) for item in value if not is_blank(item))) or None

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"maxItems": MOST_ITEMS}

    def offer(self, act: Act, station: str) -> list[Option]:
        items = StoredArchive().of_any_kind([item.number for item in to_hand_over(act.situation, station)])
        found = []
        for item in sorted(items, key=lambda item: (item.began_at, item.pk)):
            # One that has ended is handed over only for what is still due on it.
            note = joined(due.words for due in item.due(act.situation)) if item.has_ended else item.summary()
            found.append(Option(item.number, f"{item.about}: {item.state_words}", note, item.TITLE))
        return found


def to_hand_over(situation: Situation, station: str) -> list[Holding]:
    """One for each record that is open, or has ended with something still owed."""
    held = situation.at(station, Held.OPEN, Held.OUTSTANDING)
    return list({holding.number: holding for holding in held if KINDS[holding.kind].HANDED_OVER}.values())


@rule("unseen-items", id="duty.everything_seen", on_input=True)
def everything_seen(duty: "Duty", act: Act) -> Objection | None:
    """An SM who takes over signs for every item that is open at the station."""
    seen = set(act["seen"] or ())
    unseen = [item for item in to_hand_over(act.situation, duty.station_id) if item.number not in seen]
    if unseen:
        return Objection(
            say(
                "You have not signed for {numbers}. Read each, and tick it, before you take over.",
                numbers=numbers(unseen),
            )
        )
    return None


def counters_are_its_own(act: Act) -> None:
    for line in act["readings"] or ():
        if act["station"] not in act.yard.seeing(line["gear"]):
            raise Refused.invalid(
                readings=say("{gear} is not at {station}.", gear=line["gear"], station=act["station"])
            )


class Duty(ReadsCounters):
    KIND, SERIES = "duty", "DT"
    TITLE, REGISTER = "Duty", "Duty"
    STATES = {ON_DUTY: "On duty", ENDED: "Ended"}
    PATH = (ON_DUTY, ENDED)
    ENDINGS = (ENDED,)
    READS = GearKind.COUNTER
    CHOSEN_FIRST = "station"
    API_FIELDS = ("holder", "post", "seen", "text", "left_at", "readings")

    holder = models.CharField(max_length=100)
    post = models.CharField(max_length=40, blank=True)
    seen = models.JSONField(default=list)
    text = models.TextField(blank=True)
    left_at = models.DateTimeField(null=True)
    readings = models.JSONField(default=list, help_text="Each counter that the SM read on taking over")

    @step(
        NEW,
        to=ON_DUTY,
        by=POSTED_SM,
        signed=True,
        label="Take over duty",
        done="Duty taken over",
        cites=OURS,
        takes={
            "station": StationCode("Station"),
            "post": Post("Post", optional=True),
            "seen": OpenItems("Open items seen", Reference("Number"), optional=True),
            "readings": Readings("Counters", optional=True, hint="Look at each. Change any that reads otherwise."),
        },
        settles=counters_are_its_own,
        rules=[everything_seen],
        keeps=["readings"],
    )
    def open(self, act: Act) -> None:
        """I take over duty at this station, and have read each open item ticked here."""
        self.holder = act.actor.name
        self.seen = [item.number for item in to_hand_over(act.situation, self.station_id)]
        self._compare_readings(act)
        on_duty = act.situation.at(self.station_id, Held.ON_DUTY)
        replaced = [holding.number for holding in on_duty if holding.detail == self.post]
        for duty in act.situation.records(Duty, [*replaced, act.actor.duty]):
            act.cause(duty, "relieve")
            act.link(duty.number)

    @step(
        ON_DUTY,
        to=ENDED,
        by=THAT_SM,
        signed=True,
        label="End duty",
        done="Duty ended",
        cites=OURS,
        takes={"text": Prose("Note for the next SM", optional=True)},
        keeps=["text"],
        stamps="left_at",
    )
    def end(self, act: Act) -> None:
        """I end my duty at this station."""

    @step(ON_DUTY, to=ENDED, done="Relieved", stamps="left_at")
    def relieve(self, act: Act) -> None:
        act.link(act.first.record.number)
        if self.authors["open"] != act.actor.user:
            text = say("{name} has relieved you at {station}.", name=act.actor.name, station=self.station_id)
            act.advise(Role.STATION_MASTER, user=self.authors["open"], text=text)

    @step(ON_DUTY, to=ENDED, done="SM removed from duty", stamps="left_at")
    def lapse(self, act: Act) -> None:
        words = [
            say("{name} is no longer an SM at {station}, and is off duty.", name=self.holder, station=self.station_id)
        ]
        if items := to_hand_over(act.situation, self.station_id):
            words.append(
                say("Open items: {count}, among them {numbers}.", count=len(items), numbers=numbers(items[:10]))
            )
        told = (Role.STATION_MASTER, Role.SECTION_CONTROLLER, Role.OFFICER)
        act.advise(*told, text=joined(words), urgent=True, event=say("No SM is on duty"))

    def _compare_readings(self, act: Act) -> None:
        """A duty covers the counters whose last reading it gives: those that differ, and those never read before."""
        self.covers, differences = [], []
        for line in self.readings:
            last = last_reading(act.situation, line["gear"], self.station_id, before=self if self.pk else None)
            if last is None or last.value != line["reading"]:
                self.covers.append(line["gear"])
            if last and last.value != line["reading"]:
                words = say("{gear} reads {reading}, and last read {last} under {number}.")
                differences.append(words.given(**line, last=last.value, number=last.record.number))
        if differences:
            act.flag(Flag.COUNTER_MISMATCH)
            act.advise(Role.MAINTAINER, Role.FAULT_CONTROL, text=joined(differences), event=DID_NOT_TALLY)

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        if field == "readings":
            self._compare_readings(act)

    def reading_of(self, gear: str) -> int | None:
        return next((line["reading"] for line in self.readings if line["gear"] == gear), None)

    def locate(self, act: Act) -> None:
        station = act.yard.station(act["station"])
        if act["post"] and act["post"] not in station.posts:
            known = (
                say("Its posts are {items}.", items=listed(station.posts))
                if station.posts
                else say("It has only one, with no name.")
            )
            raise Refused.invalid(
                post=say(
                    "{code} has no post {value}. {known}", code=station.code, value=quoted(act["post"]), known=known
                )
            )
        self.post = act["post"] or next(iter(station.posts), "")
        self.station_id, self.stations = station.code, [station.code]
        self.about = say("Duty at {station}", station=joined([station.name, self.post]))

    def holds(self) -> Iterator[Claim]:
        if self.state == ON_DUTY:
            yield Claim(Held.ON_DUTY, self.authors["open"], self.post)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step == "open" and (held := situation.at(self.station_id, Held.FIRST_TRAIN)):
            yield joined([say("Gear was reconnected under {numbers}.", numbers=numbers(held)), FIRST_TRAINS])

    def summary(self) -> str:
        return self.holder
