"""Records as a desk shows them: each with what is due on it and what has been said about it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import F

from railway_ops.desks.foresight import prompt
from workflows import clock
from workflows.engine import queries
from workflows.engine.actor import FAULT_CONTROL, Actor, is_outsider
from workflows.engine.archive import UNINDEXED_STATION, StoredSituation, unread_advices
from workflows.engine.flags import Flag
from workflows.engine.models import Advice, Held, Record
from workflows.engine.procedure import Due, Procedure
from workflows.procedures.duty import Duty
from workflows.procedures.failure import CLOSED, ISSUED, RECTIFIED, Failure
from workflows.staff.models import Role
from workflows.wording import listed, say

# A desk that nobody clears must not grow slower. The urgent come first, then the latest.
MOST_ADVICES = 50
MOST_GEAR = 200
PAST = 3
# By then a rectification has been in the morning position, and is no news to the Controller.
PASSED_ON_WITHIN = timedelta(days=1)


@dataclass(eq=False)
class Card:
    record: Procedure
    mine: list[Due] = field(default_factory=list)
    optional: list[Due] = field(default_factory=list)
    others: list[Due] = field(default_factory=list)
    advices: list[Advice] = field(default_factory=list)
    ring: list[tuple[str, str]] = field(default_factory=list)
    past: list[Failure] = field(default_factory=list)
    called_out: str = ""

    @property
    def urgent(self) -> bool:
        unsafe = Flag.UNSAFE_SIDE in self.record.flags and not self.record.has_ended
        return unsafe or any(map(self._presses, self.advices))

    def _presses(self, advice: Advice) -> bool:
        """An escalation is urgent only until what it chased has been done."""
        record = self.record
        if advice.step != "escalate":
            return advice.urgent
        return not record.has_ended and any(e.words == advice.text and e.applies(record) for e in record.ESCALATIONS)

    @property
    def news(self) -> list[Advice]:
        """The latest word, and any that was urgent. That of an opening adds nothing beside its next step."""
        current = [each for each in self.advices if self._presses(each) or each.sent_at == self.advices[-1].sent_at]
        return [advice for advice in current if advice.urgent or advice.step != "open" or not self.mine]

    @property
    def next_parties(self) -> str:
        return listed(due.party.named_in(self.record) for due in [*self.mine, *self.others] if not due.waits)

    @property
    def since(self) -> datetime:
        return self.record.ended_at or self.record.began_at


def card_for(record: Procedure, actor: Actor, situation: StoredSituation, role: Role | None = None) -> Card:
    card = Card(record)
    for due in record.due(situation):
        acting_as = due.party.role_of(actor, record)
        if acting_as is not None and role in (None, acting_as):
            (card.optional if due.waits else card.mine).append(prompt(due, actor, situation))
        elif not is_outsider(actor, record):
            card.others.append(due)
    return card


def of_role(actor: Actor, role: Role, situation: StoredSituation) -> list[Card]:
    """What is in force where this person holds this role, and what has been sent to them in it: oldest first."""
    stations = {actor.on_duty_at} - {""} if role == Role.STATION_MASTER else actor.stations(role)
    situation.survey(*stations)
    situation.yard.survey(*stations)
    held = [holding for station in stations for holding in situation.at(station) if holding.kind != Duty.KIND]
    unread = unread_advices(actor, role).annotate(number=F("record__number")).order_by("-urgent", "-pk")
    advices = sorted(unread[:MOST_ADVICES], key=lambda advice: advice.pk)
    wanted = [each.number for each in held] + [each.number for each in advices]
    if role == Role.FAULT_CONTROL:
        wanted += _closed_and_not_passed_on(stations)
    if role == Role.LOCO_PILOT:
        # They have no step by which to note an advice, so only their open records call for them.
        wanted = list(Record.objects.filter(shown_to=actor.user, ended_at=None).values_list("number", flat=True))
    records = list(filter(actor.sees, situation.of_any_kind(wanted)))
    situation.yard.survey(*{station for record in records for station in record.stations})
    found = {record.pk: card_for(record, actor, situation, role) for record in records}
    for advice in advices:
        if advice.record_id in found:
            found[advice.record_id].advices.append(advice)
    if role == Role.FAULT_CONTROL:
        for card in found.values():
            card.mine = card.mine or _for_fault_control(card.record)
    return sorted(found.values(), key=lambda card: card.record.began_at)


def _closed_and_not_passed_on(stations: Collection[str]) -> list[str]:
    """A closed memo holds nothing, and its advices may have been noted, so neither would bring it to the desk."""
    lately = Record.objects.filter(kind=Failure.KIND, ended_at__gt=clock.now() - PASSED_ON_WITHIN)
    theirs = lately.alias(place=UNINDEXED_STATION).filter(place__in=stations, authors__has_key="close")
    return list(theirs.exclude(authors__has_key="advise_control").values_list("number", flat=True))


def _for_fault_control(record: Procedure) -> list[Due]:
    """Fault Control watches every call and rectification, though no procedure waits for it."""
    if isinstance(record, Failure) and record.state == ISSUED and not record.attended:
        return [record.owed(FAULT_CONTROL, say("Not acknowledged yet."), "call_out")]
    if isinstance(record, Failure) and record.state in (RECTIFIED, CLOSED) and "advise_control" not in record.authors:
        return [record.owed(FAULT_CONTROL, say("Tell the Controller (JPO 02/2024 step 12)."), "advise_control")]
    return []


def on_duty(situation: StoredSituation, station: str) -> list[Duty]:
    held = situation.at(station, Held.ON_DUTY)
    return situation.records(Duty, (holding.number for holding in held))


def past_failures(actor: Actor, records: Sequence[Procedure]) -> list[list[Failure]]:
    """For each record, the last few closed failures of its gear, with their causes."""
    refs = {ref for record in records for ref in record.covers}
    found = queries.latest_of_each_gear(Failure, CLOSED, sorted(refs)[:MOST_GEAR], PAST + 1)
    latest = sorted(filter(actor.sees, found), key=lambda memo: memo.began_at, reverse=True)
    return [
        [memo for memo in latest if memo.pk != record.pk and set(memo.covers) & set(record.covers)][:PAST]
        for record in records
    ]
