"""A record in each state of each kind."""

from functools import partial

from tests.cast import (
    acknowledged,
    allowed,
    ask,
    authorise,
    esm,
    fail,
    inspected,
    offer,
    officer,
    pilot,
    reconnect,
    rectify,
    secure,
    sm,
    sm_imge,
    sm_jhn,
    working,
)
from tests.investigations import add_action, closed, find, investigate
from tests.keys import ask_consent, ask_key, consented, given_back, key_out, lost, operate
from tests.slots import ahead, approved, ask_slot, due, lapsed, under
from tests.train_working import (
    AUTOMATIC,
    advised,
    arrive,
    ask_line,
    certify,
    grant,
    issue,
    offer_resumption,
    propose,
    resume,
    route_ready,
    suspend,
    warned,
    warning,
)


def suspected():
    return sm.open("obstruction", gear="RFJ/23", position="normal")


def having(record, then):
    then(record)
    return record


def authority():
    fail()
    return authorise(loco_pilot="pilot")


def waiting_train():
    fail()
    return sm.open("waiting-train", train="12301", route="RFJ/DN-MAIN")


def report():
    return pilot.open("report", gear="RFJ/S1", train="12301")


def reset(counter=41, **more):
    return sm.open("reset", **{"gear": "RFJ-IMGE/71X", "vacant": True, "counter_before": counter} | more)


def agreed(counter=41):
    return sm_imge.take(reset(counter), "cooperate", vacant=True, private_number="57")


def applied(counter=41):
    return sm.take(agreed(counter), "apply", counter_after=counter + 1)


def reset_with(counter=41, *, cleared):
    return sm.take(applied(counter), "train_passed", train="12313", cleared=cleared)


def case(cause="both", gear="RFJ-IMGE/A71"):
    return sm.open("auto-signal", gear=gear, cause=cause)


def remove_fuses(record):
    esm.take(record.follow("failure"), "acknowledge")
    allowed("RFJ-IMGE/A71", "RFJ-IMGE/71X", station="RFJ")
    esm.take(record, "remove_fuses")


STILL_OCCUPIED = {"train": "12301", "cleared": False}

# The long way through JPO 02/2024: each state, with what leads to it from the one before.
CASE_PATH = {
    "observed": lambda record: None,
    "waiting_for_train": lambda record: sm_imge.take(record, "confirm"),
    "reset_due": lambda record: sm.take(record, "train_passed", **STILL_OCCUPIED),
    "unresolved": lambda record: reset_with(cleared=False),
    "failed": lambda record: sm.take(record, "declare_failure", diary="At ON after a reset"),
    "fuses_out": remove_fuses,
    "reset_requested": lambda record: esm.take(record, "request_reset"),
    "section_clear": lambda record: (reset_with(42, cleared=True), sm.take(record, "confirm_clear")),
    "rear_clear": lambda record: sm.take(record, "confirm_no_train"),
    "fuses_in": lambda record: esm.take(record, "restore_fuses"),
    "restored": lambda record: sm.take(record, "confirm_aspect", showing_off=True),
}


def case_in(state):
    record = case()
    for reached, advance in CASE_PATH.items():
        advance(record)
        if reached == state:
            break
    return record.now


def proposed():
    return sm.open("direction", section="JHN-RFJ")


def established():
    return sm_jhn.take(proposed(), "agree", private_number="48")


def asked(train="13305"):
    return sm.open("line-clear", section="JHN-RFJ", train=train)


def granted():
    established()
    return sm_jhn.take(asked(), "grant", private_number="31")


def entered():
    return sm.take(granted(), "enter")


def ticket_asked():
    suspend()
    return ask_line()


def ticket_issued():
    return issue(grant(ticket_asked()), loco_pilot="pilot")


