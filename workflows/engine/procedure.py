"""The base of every kind of record, with the steps that they all have."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from django.db import models
from django.db.models.signals import class_prepared
from django.dispatch import receiver
from django_fsm import ANY_STATE, can_proceed

from workflows import clock
from workflows.engine import corrections, groups, timing
from workflows.engine.act import IMPORTED_SERIES, Act
from workflows.engine.actor import CONTROLLER, OFFICER, STAFF, STATION_MASTER, Party
from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Code, Minutes, Moment, Prose, Said, Text, Upload
from workflows.engine.models import Held, Record
from workflows.engine.references import Reference, StationCode
from workflows.engine.refusals import WRONG_STATE, Lead, Refused
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import Step, step
from workflows.staff.models import Role
from workflows.wording import Terms, say

KINDS: dict[str, type["Procedure"]] = {}


def kind_of(number: str) -> type["Procedure"] | None:
    """A number's series tells its kind."""
    series = number.partition("/")[2].partition("/")[0]
    return (
        KINDS["failure"] if series == IMPORTED_SERIES else next((k for k in KINDS.values() if series == k.SERIES), None)
    )


class Via(Terms):
    VHF = "vhf", "VHF"
    PHONE = "phone"
    IN_PERSON = "in_person", say("In person")


@dataclass(frozen=True)
class Due:
    """What a party should do next, and where. One that `waits` is for another record to move first."""

    party: Party
    words: str
    leads: tuple[Lead, ...]
    waits: bool = False


def link_to_record(help_text: str) -> "models.ForeignKey[Record | None, Record | None]":
    """A column that holds another record's number, which is known before either is saved."""
    return models.ForeignKey(
        Record, models.PROTECT, to_field="number", null=True, related_name="+", help_text=help_text
    )


