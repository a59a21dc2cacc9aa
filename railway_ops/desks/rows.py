"""A desk's rows: one for each incident, with the gravest first."""

from dataclasses import dataclass
from functools import cached_property

from railway_ops.records.cards import Card
from railway_ops.records.incidents import Incident, group
from railway_ops.records.trains import trains_among
from railway_ops.web.kinds import site_of
from workflows.engine.flags import Flag
from workflows.engine.models import Advice
from workflows.engine.procedure import Due, Procedure
from workflows.engine.refusals import Lead
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.staff.models import Role

# How grave a row is. A train may be running into the first.
UNSAFE, SECTION_DARK, URGENT, OUT_OF_USE, ROUTINE = 4, 3, 2, 1, 0
GRAVE_FLAGS: dict[str, int] = {
    Flag.UNSAFE_SIDE: UNSAFE,
    Flag.ROUTE_CHANGED: UNSAFE,
    Flag.PROLONGED_FAILURE: SECTION_DARK,
}


@dataclass(eq=False)
class Row:
    """`cards` are oldest first."""

    incident: Incident
    cards: list[Card]
    trains_held: int = 0

    @cached_property
    def main(self) -> Card:
        return next(card for card in self.cards if card.record is self.incident.main)

    @cached_property
    def open_cards(self) -> list[Card]:
        """Newest first, since that is where the work has got to."""
        return [card for card in reversed(self.cards) if not card.record.has_ended]

    @cached_property
    def dues(self) -> list[Due]:
        """What the reader owes, with what they can do at once first. An SM protects before answering anything."""

        def place(owed: tuple[Card, Due]) -> tuple[bool, bool]:
            card, due = owed
            protects = card is self.main and Role.STATION_MASTER in due.party.roles
            return bool(getattr(due, "blocked", ())), not protects

        owed = [(card, due) for card in reversed(self.cards) for due in card.mine]
        return [due for _, due in sorted(owed, key=place)]

    @property
    def second_lead(self) -> Lead | None:
        """The next thing owed; or if there is only one, the other answer to it. With none, what the reader may do."""
        later = self.dues[1:] if self.dues else [due for card in self.cards for due in card.optional]
        leads = [lead for due in later for lead in due.leads]
        leads += [lead for due in self.dues[:1] for lead in due.leads[1:]]
        return next(iter(leads), None)

    @property
    def offered(self) -> Lead | None:
        """A step that the reader may take while the incident is with others."""
        leads = (lead for card in self.cards for due in card.optional for lead in due.leads)
        return next((lead for lead in leads if lead.step), None)

    @cached_property
    def alarms(self) -> list[tuple[Card, Advice]]:
        return [(card, card.alarms[-1]) for card in self.cards if card.alarms]

    @cached_property
    def grave_flags(self) -> list[str]:
        flags = (flag for card in self.open_cards for flag in card.record.flags if flag in GRAVE_FLAGS)
        return list(dict.fromkeys(flags))

    @cached_property
    def danger(self) -> int:
        if self.grave_flags:
            return max(GRAVE_FLAGS[flag] for flag in self.grave_flags)
        # Routine work does not become dangerous by being chased.
        if any(self.gear_out or advice.step != "escalate" for _, advice in self.alarms):
            return URGENT
        return OUT_OF_USE if self.gear_out else ROUTINE

    @cached_property
    def gear_out(self) -> set[str]:
        return {claim.on for card in self.open_cards for claim in card.record.holds() if claim.what in OUT_OF_SERVICE}

    @property
    def urgent(self) -> bool:
        return self.danger >= URGENT

    @property
    def is_unsafe(self) -> bool:
        return self.danger == UNSAFE

    @property
    def calls(self) -> bool:
        """Whether it wants the reader, and is not merely with others."""
        return bool(self.dues) or any(card.urgent for card in self.cards)

    @property
    def progress(self) -> str:
        record = (self.open_cards or self.cards)[0].record
        return site_of(record).progress(record)

    @property
    def next_with_others(self) -> tuple[str, str] | None:
        """Who is to act and how, on a record that two stations work and whose state does not say which."""
        shared = (card for card in self.open_cards if len(card.record.stations) > 1)
        waiting = ((card, due) for card in shared for due in card.others if not due.waits)
        return next(((due.party.named_in(card.record), due.words) for card, due in waiting), None)


def rows_of(cards: list[Card]) -> list[Row]:
    """By danger, then by the trains held, then by age. A train has a row here only to raise an alarm."""
    by_number = {card.record.number: card for card in cards}
    troubles: list[Procedure] = []
    trains: list[Procedure] = []
    for card in cards:
        (trains if site_of(card.record).train(card.record) else troubles).append(card.record)
    incidents = group(troubles) + [Incident(each, [each]) for each in trains if _is_alarming(by_number[each.number])]
    rows = [Row(each, [by_number[record.number] for record in each.records]) for each in incidents]
    routes = [train.gear for train in trains_among(cards) if not train.left_at]
    for row in rows:
        row.trains_held = sum(not route.isdisjoint(row.gear_out) for route in routes)
    return sorted(rows, key=lambda row: (-row.danger, -row.trains_held, row.incident.main.began_at))


def _is_alarming(card: Card) -> bool:
    return card.urgent or (not card.record.has_ended and not GRAVE_FLAGS.keys().isdisjoint(card.record.flags))


def crowding(rows: list[Row]) -> str:
    """How tightly these rows must be set to fit under the yard on a small screen. The answer is a class of desk.css."""
    height = sum(5 if row.urgent else 3 if row.calls else 2 for row in rows)
    return "crowded packed" if height > 21 else "crowded" if height > 17 else ""
