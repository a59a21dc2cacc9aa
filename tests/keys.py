"""Short ways to keys, consents and counters. Rafiganj is given its relay rooms and counters when first needed."""

from tests.cast import esm, sm
from workflows.network.models import Gear

ROOM, HUT, COUNTER, OTHER_COUNTER = "RFJ/RR", "RFJ/HUT9", "RFJ/EUUYN", "RFJ/EWN"
FITTINGS = [
    Gear(ROOM, "RFJ", "relay_room", "Relay room"),
    Gear(HUT, "RFJ", "relay_room", "Hut at gate 9"),
    Gear(COUNTER, "RFJ", "counter", "Route cancellation"),
    Gear(OTHER_COUNTER, "RFJ", "counter", "Emergency point operation"),
    Gear("JHN/EUUYN", "JHN", "counter"),
    Gear("JHN/RR", "JHN", "relay_room"),
]


def fit():
    if not Gear.objects.filter(ref=ROOM).exists():
        Gear.objects.bulk_create(FITTINGS)


def ask_key(gear=ROOM, by=esm, **more):
    fit()
    return by.open("relay-room", gear=gear, **{"work": "Change a relay", "needs_disconnection": False} | more)


def issue(key, by=sm, **more):
    return by.take(key, "issue", **{"identity_checked": True} | more)


def key_out(gear=ROOM, **more):
    return issue(ask_key(gear, **more), at=more.get("at"))


def given_back(**more):
    return esm.take(key_out(**more), "give_back", locked=True)


def bring_back(key, **more):
    return sm.take(esm.take(key, "give_back", locked=True, **more), "take_back", **more)


def lost():
    return sm.take(key_out(), "report_lost", text="Dropped in the yard")


def ask_consent(*gear, by=esm, **more):
    return by.open("consent", gear=list(gear or ["RFJ/23"]), **{"work": "Test the point"} | more)


def consented(*gear, **more):
    return sm.take(ask_consent(*gear, **more), "give")


def operate(before=77, gear=COUNTER, by=sm, **more):
    fit()
    usual = {"counter_before": before, "counter_after": before + 1, "reason": "Wrong route set"}
    return by.open("counter", gear=gear, **usual | more)
