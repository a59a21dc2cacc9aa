"""The short ways in which tests plan a disconnection."""

from tests.cast import ago, ask, controller, esm, later, officer, work
from workflows.engine import gateway

DAY = 24 * 60


def ahead(minutes):
    return ago(-minutes)


def ask_slot(*gear, by=esm, within=3 * DAY, **more):
    usual = {"work": "Renew the lock slide", "repercussion": "S1 at ON", "minutes": 45, "starts_at": ahead(within)}
    return by.open("slot", gear=list(gear or ["RFJ/23"]), **usual | more)


def approved(*gear, **more):
    slot = ask_slot(*gear, **more)
    return (officer if slot.minutes > 60 else controller).take(slot, "approve")


def due(*gear, **more):
    return approved(*gear, within=10, **more)


def move(slot, by=controller, within=4 * DAY, **more):
    return by.take(slot, "move", **{"starts_at": ahead(within), "minutes": slot.minutes, "reason": "Mails due"} | more)


def under(slot, *gear, **more):
    return ask(*gear or slot.gear, slot=slot.id, **more)


def lapsed(make):
    with later(-DAY):
        slot = make(within=60)
    gateway.cause(slot.number, "lapse")
    return slot.now


def at(minutes):
    """Let the timers ring that are due by then, and keep the clock there."""
    with later(minutes):
        work()
    return later(minutes)
