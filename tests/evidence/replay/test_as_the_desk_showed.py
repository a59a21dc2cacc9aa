"""The replay at any moment is what the desk showed at that moment; and otherwise it follows the corrected times.

The suite plays one night. `NIGHTS=20` in the environment plays twenty.
"""

import os
from contextlib import contextmanager
from datetime import timedelta
from random import Random

import pytest
from django.db import transaction

from railway_ops.evidence.replay import moments
from railway_ops.evidence.replay.network import PastNetwork
from railway_ops.spreadsheets.network import load
from tests.cast import officer, sm, sm_imge
from tests.evidence.replay.watching import Watched, address, figure_in, troubles_in
from tests.office import night
from tests.office.night import MIDNIGHT, Desk
from tests.yards.rafiganj import DOWN, LOOP, UP, draw, sheet, yards
from workflows import clock
from workflows.ledger.models import Entry

SEEDS = range(1, 1 + int(os.environ.get("NIGHTS", "1")))
DUSK, DAWN = MIDNIGHT - timedelta(hours=3), MIDNIGHT + timedelta(hours=9)
STATIONS = ("RFJ", "IMGE")


def rebuild(folder):
    """A track is added and drawn, and a route from S2 comes to need point 23, whose failure then keeps S2 at ON."""
    sheet(folder, "gear", ["place", "name", "kind"], ["RFJ", "8T", "track_circuit"])
    route = ["RFJ", "UP-MAIN", "S2", "Up Main", "21B 23", "", "6X"]
    sheet(folder, "routes", ["place", "name", "signal", "line", "normal", "reverse", "other_gear"], route)
    yards(folder, LOOP.replace("23", "23 8T"), DOWN, UP)
    load(folder)


@contextmanager
def a_night(seed, folder):
    """Its deeds, and the time of a rebuilding while point 23 is failed. All that is entered is rolled back."""
    deeds = night.night(seed)
    failed = [deed.at for deed in deeds if deed.on.startswith("point_failure")]
    with transaction.atomic():
        with clock.pinned(MIDNIGHT - timedelta(days=3)):
            draw(folder)
        yield deeds, Random(seed).choice(failed[4:-3])
        transaction.set_rollback(True)


def watched_live(deeds, rebuilt_at, folder):
    """The real pages after each step, by the name of its moment; and again by the time, as each minute left them."""
    desk, browsers, by_name, by_time = Desk(), (sm.browser(), sm_imge.browser()), {}, {}

    def look(name):
        with clock.pinned(desk.now):
            # Ismailpur has no diagram. It sees the section's gear, which its own page lists.
            pages = browsers[0].get("/").text, browsers[1].get("/stations/IMGE").text
        by_name[name] = by_time[desk.now] = figure_in(pages[0]), troubles_in(pages[1])

    for deed in deeds:
        if rebuilt_at and deed.at > rebuilt_at:
            desk.wait_until(rebuilt_at)
            with clock.pinned(rebuilt_at):
                rebuild(folder)
            look(f"network-{rebuilt_at.timestamp():.0f}")
            rebuilt_at = None
        desk.wait_until(deed.at)
        last = Entry.objects.latest("pk").pk
        desk.enter(deed, deed.at)
        entry = Entry.objects.filter(pk__gt=last).earliest("pk")
        look(f"{entry.chain.removeprefix('station:')}-{entry.seq}")
    return by_name, by_time


def shown(replay, place):
    return figure_in(replay.drawing(place)), troubles_in(replay.drawing(place, "IMGE"))


def differences(replay, by_name):
    """A moment at which nobody took a step, as when a timer rang, must show what the desk last did."""
    found, desk = [], None
    for place, name in enumerate(replay.names):
        desk = by_name.get(name, desk)
        if desk and shown(replay, place) != desk:
            found.append(name)
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_the_replay_is_what_the_desk_showed_and_follows_the_corrected_times(db, tmp_path, monkeypatch, seed):
    with a_night(seed, tmp_path) as (deeds, rebuilt_at):
        by_name, by_time = watched_live(deeds, rebuilt_at, tmp_path)
        replay = Watched.between(DUSK, DAWN, STATIONS)
        assert [name for name in replay.names if name in by_name] == list(by_name)
        assert differences(replay, by_name) == []
        assert len({figure for figure, _ in by_name.values()}) > 15
        assert any(troubles for _, troubles in by_name.values())

        # A span that begins in the thick of it has what was in force, and plain links show the same.
        chance = Random(seed)
        for start in chance.sample(list(by_time), 3):
            later = Watched.between(start + timedelta(seconds=30), DAWN, STATIONS)
            assert differences(later, by_name | {"start": by_time[start]}) == []
        for name in chance.sample(list(by_name), 3):
            page = officer.browser().get(f"{address(DUSK, DAWN)}&still&at={name}").text
            assert figure_in(page) == by_name[name][0]

        # The comparison notices each of three plausible mistakes.
        yard_at, plans_at = PastNetwork.yard_at, PastNetwork.plans_at
        for mistake in (
            (PastNetwork, "yard_at", lambda network, moment: yard_at(network, DAWN)),
            (PastNetwork, "plans_at", lambda network, moment: plans_at(network, DAWN)),
            (moments, "_timed_by", lambda line, lines: line),
        ):
            with monkeypatch.context() as patch:
                patch.setattr(*mistake)
                assert differences(Watched.between(DUSK, DAWN, STATIONS), by_name), mistake[1]

    for way in (night.late, night.late_with_no_times_and_then_corrected, night.mistyped_and_then_corrected):
        with a_night(seed, tmp_path) as (deeds, rebuilt_at):
            with clock.pinned(rebuilt_at):
                rebuild(tmp_path)
            way(deeds, Desk())
            replay = Watched.between(DUSK, DAWN, STATIONS)
            for moment, desk in by_time.items():
                assert shown(replay, replay.place_at(moment)) == desk, f"{moment}, entered {way.__name__}"