def gate_timed(seconds=60):
    observed = {"gear": "RFJ/LC9", "distance_m": 300, "opened_after_s": seconds}
    return esm.open("inspection", check="gate-timer", tested_on="2025-01-12", **observed)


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
        "refused": lambda: sm.take(ask(), "refuse", reason="Trains due", ask_again_at=ahead(60)),
        "withdrawn": lambda: esm.take(ask(), "withdraw", reason="Rain"),
    },
    "reconnection": {
        "offered": lambda: offer(working()),
        "accepted": lambda: reconnect(working()),
        "rejected": lambda: sm.take(offer(working()), "reject", reason="Not steady"),
    },
    "securing": {"secured": secure, "released": lambda: sm.take(secure(), "release")},
    "authority": {
        "issued": authority,
        "received": lambda: pilot.take(authority(), "receive"),
        "passed": lambda: sm.take(authority(), "train_passed"),
        "cancelled": lambda: sm.take(authority(), "cancel", reason="Line changed"),
    },
    "waiting-train": {
        "waiting": waiting_train,
        "authorised": lambda: having(waiting_train(), lambda _: authorise()),
        "passed": lambda: sm.take(waiting_train(), "leave"),
        "done": lambda: sm.take(sm.take(waiting_train(), "leave"), "confirm"),
        "cancelled": lambda: sm.take(waiting_train(), "cancel"),
    },
    "relay-room": {
        "requested": ask_key,
        "key_out": key_out,
        "given_back": given_back,
        "lost": lost,
        "returned": lambda: sm.take(given_back(), "take_back"),
        "refused": lambda: sm.take(ask_key(), "refuse", reason="Not on the list"),
        "withdrawn": lambda: esm.take(ask_key(), "withdraw", reason="Called away"),
        "replaced": lambda: sm.take(lost(), "replace_lock", text="New lock fitted"),
    },
    "consent": {
        "requested": ask_consent,
        "consented": consented,
        "finished": lambda: esm.take(consented(), "finish"),
        "refused": lambda: sm.take(ask_consent(), "refuse", reason="Trains due"),
        "withdrawn": lambda: esm.take(ask_consent(), "withdraw", reason="Rain"),
    },
    "slot": {
        "requested": ask_slot,
        "approved": approved,
        "due": due,
        "taken": lambda: having(due(), under),
        "used": lambda: having(due(), lambda _: working()),
        "unused": lambda: lapsed(approved),
        "unanswered": lambda: lapsed(ask_slot),
        "refused": lambda: officer.take(ask_slot(), "refuse", reason="Trains due"),
        "withdrawn": lambda: esm.take(approved(), "withdraw", reason="Rain"),
    },
    "counter": {"recorded": operate},
    "rear-warning": {
        "advised": advised,
        "warning": warning,
        "called_off": lambda: sm.take(warning(), "call_off"),
        "closed": lambda: sm_jhn.take(sm.take(warning(), "call_off"), "close"),
        "cancelled": lambda: sm.take(advised(), "call_off"),
    },
    "advance-authority": {
        "route_ready": route_ready,
        "issued": warned,
        "received": lambda: pilot.take(warned(), "receive"),
        "passed": lambda: sm.take(warned(), "train_passed"),
        "cancelled": lambda: sm.take(warned(), "cancel", reason="Line changed"),
    },
    "suspension": {
        "proposed": lambda: propose(AUTOMATIC),
        "suspended": lambda: suspend(AUTOMATIC),
        "resuming": lambda: offer_resumption(certify(suspend(AUTOMATIC))),
        "resumed": lambda: resume(suspend(AUTOMATIC)),
        "cancelled": lambda: sm.take(propose(AUTOMATIC), "cancel", reason="Signals are back"),
    },
    "ticket": {
        "asked": ticket_asked,
        "granted": lambda: grant(ticket_asked()),
        "issued": ticket_issued,
        "received": lambda: pilot.take(ticket_issued(), "receive"),
        "entered": lambda: sm.take(ticket_issued(), "enter"),
        "arrived": lambda: arrive(sm.take(ticket_issued(), "enter")),
        "returned": lambda: sm.take(sm.take(ticket_issued(), "enter"), "come_back", complete=True, reason="Stalled"),
        "declined": lambda: sm_jhn.take(ticket_asked(), "decline", reason="Shunting"),
        "cancelled": lambda: sm.take(ticket_issued(), "cancel", reason="Held"),
    },
    "report": {"reported": report, "acknowledged": lambda: sm.take(report(), "acknowledge")},
    "auto-signal": {
        **{state: partial(case_in, state) for state in CASE_PATH},
        "maintenance_due": lambda: sm.take(sm_imge.take(case("main"), "confirm"), "train_passed", **STILL_OCCUPIED),
        "no_fault": lambda: sm_imge.take(case("train_ahead"), "confirm"),
        "cleared": lambda: sm.take(case_in("waiting_for_train"), "train_passed", train="12301", cleared=True),
        "cancelled": lambda: sm.take(case(), "cancel", reason="Wrong signal"),
    },
    "reset": {
        "requested": reset,
        "agreed": agreed,
        "preparatory": applied,
        "cleared": lambda: reset_with(cleared=True),
        "not_cleared": lambda: sm.take(applied(), "no_effect"),
        "declined": lambda: sm_imge.take(reset(), "decline", reason="A train is in"),
        "cancelled": lambda: sm.take(reset(), "cancel", reason="It cleared"),
    },
    "inspection": {
        "recorded": gate_timed,
        "verified": lambda: officer.take(gate_timed(120), "verify"),
        "returned": lambda: officer.take(gate_timed(), "send_back", reason="Too short"),
    },
    "investigation": {
        "open": lambda: add_action(investigate()),
        "found": lambda: find(add_action(investigate())),
        "dismissed": lambda: officer.take(investigate(), "dismiss", reason="Wrong signal"),
        "closed": closed,
    },
    "direction": {"proposed": proposed, "established": established, "ended": lambda: sm.take(proposed(), "end")},
    "line-clear": {
        "asked": asked,
        "granted": granted,
        "entered": entered,
        "arrived": lambda: sm_jhn.take(entered(), "arrive", complete=True),
        "returned": lambda: sm.take(entered(), "come_back", complete=True, reason="Engine trouble"),
        "declined": lambda: sm_jhn.take(asked(), "decline", reason="Shunting"),
        "cancelled": lambda: sm.take(asked(), "cancel", reason="Held"),
    },
}
