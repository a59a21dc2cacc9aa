"""The key register on the site, and the SM's page of keys and counters."""

from collections.abc import Iterator

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from railway_ops.records.cards import card_for
from railway_ops.registers.columns import SM, Column, about, plain, signer, yes_no
from railway_ops.rulebook.entries import Entry
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import WORK, KindSite, Place, Task, register
from workflows.engine.actor import Actor
from workflows.engine.groups import Group, is_on
from workflows.engine.models import Held
from workflows.network.models import GearKind
from workflows.procedures.consent import Consent
from workflows.procedures.readings import last_reading
from workflows.procedures.relay_room import RelayRoom
from workflows.procedures.relay_room.terms import KEY_OUT, SCR
from workflows.staff.models import Role
from workflows.wording import joined, say


@signed_in
def keys_page(request: Visit) -> HttpResponse:
    actor, situation = request.actor, request.situation
    posted = actor.stations(Role.STATION_MASTER)
    code = request.GET.get("station") or actor.on_duty_at or min(posted, default="")
    if code not in actor.sight:
        raise Http404
    yard = situation.yard
    numbers = (each.number for each in situation.at(code, Held.OPEN) if each.kind in (RelayRoom.KIND, Consent.KIND))
    cards = [card_for(record, actor, situation) for record in situation.of_any_kind(numbers)]
    wanted = {each.on for each in situation.at(code, Held.KEY_WANTED, Held.KEY_LOST)}
    context = {
        "station": yard.station(code),
        "is_on": is_on(Group.KEYS, yard, code),
        "on_duty": actor.on_duty_at == code,
        "keys": [card for card in cards if card.record.kind == RelayRoom.KIND],
        "consents": [card for card in cards if card.record.kind == Consent.KIND],
        "shut": [room for room in yard.gear_seen_by(code, GearKind.RELAY_ROOM) if room.ref not in wanted],
        "counters": [
            (counter, last_reading(situation, counter.ref, code))
            for counter in yard.gear_seen_by(code, GearKind.COUNTER)
        ],
    }
    return render(request, "kinds/keys.html", context)


def _out_until(given_back_at: object, returned_at: object) -> object:
    return given_back_at or returned_at


@register
class RelayRoomSite(KindSite[RelayRoom]):
    kind = RelayRoom
    shelf = WORK
    manual = "keys-and-counters.md#the-relay-rooms-key"
    columns = (
        about(say("Relay room")),
        plain(say("Asked"), "began_at", to_read=False),
        signer(say("Taken by"), "open"),
        plain(say("Who else goes in"), "others"),
        plain(say("Work"), "work"),
        plain(say("An officer’s letter"), "permission", to_read=False),
        yes_no(say("Needs a disconnection"), "needs_disconnection"),
        yes_no(say("Disconnection obtained"), "disconnected"),
        plain(say("Counter before"), "counter_before"),
        plain(say("Counter after"), "counter_after"),
        plain(say("Issued"), "issued_at"),
        signer(SM, "issue", "refuse"),
        Column(say("Returned"), ("given_back_at", "returned_at"), _out_until),
        signer(say("Given back by"), "give_back"),
        signer(say("Taken back by"), "take_back", "replace_lock"),
        plain(say("Reason"), "reason", to_read=False),
    )
    reviewed = True
    morning_table = say("Relay room keys")

    def title(self, record: RelayRoom) -> str:
        return joined([record.about, record.state_words], ": ")

    def progress(self, record: RelayRoom) -> str:
        # Its title gives its state already.
        return str(record.signed_by.get("open", ""))

    def tasks(self, record: RelayRoom) -> list[Task]:
        return Task.for_signers(record, say("Has the key"), record.issued_at) if record.state == KEY_OUT else []

    def sidebar(self, actor: Actor) -> Iterator[Place]:
        if Role.STATION_MASTER in actor.roles and Group.KEYS not in actor.on_paper:
            yield Place(say("Keys and counters"), reverse("keys"), "key")

    def rulebook_entries(self) -> Iterator[Entry]:
        flagged = {
            ("relay_room.two_hours", "overrun", "issue"): say(
                "A key that is out for over two hours, with no officer’s letter, is flagged and escalated."
            ),
            ("relay_room.disconnection_obtained", "no-disconnection", "take_back"): say(
                "If the work needed a disconnection, and none was in force while the key was out, it is flagged."
            ),
        }
        for (name, code, step), words in flagged.items():
            entry = Entry(name, code, words, SCR, say("South Central Railway’s, as amended on 16.04.2024."))
            entry.guards = [(RelayRoom, RelayRoom.steps[step])]
            yield entry
