"""Records as a desk shows them: each with what is due on it and what has been said about it."""

from collections.abc import Collection, Iterator

from railway_ops.desks.kept import Kept
from railway_ops.records.cards import Card, card_for
from railway_ops.web.kinds import BACKLOG, SITES, site_of
from workflows.engine import queries
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Advice, Held, Record
from workflows.engine.procedure import Procedure
from workflows.staff.models import HEADQUARTERS, Role

# A desk that nobody clears must not grow slower. The urgent come first, then the latest.
MOST_ADVICES = 50


def of_role(actor: Actor, role: Role, situation: StoredSituation, kept: Kept | None = None) -> list[Card]:
    """What is in force where this person holds this role, and what has been sent to them in it: oldest first."""
    stations = {actor.on_duty_at} - {""} if role == Role.STATION_MASTER else actor.stations(role)
    situation.survey(*stations)
    situation.yard.survey(*stations)
    in_force = (holding for station in stations for holding in situation.at(station))
    held = [each for each in in_force if SITES[each.kind].is_on_desk(each, role, actor, situation)]
    unread = sorted(_unread(actor, role, stations), key=lambda each: each[0].pk)
    wanted = [each.number for each in held] + [number for _, number in unread]
    wanted += [number for site in SITES.values() for number in site.desk_numbers(role, stations)]
    if role == Role.LOCO_PILOT:
        # They have no step by which to note an advice, so only their open records call for them.
        wanted = list(Record.objects.filter(shown_to=actor.user, ended_at=None).values_list("number", flat=True))
    known = kept.cards() if kept else {}
    situation.already_read(card.record for card in known.values())
    records = list(filter(actor.sees, situation.of_any_kind(wanted)))
    situation.yard.survey(*{station for record in records for station in record.stations})
    found = {record.pk: known.get(record.number) or card_for(record, actor, situation, role) for record in records}
    if kept:
        kept.keep(found.values())
    for advice, _ in unread:
        if advice.record_id in found:
            found[advice.record_id].advices.append(advice)
    for card in found.values():
        card.mine = card.mine or site_of(card.record).desk_dues(card.record, role)
    return sorted(found.values(), key=lambda card: card.record.began_at)


def _unread(actor: Actor, role: Role, stations: Collection[str]) -> Iterator[tuple[Advice, str]]:
    routine = 0
    for advice, number in queries.unread_by(actor.user, role, stations, MOST_ADVICES):
        routine += not advice.urgent
        if role in HEADQUARTERS and routine > BACKLOG:
            return
        yield advice, number


def on_duty(situation: StoredSituation, station: str) -> list[Procedure]:
    held = situation.at(station, Held.ON_DUTY)
    return situation.of_any_kind(holding.number for holding in held)
