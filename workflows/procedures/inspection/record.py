"""An inspection's steps."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import models
from django.db.models import Q

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER, OFFICER, STATION_MASTER
from workflows.engine.inputs import Choice, Prose
from workflows.engine.models import NEW
from workflows.engine.procedure import Due, Procedure
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.network.models import GearKind
from workflows.procedures.inspection.checks import CHECKS
from workflows.procedures.inspection.terms import OBSERVATIONS, BoardPlace, CheckName, PastDay, Result, answered
from workflows.staff.models import Role
from workflows.wording import WordsField, joined, listed, lowered, say

RECORDED, VERIFIED, RETURNED = "recorded", "verified", "returned"


def subject_of(check: str, station: str, gear: list[str], part: str) -> str:
    """What is inspected: gear, with a crossover as one; or a station, with its section or its circular."""
    return " ".join(filter(None, [check, *([min(gear)] if gear else [station, part])]))


def complete_for_its_check(act: Act) -> None:
    check = CHECKS[act["check"]]
    for name in set(OBSERVATIONS) - {"station", *check.needs, *check.may_have}:
        act.stated.pop(name, None)
    needs = [*check.needs, *(["legend"] if act["place"] not in (None, BoardPlace.NONE) else [])]
    if missing := [name for name in needs if act[name] is None]:
        raise Refused.invalid(**dict.fromkeys(missing, say("This is required.")))
    if act["gear"] and not act.yard.is_a(act["gear"], *check.gear):
        kinds = listed((lowered(GearKind(kind).label) for kind in check.gear), "or")
        raise Refused.invalid(gear=say("This check is for gear of the kind {kinds}.", kinds=kinds))
    if act["section"] and (section := act.yard.section(act["section"])):
        if act["station"] not in section.ends:
            raise Refused.invalid(section=say("This gear belongs to {items}.", items=listed(section.ends)))
        if check.name == CheckName.IBS_AUDIT and not section.has_intermediate_block:
            raise Refused.invalid(section=say("{value} is not a section with an intermediate block.", value=section))
    if act["circular"]:
        circular = act.situation.archive.circular(act["circular"], act.yard.station(act["station"]).division_id)
        if circular is None or not circular.checklist:
            raise Refused.invalid(circular=say("This division has no such circular with a checklist."))
        if len(act["answers"]) != len(circular.checklist):
            raise Refused.invalid(answers=say("Answer each of its {count} questions.", count=len(circular.checklist)))


@rule("check-failed", id="record.has_not_failed")
def has_not_failed(inspection: "Inspection", act: Act) -> Objection | None:
    """An officer does not verify a check that has failed. It is sent back, and done again once it is put right."""
    if inspection.result == Result.FAIL:
        return Objection(say("{about}: the check has failed.", about=inspection.about), inspection.lead("send_back"))
    return None


class Inspection(Procedure):
    KIND, SERIES = "inspection", "IN"
    TITLE, REGISTER = "Inspection", "Inspection"
    STATES = {RECORDED: "Recorded", VERIFIED: "Verified", RETURNED: "Sent back"}
    PATH = (RECORDED, VERIFIED)
    ENDINGS = (VERIFIED, RETURNED)
    API_NAMES = {"check_name": "check"}
    API_FIELDS = (
        *("check_name", "subject", "gear", "tested_on", "observed", "questions", "result", "required", "source"),
        *("reason",),
    )

    check_name = models.CharField(max_length=20, choices=CheckName)
    subject = models.CharField(max_length=100, db_index=True)
    gear = models.CharField(max_length=62, blank=True)
    tested_on = models.DateField()
    observed = models.JSONField(default=dict)
    questions = models.JSONField(default=list, help_text="A checklist's, each with the answer that is required")
    result = models.CharField(max_length=12, choices=Result)
    required = WordsField(default=str)
    source = models.CharField(max_length=200)
    reason = models.TextField(blank=True, help_text="Why it was sent back")

    @step(
        NEW,
        to=RECORDED,
        by=MAINTAINER,
        signed=True,
        label="Record a check",
        done="Check recorded",
        cites=OURS,
        takes={
            "check": Choice("Check", CheckName),
            "tested_on": PastDay("Done on"),
            **OBSERVATIONS,
            "details": Prose("Details", rare=True),
        },
        settles=complete_for_its_check,
        keeps=["gear", "tested_on"],
    )
    def open(self, act: Act) -> None:
        """I made this check myself, and this is what I observed."""
        check = CHECKS[act["check"]]
        self.observed = {name: act[name] for name in OBSERVATIONS if name in act.stated}
        passes, self.required = check.judge(act, self.tested_on)
        self.result = {True: Result.PASS, False: Result.FAIL, None: Result.NOT_COVERED}[passes].value
        self.source = self.source or check.source
        if self.result == Result.FAIL:
            act.advise(Role.OFFICER, text=say("{about}: the check has failed.", about=self.about))

    @step(
        [RECORDED, RETURNED],
        when=lambda inspection: inspection.result == Result.FAIL,
        by=MAINTAINER,
        label="Advise the SM",
        done="SM advised",
        cites=OURS,
        takes={"text": Prose("What the SM should know", optional=True)},
    )
    def advise_sm(self, act: Act) -> None:
        text = say("This has failed a check. Issue a failure memo if it is not fit for use.")
        act.advise(Role.STATION_MASTER, text=joined([text, act["text"]]), urgent=True)

    @step(
        RECORDED,
        to=VERIFIED,
        by=OFFICER,
        signed=True,
        label="Verify",
        done="Verified",
        cites=OURS,
        rules=[has_not_failed],
    )
    def verify(self, act: Act) -> None:
        """I have read what was observed, and verify this check."""

    @step(
        RECORDED,
        to=RETURNED,
        by=OFFICER,
        label="Send back",
        done="Sent back",
        cites=OURS,
        takes={"reason": Prose("Reason")},
        keeps=["reason"],
    )
    def send_back(self, act: Act) -> None:
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=say("Sent back: {reason}", reason=self.reason))

    def locate(self, act: Act) -> None:
        self.check_name, part = act["check"], act["section"] or act["circular"] or ""
        title: str = CheckName(self.check_name).label
        if act["gear"]:
            # Either end may answer for gear in a section, so one who works at both need not choose.
            own = (end for end in act.yard.seeing(act["gear"]) if end in act.actor.stations(Role.MAINTAINER))
            if not act["station"] and (end := next(own, None)):
                act.stated["station"] = end
            placing.place(act, [act["gear"]])
            placing.cover(self, act.situation, [act["gear"]])
        else:
            self.station_id, self.stations, self.about = act["station"], [act["station"]], act["section"]
        division = act.yard.station(self.station_id).division_id
        if act["circular"] and (circular := act.situation.archive.circular(part, division)):
            title, self.source, self.questions = circular.title, circular.reference, circular.checklist
        self.about = joined([title, self.about], ": ")
        self.subject = subject_of(self.check_name, self.station_id, self.covers, part)

    def claims(self) -> list[Claim]:
        # Nothing waits on it, so it stays off the desks and out of every step's situation.
        return []

    def due(self, situation: Situation) -> Iterator[Due]:
        failed = self.result == Result.FAIL
        if (failed or self.state == RETURNED) and (number := self.made_good_by()):
            yield self.waiting(MAINTAINER, say("Made again, and verified, under {number}.", number=number), number)
            return
        if failed and "advise_sm" in self.authors:
            given: dict[str, Any] = {
                "gear": self.gear,
                "symptom": "other",
                "details": f"{self.number}: {self.required}",
            }
            lead = Lead(say("Report a failure"), kind="failure", given=given)
            yield Due(STATION_MASTER, say("If it is not fit for use:"), (lead,), waits=True)
        elif failed:
            yield self.owed(MAINTAINER, say("It has failed the check. The SM may need to know."), "advise_sm")
        if failed or self.state == RETURNED:
            where = {name: self.observed.get(name) for name in ("gear", "section", "circular")}
            given = {"check": self.check_name, "station": self.station_id, **where}
            again = Lead(say("Make the check again"), kind=self.KIND, given=given)
            yield Due(MAINTAINER, say("Once it is put right:"), (again,), waits=True)
        if self.state == RECORDED:
            steps = ["send_back"] if failed else ["verify", "send_back"]
            yield self.owed(OFFICER, say("Read what was observed."), *steps)

    def made_good_by(self) -> str | None:
        """The number of a later check of the same thing that has passed, and is verified."""
        verified = Inspection.objects.filter(subject=self.subject, state=VERIFIED, result=Result.PASS)
        later = verified.filter(Q(tested_on__gt=self.tested_on) | Q(tested_on=self.tested_on, pk__gt=self.pk))
        return later.order_by("tested_on", "pk").values_list("number", flat=True).first()

    def summary(self) -> str:
        result = Result(self.result).label
        if self.questions and self.result != Result.NOT_COVERED:
            answers = (joined(each) for each in answered(self.questions, self.observed["answers"]))
            return say("{result}. {required} ({source})", result=result, required=joined(answers), source=self.source)
        pattern = say("{result}. {required} ({source})")
        if self.result != Result.NOT_COVERED:
            pattern = say("{result}. Required: {required} ({source})")
        source = CHECKS[self.check_name].source
        return pattern.given(
            result=result, required=self.required, source=source if source == self.source else self.source
        )

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        return {"tested_on": str(clock.today())} if step == "open" else {}
