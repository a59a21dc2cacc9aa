"""The short ways in which tests investigate."""

from datetime import timedelta

from tests.cast import acknowledged, officer, read, rectify, sm, supervisor, work
from workflows import clock
from workflows.procedures.investigation import Investigation

FINDINGS = {"root_cause": "Water in the location box", "department": "signal", "parts_changed": "Terminal strip"}


def day(ahead):
    return str(clock.today() + timedelta(days=ahead))


def investigate(gear="RFJ/S1", by=supervisor, **more):
    return by.open("investigation", gear=gear, concern="It fails in the rain", **more)


def add_action(record, what="Seal the box", owner="esm", ahead=2, by=supervisor):
    return by.take(record, "add_action", what=what, owner=owner, due_on=day(ahead))


def find(record, by=supervisor):
    return by.take(record, "record_findings", **FINDINGS)


def closed(gear="RFJ/S1"):
    record = supervisor.take(add_action(investigate(gear)), "finish_action", action=1, note="New gasket")
    return officer.take(find(record), "close")


def mended(gear="RFJ/S1", **more):
    """A failure from its memo to its closing, with the background work done."""
    memo = sm.take(rectify(acknowledged(gear, **more)), "close", tested=True)
    work()
    return memo


def investigations():
    """All that there are once the background work is done, oldest first."""
    work()
    return [read("investigation", pk) for pk in Investigation.objects.order_by("pk").values_list("pk", flat=True)]
