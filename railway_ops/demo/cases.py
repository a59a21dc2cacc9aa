"""Invented cases, each played through the gateway on a clock that the case moves on."""

import random
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from railway_ops.demo import PIN
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import stored_situation
from workflows.engine.gateway import Reply
from workflows.engine.models import Record
from workflows.procedures.duty import to_hand_over
from workflows.procedures.repercussion import repercussion
from workflows.staff import pins
from workflows.staff.models import Posting, Role, User


class Fault(NamedTuple):
    gear: str
    symptom: str
    cause: str
    work_done: str


FAULTS = [
    Fault("103", "no_indication", "point_machine", "Detection contacts cleaned and adjusted"),
    Fault("103", "no_indication", "cable", "Detection circuit moved to a spare core"),
    Fault("104", "no_indication", "point_machine", "Lock slide adjusted, and obstruction test done"),
    Fault("105", "no_indication", "relay", "Point detection relay replaced"),
    Fault("S1", "will_not_clear", "relay", "Signal control relay replaced"),
    Fault("S2", "blank", "fuse", "Aspect fuse renewed"),
    Fault("S3", "flickering", "lamp", "LED unit replaced"),
    Fault("S10", "blank", "fuse", "Location fuse renewed"),
    Fault("1T", "shows_occupied", "track_circuit", "Broken bond wire renewed"),
    Fault("2XT", "shows_occupied", "lightning", "Surge arrester replaced"),
]
TRAINS = ["12301", "12313", "12381", "12987", "13009", "13151", "BOXN-221"]
POINTSMAN = "Pointsman on duty"


def give_the_pin(users: Iterable[User]) -> None:
    for user in users:
        user.set_password(PIN)
        user.password_is_one_time = False
        user.save()
        pins.choose(user, PIN)


class Shift:
    """A station's SM and Maintainer, from the taking over of duty."""

    def __init__(self, station: str, start: datetime, chance: random.Random) -> None:
        self.station, self.now, self.chance = station, start, chance
        self.sm = f"sm.{station.lower()}"
        maintainers = Posting.objects.filter(role=Role.MAINTAINER).select_related("user")
        self.esm = next(posting.user.username for posting in maintainers if station in posting.stations)
        seen = [item.number for item in to_hand_over(stored_situation(), station)]
        self.duty = self.open(self.sm, "duty", 0, station=station, seen=seen)

    def open(self, user: str, kind: str, after: int, **data: Any) -> Reply:
        return self._submit(user, after, gateway.Request(kind, "open", data))

    def take(self, user: str, record: Reply, step: str, after: int, **data: Any) -> Reply:
        return self._submit(user, after, gateway.Request(record["kind"], step, data, record["number"]))

    def _submit(self, user: str, minutes: int, request: gateway.Request) -> Reply:
        self.now += timedelta(minutes=minutes, seconds=self.chance.randint(5, 40))
        with clock.pinned(self.now):
            return gateway.submit(user, request, pin=PIN)

    def some(self, least: int, most: int) -> int:
        return self.chance.randint(least, most)

    def ref(self, name: str) -> str:
        return name if "/" in name else f"{self.station}/{name}"

    def inspect(self, point: str, after: int, **finding: str) -> Reply:
        position = self.chance.choice(["normal", "reverse"])
        check = self.open(self.sm, "obstruction", after, gear=self.ref(point), position=position)
        self.take(self.sm, check, "depute", 0, name=POINTSMAN, designation="pointsman")
        return self.take(self.sm, check, "record_finding", self.some(4, 9), via="vhf", **finding)

    def incidence(self, point: str) -> None:
        what = self.chance.choice(["Ballast at the switch toe", "A piece of coal", "A brake block fragment"])
        check = self.inspect(point, self.some(20, 200), finding="removed", what=what)
        self.take(self.sm, check, "restore", 1, steady=True)

    def report(self, fault: Fault, after: int) -> Reply:
        if fault.symptom != "no_indication":
            return self.open(self.sm, "failure", after, gear=self.ref(fault.gear), symptom=fault.symptom)
        check = self.take(self.sm, self.inspect(fault.gear, after, finding="nothing"), "declare_failure", 1)
        return {"kind": "failure", "number": Record.objects.get(pk=check["failure"]).number}

    def ask(self, gear: str, work: str, after: int) -> Reply:
        effect = repercussion(stored_situation(), [self.ref(gear)])
        data = {"gear": [self.ref(gear)], "work": work, "repercussion": effect, "station": self.station}
        return self.open(self.esm, "disconnection", after, minutes=45, **data)

    def work(self, gear: str, work: str, done: str, after: int) -> None:
        notice = self.take(self.sm, self.ask(gear, work, after), "allow", self.some(1, 8))
        self.take(self.esm, notice, "start", 1)
        offered = {"disconnection": notice["id"], "work_done": done, "work_stopped": True}
        offer = self.open(self.esm, "reconnection", self.some(12, 48), **offered)
        positions = ["normal", "reverse"] if gear.isdigit() else [None]
        tests = [{"gear": self.ref(gear), "position": position, "agrees": True} for position in positions]
        self.offer = self.take(self.sm, offer, "accept", 4, tests=tests)

    def first_trains(self) -> None:
        for direction in ("up", "down"):
            train = self.chance.choice(TRAINS)
            self.take(self.sm, self.offer, "first_train", self.some(5, 20), direction=direction, train=train)

    def failure(self, fault: Fault) -> None:
        memo = self.report(fault, self.some(20, 180))
        if not fault.gear.endswith("T"):
            self.take(self.sm, memo, "protect", 1, signal_at_on=True, hand_signaller=POINTSMAN)
        self.take(self.esm, memo, "acknowledge", self.some(1, 9))
        self.take(self.esm, memo, "arrive", self.some(6, 35))
        rectified = {"cause": fault.cause, "work_done": fault.work_done}
        if simple := fault.cause in ("fuse", "lamp"):
            self.take(
                self.esm,
                memo,
                "rectify",
                self.some(5, 15),
                no_disconnection_because="No wiring touched",
                **rectified,
            )
        else:
            self.work(fault.gear, f"Attend to the failure under {memo['number']}", fault.work_done, 3)
            self.take(self.esm, memo, "rectify", 0, **rectified)
        if self.chance.random() < 0.5:
            self.take(self.sm, memo, "detention", 0, train=self.chance.choice(TRAINS), minutes=self.some(6, 35))
        self.take(self.sm, memo, "close", 2, tested=True)
        if not simple:
            self.first_trains()

    def upkeep(self, gear: str) -> None:
        self.work(gear, "Periodic maintenance", "Cleaned, adjusted and tested", self.some(60, 200))
        self.first_trains()

    def end(self) -> None:
        self.take(self.sm, self.duty, "end", self.some(30, 90))
