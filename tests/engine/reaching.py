"""A record in each state of each kind."""

from tests.cast import acknowledged, allowed, ask, esm, fail, inspected, offer, reconnect, rectify, sm, working


def suspected():
    return sm.open("obstruction", gear="RFJ/23", position="normal")


def having(record, then):
    then(record)
    return record


REACH = {
    "duty": {
        "on_duty": sm.take_over,
        "ended": lambda: having(sm.take_over(), lambda _: sm.take_over()),
    },
    "obstruction": {
        "suspected": suspected,
        "inspecting": lambda: sm.take(suspected(), "depute", name="Porter", designation="porter"),
        "inspected": inspected,
        "incidence": lambda: sm.take(inspected(), "restore", steady=True),
        "failed": lambda: sm.take(inspected(), "declare_failure"),
        "cancelled": lambda: sm.take(suspected(), "cancel", reason="Wrong point"),
    },
    "failure": {
        "issued": fail,
        "acknowledged": acknowledged,
        "rectified": lambda: rectify(acknowledged()),
        "closed": lambda: sm.take(rectify(acknowledged()), "close", tested=True),
        "cancelled": lambda: sm.take(fail(), "cancel", reason="Wrong signal"),
    },
    "disconnection": {
        "requested": ask,
        "allowed": allowed,
        "working": working,
        "paused": lambda: esm.take(esm.take(working(), "pause"), "ask_extension", minutes=5, reason="Rain"),
        "offered": lambda: having(working(), offer),
        "reconnected": lambda: having(working(), reconnect),
        "refused": lambda: sm.take(ask(), "refuse", reason="Trains due"),
        "withdrawn": lambda: esm.take(ask(), "withdraw", reason="Rain"),
    },
    "reconnection": {
        "offered": lambda: offer(working()),
        "accepted": lambda: reconnect(working()),
        "rejected": lambda: sm.take(offer(working()), "reject", reason="Not steady"),
    },
}
