"""One busy night, drawn from a seed, and the ways in which staff might enter it. It runs into a new year's books."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random

from railway_ops.operations.jobs import ring
from tests.cast import Person, all_agree, controller, esm, officer, read, sm
from workflows import clock
from workflows.outbox import queue
from workflows.outbox.models import Job

MIDNIGHT = clock.parse("2025-04-01T00:00")
DAYS_LATER = MIDNIGHT + timedelta(days=2, hours=10)
MISTAKES = {"cause": "other", "train": "99999", "work_done": "Something else"}


@dataclass
class Deed:
    """`on` names a record by its part in the story; `check.failure` is the memo that `check` became."""

    at: datetime
    who: Person
    on: str
    step: str
    data: dict


class Case:
    """Deeds that follow one another, some minutes apart. It begins shortly before midnight."""

    def __init__(self, random, name):
        self.random, self.name, self.deeds = random, name, []
        self.at = MIDNIGHT - timedelta(minutes=random.randint(1, 90))

    def then(self, who, on, step, /, **data):
        self.deeds.append(Deed(self.at, who, f"{self.name} {on}", step, data))
        self.at += timedelta(minutes=self.random.randint(1, 25))

    def perhaps(self):
        return self.random.random() < 0.5

    def detain(self, on):
        self.then(
            self.random.choice([sm, controller]), on, "detention", train="12301", minutes=self.random.randint(1, 60)
        )

    def ask(self, *gear, **more):
        minutes = self.random.randint(10, 80)
        self.then(
            esm, "disconnection", "open", gear=list(gear), work="Renew", repercussion="None", minutes=minutes, **more
        )

    def disconnect(self, *gear, **more):
        self.ask(*gear, **more)
        self.then(sm, "disconnection", "allow")
        self.then(esm, "disconnection", "start")
        if self.perhaps():
            self.then(esm, "disconnection", "ask_extension", minutes=self.random.randint(10, 60), reason="Rain")
            self.then(sm, "disconnection", "allow_extension")

    def offer(self, offer, notice="disconnection", **more):
        of = f"{self.name} {notice}"
        self.then(
            esm, offer, "open", disconnection=lambda find: find(of).id, work_done="Renewed", work_stopped=True, **more
        )

    def reconnect(self, offer="reconnection", notice="disconnection", **more):
        self.offer(offer, notice, **more)
        self.then(sm, offer, "accept", tests=lambda find: all_agree(find(f"{self.name} {offer}")))

    def mend(self, memo, **more):
        cause = self.random.choice(["cable", "power", "fuse"])
        self.then(esm, memo, "rectify", cause=cause, work_done="Mended", no_disconnection_because="None needed", **more)
        self.then(sm, memo, "close", tested=True)


def cable_cut(case):
    case.then(sm, "failure", "open", gear="RFJ/S2", also=["RFJ/S8"], symptom="other")
    case.then(esm, "failure", "acknowledge")
    case.then(esm, "failure", "arrive")
    case.detain("failure")
    case.mend("failure", **{"except": ["RFJ/S8"]})
    if case.perhaps():
        case.mend("failure.failure")


def point_failure(case):
    memo = "obstruction.failure"
    case.then(sm, "obstruction", "open", gear="RFJ/23", position="reverse")
    case.then(sm, "obstruction", "depute", name="Pointsman on duty", designation="pointsman")
    case.then(sm, "obstruction", "record_finding", finding="nothing", via="vhf")
    case.then(sm, "obstruction", "declare_failure")
    secured = {"clamped": True, "padlocked": True, "by": "Pointsman on duty"}
    case.then(sm, "securing", "open", gear="RFJ/23", position="reverse", **secured)
    case.then(sm, "authority", "open", route="RFJ/DN-LOOP", train="12313", route_set=True)
    case.then(sm, "authority", "hand_over", to="Loco Pilot of 12313")
    case.then(sm, "authority", "train_passed")
    case.then(sm, "securing", "release")
    case.then(esm, memo, "acknowledge")
    case.disconnect("RFJ/23")
    case.reconnect()
    case.mend(memo)
    case.detain(memo)


def incidence(case):
    case.then(sm, "obstruction", "open", gear="RFJ/31/32", position="normal")
    case.then(sm, "obstruction", "depute", name="Pointsman on duty", designation="pointsman")
    case.then(sm, "obstruction", "record_finding", finding="removed", via="vhf")
    case.then(sm, "obstruction", "restore", steady=True)
    case.detain("obstruction")


def refusal(case):
    case.ask("RFJ/6X")
    case.then(sm, "disconnection", "refuse", reason="Trains are due")


def withdrawal(case):
    case.ask("RFJ/LC9")
    case.then(sm, "disconnection", "allow")
    case.then(esm, "disconnection", "withdraw", reason="No staff", untouched=True)


def rejection(case):
    case.disconnect("RFJ/4T")
    case.offer("first reconnection")
    case.then(sm, "first reconnection", "reject", reason="It shows occupied")
    case.detain("disconnection")
    if case.perhaps():
        case.reconnect()


def part_reconnection(case):
    case.disconnect("RFJ-IMGE/71X", "RFJ-IMGE/73X", station="RFJ")
    case.reconnect(**{"except": ["RFJ-IMGE/73X"]})
    case.reconnect("last reconnection", "reconnection.remainder")


def never_given_back(case):
    case.ask("JHN-RFJ/BI", station="RFJ")
    case.then(sm, "disconnection", "allow")


CASES = (cable_cut, point_failure, incidence, refusal, withdrawal, rejection, part_reconnection, never_given_back)


def night(seed):
    random, deeds = Random(seed), []
    for tell in CASES:
        tell(case := Case(random, tell.__name__))
        deeds += case.deeds
    return sorted(deeds, key=lambda deed: deed.at)


class Desk:
    """Takes deeds down, on a clock that only moves forward and rings each timer as it passes."""

    def __init__(self):
        self.now, self.papers = MIDNIGHT - timedelta(days=1), {}

    def wait_until(self, moment):
        timers = Job.objects.filter(name=queue.TIMER, due__lte=moment).order_by("due")
        while timer := timers.first():
            self.now = max(self.now, timer.due)
            timer.delete()
            with clock.pinned(self.now):
                ring(timer.subject, **timer.details)
        self.now = moment

    def find(self, name):
        first, _, link = name.partition(".")
        if link == "remainder":
            return read("disconnection", self.papers[first].now.remainder)
        return self.papers[first].follow(link) if link else self.papers[first]

    def enter(self, deed, when=None, /, **instead):
        """With no `when`, a minute after the last thing entered."""
        self.wait_until(when or self.now + timedelta(minutes=1))
        data = {name: value(self.find) if callable(value) else value for name, value in deed.data.items()} | instead
        with clock.pinned(self.now):
            if deed.step == "open":
                self.papers[deed.on] = deed.who.open(deed.on.split()[-1], **data)
            else:
                deed.who.take(self.find(deed.on), deed.step, **data)

    def correct(self, deed, field, value):
        data = {"step": deed.step, "field": field, "value": value, "reason": "As in the rough book"}
        self.enter(Deed(deed.at, officer, deed.on, "correct", data))


def live(deeds, desk):
    for deed in deeds:
        desk.enter(deed, deed.at)


def late(deeds, desk):
    desk.wait_until(DAYS_LATER)
    for deed in deeds:
        desk.enter(deed, at=clock.iso(deed.at))


def late_with_no_times_and_then_corrected(deeds, desk):
    """Each step takes the time of its entry, and the night's waits are drawn out so that work seems to overrun."""
    for deed in deeds:
        desk.enter(deed, MIDNIGHT + timedelta(hours=20) + 3 * (deed.at - MIDNIGHT))
    for deed in deeds:
        desk.correct(deed, "at", clock.iso(deed.at))


def mistyped_and_then_corrected(deeds, desk):
    """The times are a day early and so close together that nothing seems to overrun, and some words are wrong."""
    desk.wait_until(DAYS_LATER)
    for place, deed in enumerate(deeds):
        wrong = MISTAKES if deed.step in ("rectify", "detention") else {}
        at = MIDNIGHT - timedelta(days=1) + timedelta(seconds=5 * place + 1)
        desk.enter(deed, at=clock.iso(at), **{name: wrong[name] for name in wrong if name in deed.data})
        for name in (name for name in wrong if name in deed.data):
            desk.correct(deed, name, deed.data[name])
    for deed in reversed(deeds):
        desk.correct(deed, "at", clock.iso(deed.at))
