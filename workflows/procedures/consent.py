"""Work that needs the SM's consent and no disconnection (South Central Railway's Appendix XIII part I, Group B)."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.deciding import follows
from workflows.engine.escalation import Escalation
from workflows.engine.groups import Group
from workflows.engine.inputs import Prose, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due
from workflows.engine.references import GearList
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.procedures import disconnection
from workflows.procedures.call_outs import KeepsCallOut
from workflows.procedures.disconnection import Disconnection, not_under_test
from workflows.procedures.disconnection.guidance import trains_on_their_way
from workflows.procedures.interlocks import no_train_authorised, not_secured
from workflows.staff.models import Role
from workflows.wording import joined, say

REQUESTED, CONSENTED, FINISHED, REFUSED, WITHDRAWN = "requested", "consented", "finished", "refused", "withdrawn"
SOURCE = "South Central Railway’s Appendix XIII part I, Group B"
REASON = {"reason": Prose("Reason")}


class Consent(KeepsCallOut):
    KIND, SERIES = "consent", "CM"
    TITLE, REGISTER = "Consent memo", "Consent"
    STATES = {
        REQUESTED: "Requested",
        CONSENTED: "Consent given",
        FINISHED: "Finished",
        REFUSED: "Refused",
        WITHDRAWN: "Withdrawn",
    }
    PATH = (REQUESTED, CONSENTED, FINISHED)
    ENDINGS = (FINISHED, REFUSED, WITHDRAWN)
    GROUP = Group.KEYS
    HANDED_OVER = True
    CHOSEN_FIRST = "gear"
    API_FIELDS = ("gear", "gear_text", "work", "between_trains", "reason", "consented_at")
    ESCALATIONS = (
        Escalation(
            "consent_unanswered",
            "A request for consent has not been answered.",
            event="Request not answered",
            minutes=15,
            to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
            applies=lambda consent: consent.state == REQUESTED,
        ),
        Escalation(
            "consent_standing",
            "Work under a consent has not been reported finished.",
            event="Work not reported finished",
            minutes=240,
            to=(Role.STATION_MASTER, Role.MAINTAINER),
            applies=lambda consent: consent.state == CONSENTED,
        ),
    )

    gear = models.JSONField(default=list)
    gear_text = models.CharField(max_length=200, blank=True)
    work = models.TextField()
    between_trains = models.BooleanField(default=False)
    reason = models.TextField(blank=True, help_text="Why it was refused or withdrawn")
    consented_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=REQUESTED,
        by=MAINTAINER,
        signed=True,
        label="Ask for consent",
        done="Consent requested",
        cites=SOURCE,
        takes={
            "gear": GearList("Gear"),
            "gear_text": placing.GEAR_TEXT,
            "work": Prose("Work to be done"),
            "between_trains": YesNo("Only between trains?", optional=True),
            "station": placing.WHICH_END,
        },
        keeps=["gear", "gear_text", "work", "between_trains"],
    )
    def open(self, act: Act) -> None:
        """I ask to attend to this gear without interfering with its working. I will not begin until the SM consents."""
        placing.tell_unlisted_apart(act)
        self.keep_called_out(act)
        act.advise(Role.STATION_MASTER, text=say("Your consent is asked: {work}", work=self.work))

    @step(
        REQUESTED,
        to=CONSENTED,
        by=STATION_MASTER,
        signed=True,
        label="Give consent",
        done="Consent given",
        cites=SOURCE,
        rules=[no_train_authorised, not_secured, not_under_test],
        stamps="consented_at",
    )
    def give(self, act: Act) -> None:
        """I consent to this work. The gear stays in service, and nothing is to be disconnected."""
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=say("Consent given. You may start work."))
        act.advise_other_end(say("Staff are at this gear. It stays in service."))

    @step(
        REQUESTED,
        to=REFUSED,
        by=STATION_MASTER,
        signed=True,
        label="Refuse",
        done="Consent refused",
        cites=OURS,
        takes=REASON,
        keeps=["reason"],
    )
    def refuse(self, act: Act) -> None:
        """I refuse my consent. The gear is not to be touched."""
        text = say("Refused: {reason}", reason=self.reason)
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=text, urgent=True)

    @step(
        REQUESTED,
        to=WITHDRAWN,
        by=MAINTAINER,
        label="Withdraw",
        done="Withdrawn",
        cites=OURS,
        takes=REASON,
        keeps=["reason"],
    )
    def withdraw(self, act: Act) -> None:
        act.advise_again(say("Withdrawn: {reason}", reason=self.reason))

    @step(
        CONSENTED,
        to=FINISHED,
        by=MAINTAINER,
        relayable=True,
        label="Work is finished",
        done="Work finished",
        cites=OURS,
    )
    def finish(self, act: Act) -> None:
        """The work is over, and everyone is clear of the gear."""
        act.advise_again(say("The work is over, and everyone is clear of the gear."))

    @step(
        [REQUESTED, CONSENTED], to={REQUESTED: WITHDRAWN, CONSENTED: FINISHED}, done="A disconnection takes its place"
    )
    def give_way(self, act: Act) -> None:
        act.link(act.first.record.number)

    def locate(self, act: Act) -> None:
        placing.check_unlisted(act, act["gear"])
        placing.place(act, act["gear"])
        placing.cover(self, act.situation, act["gear"], act["gear_text"])

    def holds(self) -> Iterator[Claim]:
        yield from self.call_outs()
        if self.state == CONSENTED:
            yield from (Claim(Held.ATTENDED, ref) for ref in self.covers)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step == "give":
            yield from trains_on_their_way(situation, self.covers)

    def due(self, situation: Situation) -> Iterator[Due]:
        instead = Lead(
            say("It needs a disconnection"),
            kind=Disconnection.KIND,
            given={"gear": self.gear, "gear_text": self.gear_text, "station": self.station_id, "consent": self.pk},
        )
        if self.state == REQUESTED:
            words = joined([say("Give or refuse your consent. The gear stays in service."), self._only_between_trains])
            yield self.owed(STATION_MASTER, words, "give", "refuse")
            yield Due(MAINTAINER, say("Wait for the SM’s consent."), (instead, self.lead("withdraw")), waits=True)
        elif self.state == CONSENTED:
            words = joined([say("Disconnect nothing. Say when you are clear of the gear."), self._only_between_trains])
            yield Due(MAINTAINER, words, (self.lead("finish"), instead))
            yield self.by_phone("finish")

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        if field == "gear_text":
            placing.rename_unlisted(act)

    def if_in_error(self, situation: Situation) -> Due | None:
        way_out = {REQUESTED: "withdraw", CONSENTED: "finish"}.get(self.state)
        return self.owed(MAINTAINER, say("End it, and ask again."), way_out) if way_out else None

    def summary(self) -> str:
        return self.work

    @property
    def _only_between_trains(self) -> str:
        return say("Only between trains.") if self.between_trains else ""


@follows(Disconnection, disconnection.REQUESTED, disconnection.ALLOWED)
def give_way_to_a_disconnection(act: Act) -> None:
    """End a consent that this disconnection replaces. If staff are at the gear under it, wait until the SM allows."""
    notice = act.record
    disconnected = set(map(placing.as_stated, notice.covers))
    for consent in act.situation.records(Consent, notice.linked):
        is_due = consent.state == REQUESTED or (consent.state == CONSENTED and notice.state == disconnection.ALLOWED)
        if is_due and disconnected.issuperset(map(placing.as_stated, consent.covers)):
            act.cause(consent, "give_way")
