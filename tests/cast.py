"""The staff of tests/network, and the short ways in which tests speak for them."""

from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import pytest
from django.conf import settings
from django.test import Client

from railway_ops.operations.jobs import work_once
from railway_ops.registers.register import Register
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import load_actor, stored_situation, unread_advices
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import Refused
from workflows.engine.serializers import portraits
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.procedures.duty import to_hand_over
from workflows.staff.models import User

NETWORK = Path(__file__).parent / "network"
OUTLYING = Path(__file__).parent / "outlying"
PIN = "730194"
PASSWORD = "clamp and padlock"


class Paper(dict):
    """A record as the gateway last gave it."""

    def __getattr__(self, name):
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    @property
    def now(self):
        return read(self.kind, self.id)

    @property
    def page(self):
        return f"/records/{self.number}"

    @property
    def record(self):
        return KINDS[self.kind].objects.get(pk=self.id)

    def follow(self, kind, field=None):
        return read(kind, self.now[field or kind])


def read(kind, pk):
    record = KINDS[kind].objects.get(pk=pk)
    return Paper(portraits([record], load_actor("officer"), stored_situation(), clock.now())[0])


class Person:
    def __init__(self, user):
        self.user = user

    def __repr__(self):
        return self.user

    def open(self, kind, /, pin=PIN, key="", **data):
        return Paper(gateway.submit(self.user, gateway.Request(kind, "open", data), pin=pin, key=key))

    def take(self, record, step, /, pin=PIN, key="", **data):
        data = {name.rstrip("_"): value for name, value in data.items()}
        request = gateway.Request(record["kind"], step, data, record["number"])
        return Paper(gateway.submit(self.user, request, pin=pin, key=key))

    def take_over(self, station="RFJ", **data):
        seen = [item.number for item in to_hand_over(stored_situation(), station)]
        return self.open("duty", station=station, seen=seen, **data)

    def advised(self, record):
        unread = unread_advices(load_actor(self.user)).filter(record=record["id"])
        return " ".join(unread.order_by("pk").values_list("text", flat=True))

    def browser(self):
        client = Client()
        client.force_login(User.objects.get(username=self.user), settings.AUTHENTICATION_BACKENDS[-1])
        return client


sm, sm_jhn, sm_imge, sm_grru, sm_gaya = map(Person, ["sm", "sm.jhn", "sm.imge", "sm.grru", "sm.gaya"])
esm, esm2, lapsed, stranger = map(Person, ["esm", "esm2", "lapsed", "stranger"])
controller, fault, officer, officer_dnr = map(Person, ["controller", "fault", "officer", "officer.dnr"])
supervisor = Person("supervisor")
relief, both, pilot, pilot2 = map(Person, ["relief", "both", "pilot", "pilot2"])


@contextmanager
def refused(code, *saying):
    with pytest.raises(Refused) as caught:
        yield caught
    assert caught.value.code == code, caught.value.message
    for words in saying:
        assert words in caught.value.message


def ago(minutes):
    return clock.iso(clock.now() - timedelta(minutes=minutes))


def later(minutes):
    return clock.pinned(clock.now() + timedelta(minutes=minutes))


def work(sealing=False):
    """Do what a worker would have done by now. Sealing is slow, so it is left out unless asked for."""
    if not sealing:
        Job.objects.filter(name=queue.SEAL).delete()
    while work_once():
        pass


def seal(*records):
    """An open record's form is sealed only when it is asked for."""
    for record in records:
        officer.browser().get(f"{record.page}/pdf")
    work(sealing=True)


def correct(person, record, step, field, value):
    return person.take(record, "correct", step=step, field=field, value=value, reason="Misheard")


def dues(paper):
    return [due.words for due in paper.record.due(stored_situation())]


def column(kind, heading):
    """One column of a register at Rafiganj, the oldest record first."""
    table = Register(kind, ["RFJ"], {}).whole(in_sheet=True)
    return [row[table.headings.index(heading)] for row in table.rows]


def status(ref):
    return stored_situation().status(ref)


def signals_at_on(station="RFJ"):
    return stored_situation().signals_at_on(station)


def fail(gear="RFJ/S1", by=sm, **more):
    return by.open("failure", gear=gear, **{"symptom": "other"} | more)


def acknowledged(gear="RFJ/S1", **more):
    return esm.take(fail(gear, **more), "acknowledge")


def rectify(memo, by=esm, **more):
    usual = {"cause": "power", "work_done": "Supply restored", "no_disconnection_because": "Nothing touched"}
    return by.take(memo, "rectify", **usual | more)


def ask(*gear, by=esm, **more):
    usual = {"work": "Renew contacts", "repercussion": "S1 at ON", "minutes": 30}
    return by.open("disconnection", gear=list(gear or ["RFJ/23"]), **usual | more)


def allowed(*gear, **more):
    return sm.take(ask(*gear, **more), "allow")


def working(*gear, by=esm, **more):
    return by.take(allowed(*gear, by=by, **more), "start")


def offer(notice, by=esm, **more):
    return by.open("reconnection", disconnection=notice.id, **{"work_done": "Renewed", "work_stopped": True} | more)


def all_agree(record):
    lines = KINDS["reconnection"].objects.get(pk=record.id).lines_to_test(stored_situation().yard)
    return [{"gear": gear, "position": position, "agrees": True} for gear, position in lines]


def reconnect(notice, by=esm):
    record = offer(notice, by)
    return sm.take(record, "accept", tests=all_agree(record))


def secure(gear="RFJ/23", position="normal", **more):
    usual = {"clamped": True, "padlocked": True, "both_ends": True, "by": "Pointsman on duty"}
    return sm.open("securing", gear=gear, position=position, **usual | more)


def authorise(route="RFJ/DN-MAIN", **more):
    return sm.open("authority", route=route, **{"train": "12301", "route_set": True} | more)


def inspected(gear="RFJ/23", finding="nothing", **more):
    check = sm.open("obstruction", gear=gear, position="normal", **more)
    sm.take(check, "depute", name="Pointsman on duty", designation="pointsman")
    return sm.take(check, "record_finding", finding=finding, via="vhf")