class Procedure(Record):
    KIND: ClassVar[str]
    SERIES: ClassVar[str]
    TITLE: ClassVar[str]
    REGISTER: ClassVar[str]
    # Each state with its words. PATH is the usual way through them, and ENDINGS close the record.
    STATES: ClassVar[Mapping[str, str]]
    PATH: ClassVar[tuple[str, ...]]
    # A state, and the earlier one on the path that it stands for too when a step goes straight to it.
    IMPLIES: ClassVar[Mapping[str, str]] = {}
    ENDINGS: ClassVar[tuple[str, ...]]
    # A `groups.Group`, if a division may switch this kind off and keep it on paper.
    GROUP: ClassVar[str] = ""
    HANDED_OVER: ClassVar[bool] = False
    DETAINS: ClassVar[bool] = False
    # Whether its everyday advices also go by email and SMS. Urgent ones always do.
    ALERTS: ClassVar[bool] = False
    ESCALATIONS: ClassVar[tuple[Escalation, ...]] = ()
    # The input that a page settles before it shows the rest of the opening's form.
    CHOSEN_FIRST: ClassVar[str] = ""
    # Columns that the API knows by a name that Django keeps for itself.
    API_NAMES: ClassVar[Mapping[str, str]] = {}
    # All that a Loco Pilot is shown: these columns, these flags, and of each of these steps these inputs.
    OUTSIDE_COLUMNS: ClassVar[tuple[str, ...]] = ()
    OUTSIDE_FLAGS: ClassVar[tuple[str, ...]] = ()
    OUTSIDE_STEPS: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # The kind's own columns that the API gives, beside those of every record.
    API_FIELDS: ClassVar[tuple[str, ...] | None] = None
    steps: ClassVar[dict[str, Step]]
    input_names: ClassVar[frozenset[str]]
    # A template that is given a kind would otherwise make a new record of it at each mention.
    do_not_call_in_templates = True

    record = models.OneToOneField(Record, models.PROTECT, parent_link=True, related_name="as_%(class)s")

    class Meta:
        abstract = True

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        members = (member for base in cls.__mro__ for member in vars(base).values())
        declared = (getattr(member, "step", None) for member in members if callable(member))
        cls.steps = {each.name: each for each in declared if isinstance(each, Step)}
        for opening in (each for each in cls.steps.values() if cls.GROUP and each.opens):
            cls.steps[opening.name] = replace(opening, rules=[groups.switched_on, *opening.rules])
        cls.input_names = frozenset(name for each in cls.steps.values() for name in each.inputs(each.relayable))
        if "KIND" in vars(cls):
            KINDS[cls.KIND] = cls
            cls.TITLE, cls.REGISTER = say(cls.TITLE), say(cls.REGISTER)
            cls.STATES = {state: say(words) for state, words in cls.STATES.items()}

    @property
    def has_ended(self) -> bool:
        return self.state in self.ENDINGS

    @property
    def state_words(self) -> str:
        return self.STATES[self.state]

    @classmethod
    def for_outsider(cls, columns: Mapping[str, Any]) -> dict[str, Any]:
        shown = ("kind", "number", "station", "state", "version", "about", "began_at", *cls.OUTSIDE_COLUMNS)
        flags = [flag for flag in columns["flags"] if flag in cls.OUTSIDE_FLAGS]
        return {name: columns[name] for name in shown} | {"flags": flags}

    def state_allows(self, step: Step) -> bool:
        return can_proceed(getattr(self, step.name))

    def claims(self) -> list[Claim]:
        return [*([] if self.has_ended else [Claim(Held.OPEN)]), *self.holds()]

    def escalations_in_play(self) -> list[Escalation]:
        return [each for each in self.ESCALATIONS if not self.has_ended and each.applies(self)]

    def watches(self) -> dict[str, Escalation]:
        """The escalations that would fire if nothing changed, each under a mark that fires once."""
        marks = {each.mark(self): each for each in self.escalations_in_play()}
        return {mark: each for mark, each in marks.items() if mark not in self.escalated}

    def lead(self, step: str, label: str = "", **given: Any) -> Lead:
        return Lead(label or self.steps[step].label, self.number, step, given=given)

    def waiting(self, party: Party, words: str, on: str) -> Due:
        return Due(party, words, (Lead.to(on),), waits=True)

    def by_phone(self, step: str) -> Due:
        """The SM need not wait for a party who has rung instead."""
        lead = self.lead(step, say("Record their call"))
        return Due(
            STATION_MASTER, say("If {name} answers by phone:", name=self.steps[step].by[0].name), (lead,), waits=True
        )

    def owed(self, party: Party, words: str, *steps: str) -> Due:
        return Due(party, words, tuple(map(self.lead, steps)))

    # What each kind may say for itself.

    def locate(self, act: Act) -> None:
        """From the opening's inputs, set `station`, `stations`, `covers` and `about`."""
        raise NotImplementedError

    def holds(self) -> Iterable[Claim]:
        """What the record holds in its present state."""
        return ()

    def due(self, situation: Situation) -> Iterable[Due]:
        """Who acts next."""
        return ()

    def cautions(self, step: str, situation: Situation) -> Iterable[str]:
        """What someone should know before this step, though no rule forbids it."""
        return ()

    def summary(self) -> str:
        """One line for a desk or a register."""
        return ""

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        """Values with which a step's form arrives filled."""
        return {}

    def unasked(self, step: str) -> tuple[str, ...]:
        """Optional inputs that mean nothing for this record, which a page leaves out."""
        return ()

    def before_correction(self, column: str, act: Act) -> None:
        """A column, or a step's time, is about to be corrected."""

    def after_correction(self, entry: timing.Happening, field: str, act: Act) -> None:
        """This field of this entry has been corrected. Bring up to date what the step had worked out from it."""

    def follow_up(self, act: Act) -> None:
        """Cause the steps that can be judged only once this one is complete."""
        if act.step.name in (timing.CORRECT, timing.RETIME):
            corrections.pass_on(act)

    def if_in_error(self, situation: Situation) -> Due | None:
        """The way out of an open record that names the wrong gear, which no correction can change."""
        if "cancel" in self.steps and self.state_allows(self.steps["cancel"]):
            return self.owed(self.steps["cancel"].by[0], say("Cancel it, and open another."), "cancel")
        return None

    def is_handed_out(self, act: Act) -> bool:
        """Whether this act gives its form to someone to carry away, so that it is sealed without being asked for."""
        return False

    def reckon(self) -> None:
        """Work out the columns that follow from others, after every step."""

    def sides(self, situation: Situation) -> Mapping[str, str]:
        """Who has signed on which side, for the rule that nobody signs on two."""
        signers: dict[str, str] = self.signers
        return signers

    # The steps of every record.

    @step(ANY_STATE, by=STAFF, label="Add a remark", done="Remark", takes={"text": Prose("Remark")})
    def remark(self, act: Act) -> None:
        pass

    @step(ANY_STATE, by=STAFF, label="Note as read", done="Noted", quiet=True)
    def note(self, act: Act) -> None:
        pass

    @step(
        ANY_STATE,
        by=STAFF,
        label="Attach a photograph",
        done="Photograph attached",
        takes={"photograph": Upload("Photograph"), "caption": Text("What it shows", optional=True)},
    )
    def attach(self, act: Act) -> None:
        self.attachments.append(act["photograph"])

    @step(ANY_STATE, done="Escalated", takes={"escalation": Said(say("Because"))}, quiet=True)
    def escalate(self, act: Act) -> None:
        escalation = self.watches().get(act["mark"])
        if escalation is None:
            raise Refused.stale_timer()
        if escalation.to == (Role.SUPERVISOR,) and not act.situation.is_supervised(self.station_id):
            raise Refused(WRONG_STATE, say("No Supervisor is posted at this station."))
        self.escalated.append(act["mark"])
        act.stated["escalation"] = escalation.words
        escalation.tell(act)

    @step(ANY_STATE, done="Its Maintainer is no longer posted here", takes={"name": Text("Their name")}, quiet=True)
    def lose_maintainer(self, act: Act) -> None:
        text = say("{name} is no longer a Maintainer here. Another must take up this work.", name=act["name"])
        roles = (Role.STATION_MASTER, Role.MAINTAINER, Role.FAULT_CONTROL)
        act.advise(*roles, text=text, urgent=True, event=say("Work has no Maintainer"))

    @step(ANY_STATE, done="Warning given", takes={"warning": Said(say("Warning"))})
    def warn(self, act: Act) -> None:
        # For what can be noticed only once a step is complete. `to` holds a role and a station for each addressee.
        act.flag(act["flag"])
        act.stated["warning"] = Flag(act["flag"]).label
        for role, station in act["to"]:
            act.advise(Role(role), station=station, text=act["text"], urgent=True, event=act["event"])

    @step(
        ANY_STATE,
        by=STATION_MASTER,
        label="Record a call",
        done="Call made",
        takes={
            "whom": Text("Whom you told", hint="Their post, such as Section Controller."),
            "name": Text("Their name"),
            "via": Choice("How", Via),
            "private_number": Code("Private number", optional=True),
            "station": StationCode("Station rung", optional=True),
        },
    )
    def told(self, act: Act) -> None:
        if act["station"]:
            self.rung[act["station"]] = clock.iso(act.now)

    @step(
        ANY_STATE,
        when=lambda record: record.DETAINS,
        by=[STATION_MASTER, CONTROLLER],
        label="Record a detention",
        done="Train detained",
        takes={"train": Code("Train"), "minutes": Minutes("Minutes detained")},
    )
    def detention(self, act: Act) -> None:
        self.detentions.append({"train": act["train"], "minutes": act["minutes"]})

    @step(
        ANY_STATE,
        by=[OFFICER, corrections.AUTHOR],
        signed=True,
        label="Correct an entry",
        done="Correction",
        takes={
            "step": corrections.EarlierStep("Entry"),
            "field": Reference("Field"),
            "value": corrections.NewValue("Should read"),
            "reason": Prose("Reason for the correction"),
        },
        settles=corrections.settle,
    )
    def correct(self, act: Act) -> None:
        """I correct this entry. What was first written stays beside the correction."""
        corrections.apply(act)

    @step(ANY_STATE, done="Its time follows a correction on another record", takes={"value": Moment("Should read")})
    def retime(self, act: Act) -> None:
        corrections.apply(act)


@receiver(class_prepared)
def _keep_one_parent_link(sender: type[models.Model], **more: Any) -> None:
    """With several abstract bases, Django takes the last one's copy of `record` for the link to the shared table, and
    the first one's for the column. Every query would then join that table twice, and could not use its indexes."""
    if issubclass(sender, Procedure):
        sender._meta.parents[Record] = next(each for each in sender._meta.local_fields if each.name == "record")
