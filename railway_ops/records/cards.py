"""A record as one person is shown it: with what is due on it, and what has been said about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from railway_ops.records.foresight import prompt
from railway_ops.web.kinds import site_of
from workflows.engine.actor import Actor, is_outsider
from workflows.engine.archive import StoredSituation
from workflows.engine.flags import Flag
from workflows.engine.models import Advice
from workflows.engine.procedure import Due, Procedure
from workflows.staff.models import Role
from workflows.wording import listed


@dataclass(eq=False)
class Card:
    record: Procedure
    mine: list[Due] = field(default_factory=list)
    optional: list[Due] = field(default_factory=list)
    others: list[Due] = field(default_factory=list)
    advices: list[Advice] = field(default_factory=list)
    ring: list[tuple[str, str]] = field(default_factory=list)
    past: Sequence[Procedure] = ()
    tried: Sequence[Procedure] = ()
    called_out: str = ""
    # On Fault Control's desk, a failure for which a Maintainer has still to be found.
    is_call: bool = False

    @property
    def urgent(self) -> bool:
        unsafe = Flag.UNSAFE_SIDE in self.record.flags and not self.record.has_ended
        return unsafe or bool(self.alarms)

    @property
    def alarms(self) -> list[Advice]:
        return list(filter(self._presses, self.advices))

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
        return site_of(self.record).waits_since(self.record)


def card_for(record: Procedure, actor: Actor, situation: StoredSituation, role: Role | None = None) -> Card:
    card = Card(record)
    for due in record.due(situation):
        acting_as = due.party.role_of(actor, record)
        if acting_as is not None and role in (None, acting_as):
            (card.optional if due.waits else card.mine).append(prompt(due, actor, situation))
        elif not is_outsider(actor, record):
            card.others.append(due)
    return card
