"""Trains waiting, on the site. They are listed from the SM's desk."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from railway_ops.records.cards import Card
from railway_ops.records.foresight import Prompt
from railway_ops.registers.columns import about, link, minutes, plain
from railway_ops.web.kinds import TRAINS, KindSite, Panel, register
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.procedure import Due
from workflows.procedures.authority import Authority
from workflows.procedures.waiting_train import WAITING, WaitingTrain, is_held_up
from workflows.staff.models import Role
from workflows.wording import say

# With more barred routes than this, the route is chosen on a page of its own.
MOST_ROUTES = 12


@register
class WaitingTrainSite(KindSite[WaitingTrain]):
    kind = WaitingTrain
    shelf = TRAINS
    manual = "roles/station-master.md#trains-waiting"
    columns = (
        plain(say("Train"), "train"),
        about(say("Route")),
        plain(say("At a stand"), "began_at"),
        link(say("Authority"), "authorised_under"),
        plain(say("Passed"), "passed_at"),
        minutes(say("Minutes detained"), "minutes"),
        link(say("Held by"), "held_by"),
    )
    returns_to_desk = True
    in_morning_position = False

    def train(self, record: WaitingTrain) -> str:
        return record.train

    def progress(self, record: WaitingTrain) -> str:
        # The desk lists it under the waiting trains, so its state need not be repeated.
        return "" if record.state == WAITING else record.state_words

    def left_at(self, record: WaitingTrain) -> datetime | None:
        return record.passed_at

    def dress_cards(self, cards: list[Card], role: Role, actor: Actor) -> None:
        # A point that is not secured yet blocks nothing here, since the authority's own page secures it.
        for card in cards:
            for place, due in enumerate(card.mine):
                if isinstance(due, Prompt) and due.blocked and due.blocked[0][0].kind == Authority.KIND:
                    card.mine[place] = Due(due.party, due.words, (due.blocked[0][0],))

    def under_trains(self, station: str, situation: StoredSituation) -> Iterator[Panel]:
        barred = (route for route in situation.yard.routes_at(station) if is_held_up(situation, route))
        if routes := list(islice(barred, MOST_ROUTES + 1)):
            yield Panel("aside", "kinds/another_train.html", {"routes": routes if len(routes) <= MOST_ROUTES else []})
