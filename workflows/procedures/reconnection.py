"""Form S&T (T/351), second half (Railway Board letter of 16.06.2023, para 2.3; JPO 02/2024 step 13)."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django_fsm import ANY_STATE

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import LONGEST_LIST, Choice, Code, Input, Option, Prose, YesNo, cause_of
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import KINDS, Due, Procedure, link_to_record
from workflows.engine.references import GearRef, RecordId
from workflows.engine.refusals import WRONG_STATE, Lead, Refused
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import Claim, Situation, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind, Position, is_unlisted, name_of, place_of
from workflows.network.yard import Yard
from workflows.procedures.disconnection import IN_HAND, Disconnection, certificate_in_force
from workflows.procedures.disconnection.splitting import leave_out
from workflows.procedures.interlocks import not_secured
from workflows.procedures.leaving_out import SomeOfItsGear, staying, to_leave_out, unless_left_out
from workflows.staff.models import Role
from workflows.wording import Terms, joined, listed, say, sentence

OFFERED, ACCEPTED, REJECTED = "offered", "accepted", "rejected"
BOARD = "Railway Board letter of 16.06.2023, para 2.3"
FIRST_TRAINS = say(
    "Do not receive the first main-line train each way on a green first stop signal. For a "
    "run-through, take the departure signal OFF only once it is on the berthing track ({source}).",
    source=say(BOARD),
)


class Way(Terms):
    UP = "up"
    DOWN = "down"


def line_name(gear: str, position: str | None) -> str:
    return joined([say("Unlisted gear") if is_unlisted(gear) else name_of(gear), position and Position(position).label])


class Tests(Input):
    """The correspondence test: site against panel, one line at a time."""

    control = "tests"
    json_type = "array"
    LINE = {
        "gear": GearRef("Gear", unlisted=True),
        "position": Choice("Position", Position, optional=True),
        "agrees": YesNo("Site and panel agree"),
    }

    def read(self, value: Any) -> list[dict[str, Any]]:
        if not isinstance(value, list) or len(value) > 2 * LONGEST_LIST:
            raise ValidationError(
                say("This must be a list of at most {longest_list} lines.", longest_list=2 * LONGEST_LIST)
            )
        return [self._read_line(count, line) for count, line in enumerate(value, 1)]

    def _read_line(self, count: int, line: Any) -> dict[str, Any]:
        if not isinstance(line, dict):
            raise ValidationError(say("Line {count} must give gear, agrees and, for a point, position.", count=count))
        read = {}
        for name, field in self.LINE.items():
            try:
                read[name] = field.clean(line.get(name))
            except ValidationError as error:
                raise ValidationError(
                    say("Line {count}, {name}: {message}", count=count, name=name, message=error.message)
                ) from None
        return {name: value for name, value in read.items() if value is not None}

    def check(self, value: Any, act: Act) -> None:
        for line in value:
            self.LINE["gear"].check(line["gear"], act)

    def show(self, value: Any) -> str:
        words = {True: say("{line} agrees"), False: say("{line} does not agree")}
        return joined(
            (words[line["agrees"]].given(line=line_name(line["gear"], line.get("position"))) for line in value), "; "
        )

    def schema(self) -> dict[str, Any]:
        properties = {name: field.schema() for name, field in self.LINE.items()}
        line = {"type": "object", "properties": properties, "required": ["gear", "agrees"]}
        return super().schema() | {"maxItems": 2 * LONGEST_LIST, "items": line}

    def offer(self, act: Act, station: str) -> list[Option]:
        """A line for each test. Its note names its box under `except`, which a page ticks if it does not agree."""
        assert isinstance(act.record, Reconnection)
        boxes = {placing.as_stated(ref): placing.as_stated(ends[0]) for ends in to_leave_out(act) for ref in ends}
        return [
            Option(f"{gear}:{position or ''}", line_name(gear, position), boxes.get(gear, ""))
            for gear, position in act.record.lines_to_test(act.yard)
        ]


@rule(WRONG_STATE, id="reconnection.disconnection_in_hand")
def disconnection_in_hand(offer: "Reconnection", act: Act) -> Objection | None:
    """Only a disconnection that is allowed, being worked on or paused can be offered back."""
    notice = offer.notice(act.situation)
    if notice.state not in IN_HAND:
        message = say(
            "There is nothing to reconnect now. {number}: {state_words}.",
            number=notice.number,
            state_words=notice.state_words,
        )
        return Objection(message, Lead.to(notice.number))
    return None


@rule("work-not-stopped", BOARD, id="reconnection.work_has_stopped", on_input=True)
def work_has_stopped(offer: "Reconnection", act: Act) -> Objection | None:
    """All work stops before gear is offered for its test."""
    if not act["work_stopped"]:
        return Objection(
            say(
                "{about}: stop all work under {disconnection} before you offer it for test.",
                about=offer.about,
                disconnection=offer.disconnection_id,
            )
        )
    return None


@rule("work-in-progress", BOARD, id="reconnection.nobody_else_at_work")
def nobody_else_at_work(offer: "Reconnection", act: Act) -> Objection | None:
    """Gear is not tested while it is being worked on under another disconnection."""
    if held := [
        holding for holding in act.held(Held.WORKED_ON, on=staying(act)) if holding.number != offer.disconnection_id
    ]:
        message = say(
            "Work on {gear} goes on under {numbers}. It must be paused first.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return unless_left_out(act, held, Objection(message, Lead.to(held[0].number)))
    return None


@rule("fuses-still-out", "JPO 02/2024 steps 11 and 13", id="reconnection.fuses_back")
def fuses_back(offer: "Reconnection", act: Act) -> Objection | None:
    """An automatic signal is offered back only once the fuses of its OFF aspects are in again."""
    if held := act.held(Held.FUSES_OUT, on=staying(act)):
        message = say(
            "The fuses of {gear} are still out under {numbers}.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return unless_left_out(act, held, Objection(message, Lead.to(held[0].number)))
    return None


@rule("track-safe-first", id="reconnection.track_certified", answered_by="track_safe_certificate")
def track_certified(offer: "Reconnection", act: Act) -> Objection | None:
    """After joint work, Engineering certifies the track as safe before the gear is offered back."""
    if offer.notice(act.situation).joint_with_engineering and not act["track_safe_certificate"]:
        return Objection(
            say(
                "{about}: {disconnection} was joint work with Engineering.",
                about=offer.about,
                disconnection=offer.disconnection_id,
            ),
            way_out=say("Give the number of their track-safe certificate."),
        )
    return None


@rule(
    "test-first",
    f"{BOARD}; each end in each position is our own rule",
    id="reconnection.site_agrees_with_panel",
    on_input=True,
)
def site_agrees_with_panel(offer: "Reconnection", act: Act) -> Objection | None:
    """Each gear is tested, site against panel, and each end of a point in both positions."""
    returning = set(map(placing.as_stated, staying(act)))
    left_out = set(map(placing.as_stated, offer.covers)) - returning
    if wrong := [line for line in act["tests"] if not line["agrees"] and line["gear"] not in left_out]:
        names = listed(line_name(line["gear"], line.get("position")) for line in wrong)
        message = say("Site and panel do not agree for {items}. Reject {number}.", items=names, number=offer.number)
        some_agree = returning.difference(act.yard.whole(*(line["gear"] for line in wrong)))
        way_out = say("Or leave that gear out: it stays disconnected, and the rest returns.") if some_agree else ""
        return Objection(message, offer.lead("reject"), way_out)
    tested = {(line["gear"], position) for line in act["tests"] for position in (line.get("position"), None)}
    untested = (line for line in offer.lines_to_test(act.yard) if line[0] in returning and line not in tested)
    if missing := [line_name(*line) for line in untested]:
        return Objection(say("Test {items} before you accept {number}.", items=listed(missing), number=offer.number))
    return None


@rule("key-still-out", id="reconnection.keys_are_back", waiver_flag=Flag.KEY_STILL_OUT)
def keys_are_back(offer: "Reconnection", act: Act) -> Objection | None:
    """Gear is not accepted back while a relay room of the station is open, unless the reason is given."""
    # At Bahanaga Bazar, work is reported to have gone on after the reconnection.
    if held := [each for each in act.situation.at(offer.station_id, Held.KEY_OUT) if each.detail == offer.station_id]:
        message = say(
            "The key of {gear} is still out under {numbers}. Have it given back before you test.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        way_out = say("If it must stay out, say why; the record is then flagged.")
        return Objection(message, Lead.to(held[0].number), way_out)
    return None


EXCEPT = SomeOfItsGear("Gear that stays disconnected", optional=True, hint="It moves to a new notice.")


class Reconnection(Procedure):
    KIND, SERIES = "reconnection", "RM"
    TITLE, REGISTER = "Reconnection notice", "Reconnection"
    STATES = {OFFERED: "Offered for test", ACCEPTED: "Accepted", REJECTED: "Rejected"}
    PATH = (OFFERED, ACCEPTED)
    ENDINGS = (ACCEPTED, REJECTED)
    ALERTS = True
    CHOSEN_FIRST = "disconnection"
    API_FIELDS = (
        *("disconnection", "remainder", "work_done", "work_stopped", "track_safe_certificate", "tests", "reason"),
        *("accepted_at", "first_trains_due"),
    )

    disconnection = link_to_record("The first half of the form")
    remainder = link_to_record("The notice to which gear that was left out last moved")
    work_done = models.TextField()
    work_stopped = models.BooleanField(default=False)
    track_safe_certificate = models.CharField(max_length=40, blank=True)
    tests = models.JSONField(default=list)
    reason = models.TextField(blank=True)
    accepted_at = models.DateTimeField(null=True)
    first_trains_due = models.JSONField(default=list, help_text="The directions in which none has passed yet")

    @step(
        NEW,
        to=OFFERED,
        by=MAINTAINER,
        signed=True,
        label="Offer reconnection",
        done="Reconnection offered",
        cites="Railway Board letter of 16.06.2023, para 2.3; JPO 02/2024 step 13",
        takes={
            "disconnection": RecordId("Disconnection", Disconnection.KIND),
            "work_done": Prose("Work done"),
            "work_stopped": YesNo("Has all work stopped, with everyone clear?"),
            "track_safe_certificate": Code("Track-safe certificate number", optional=True),
            "except": EXCEPT,
        },
        rules=[
            disconnection_in_hand,
            certificate_in_force,
            work_has_stopped,
            nobody_else_at_work,
            fuses_back,
            track_certified,
        ],
        keeps=["work_done", "work_stopped", "track_safe_certificate"],
    )
    def open(self, act: Act) -> None:
        """The gear is reconnected and all work on it has stopped. I offer it to the SM for test."""
        notice = self.notice(act.situation)
        if act.at < notice.last_at.replace(second=0):
            act.flag(Flag.TIME_OUT_OF_ORDER)
        act.cause(notice, "offer")
        self._move_out_the_rest(act)
        act.link(notice.number, *(holding.number for holding in act.held(Held.DEFECTIVE)))
        act.advise(Role.STATION_MASTER, text=say("Reconnection offered for your test."))

    @step(
        OFFERED,
        to=ACCEPTED,
        by=STATION_MASTER,
        signed=True,
        label="Test and accept",
        done="Tested and accepted",
        cites="Railway Board letter of 16.06.2023, para 2.3; JPO 02/2024 step 13",
        takes={
            "tests": Tests("Correspondence test", hint="Does what the site reports agree with the panel?"),
            "except": EXCEPT,
            "because": Prose("Why the key is still out", optional=True),
        },
        rules=[not_secured, site_agrees_with_panel, keys_are_back],
        keeps=["tests"],
        stamps="accepted_at",
    )
    def accept(self, act: Act) -> None:
        """I have tested this gear, site against panel, as recorded here. I accept all of it that is not left out."""
        self._move_out_the_rest(act)
        act.cause(self.notice(act.situation), "reconnect")
        in_station = any(place_of(ref) == self.station_id for ref in self.covers)
        if in_station and not act.yard.station(self.station_id).gradient_exempt:
            self.first_trains_due = list(Way.values)
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=say("Reconnection accepted."))

    @step(
        OFFERED,
        to=REJECTED,
        by=STATION_MASTER,
        signed=True,
        label="Reject",
        done="Reconnection rejected",
        cites=BOARD,
        takes={"reason": Prose("What did not agree")},
        keeps=["reason"],
    )
    def reject(self, act: Act) -> None:
        """I reject this reconnection. The gear stays disconnected."""
        act.cause(self.notice(act.situation), "take_back")
        act.advise(
            Role.MAINTAINER, user=self.authors["open"], text=say("Rejected: {reason}", reason=self.reason), urgent=True
        )

    @step(
        ACCEPTED,
        by=STATION_MASTER,
        label="Record a first train",
        done="First train",
        cites=BOARD,
        takes={"direction": Choice("Direction", Way), "train": Code("Train")},
    )
    def first_train(self, act: Act) -> None:
        self.first_trains_due = [way for way in self.first_trains_due if way != act["direction"]]
        if act.caused_by:
            return
        # The same train is the first after every other reconnection here that was accepted before it.
        waiting = act.situation.at(self.station_id, Held.FIRST_TRAIN)
        for other in act.situation.records(Reconnection, (h.number for h in waiting if h.on == act["direction"])):
            if other is not self and other.station_id == self.station_id and other.last_at <= act.at:
                act.cause(other, "first_train", **act.stated)

    @step(ANY_STATE, done="The gear's name follows a correction")
    def rename(self, act: Act) -> None:
        self.about = sentence(act.situation.named(self.covers, unlisted=self.notice(act.situation).gear_text))

    def _move_out_the_rest(self, act: Act) -> None:
        if act["except"]:
            notice = self.notice(act.situation)
            self.remainder_id = leave_out(notice, staying(act), act).number
            self.covers, self.about = list(notice.covers), notice.about
            act.link(self.remainder_id)

    def unasked(self, step: str) -> tuple[str, ...]:
        return () if len(self.covers) > 1 else ("except",)

    def locate(self, act: Act) -> None:
        self.disconnection_id = act.situation.archive.number_of(Disconnection.KIND, act["disconnection"])
        notice = self.notice(act.situation)
        self.station_id, self.about = notice.station_id, notice.about
        self.stations, self.covers = list(notice.stations), list(notice.covers)
        try:
            EXCEPT.check(act["except"] or [], act)
        except ValidationError as error:
            raise Refused.invalid(**{"except": cause_of(error)}) from None

    def holds(self) -> Iterator[Claim]:
        yield from (Claim(Held.FIRST_TRAIN, way) for way in self.first_trains_due)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == OFFERED:
            yield self.owed(STATION_MASTER, say("Test the gear, site against panel."), "accept", "reject")
        elif self.first_trains_due:
            leads = (
                self.lead("first_train", say("First {way} train", way=Way(way).label), direction=way)
                for way in self.first_trains_due
            )
            yield Due(STATION_MASTER, FIRST_TRAINS, tuple(leads))

    def summary(self) -> str:
        return self.work_done

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        if step == "open":
            failures = [holding.number for holding in situation.on(self.covers, Held.DEFECTIVE)]
            for memo in situation.records(KINDS["failure"], failures):
                return {"work_done": getattr(memo, "work_done", "")}
        return {}

    def sides(self, situation: Situation) -> Mapping[str, str]:
        # Each step here also signs the disconnection, so its signers are those of the whole form.
        return self.notice(situation).sides(situation)

    def notice(self, situation: Situation) -> Disconnection:
        return situation.record(Disconnection, self.disconnection_id or "")

    def lines_to_test(self, yard: Yard) -> list[tuple[str, str | None]]:
        return [
            (placing.as_stated(ref), position)
            for ref in self.covers
            for position in (Position.values if yard.is_a(ref, GearKind.POINT) else [None])
        ]
