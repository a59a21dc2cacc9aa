"""The short ways in which tests warn trains in rear, and work a section on tickets."""

from pathlib import Path

from tests.cast import esm, fail, sm, sm_imge, sm_jhn

# Over tests/network: a second track to Ismailpur, the Starters, and a point in each of Rafiganj's sections.
TELEPHONE = Path(__file__).parent / "telephone"
BLOCK, AUTOMATIC = "JHN-RFJ", "RFJ-IMGE"
ORDERED = {"controller_private_number": "17", "section_clear": True, "signals_at_on": True}


def advised(gear="RFJ/S1"):
    fail(gear)
    return sm.open("rear-warning", gear="RFJ/S1", section=BLOCK)


def warning(gear="RFJ/S1"):
    return sm_jhn.take(advised(gear), "acknowledge", first_train="13305")


def route_ready(under=None, route="RFJ/DN-MAIN", **more):
    usual = {"train": "13305", "route_set": True}
    return sm.open("advance-authority", rear_warning=(under or warning()).id, route=route, **usual | more)


def warned(under=None, **more):
    return sm_jhn.take(route_ready(under, **more), "issue", loco_pilot="pilot")


def other_sm(record):
    """Of a record in one of Rafiganj's sections."""
    return sm if record.station != "RFJ" else {BLOCK: sm_jhn, AUTOMATIC: sm_imge}[record.section]


def propose(section=BLOCK, by=sm, **more):
    usual = {"reason": "ordered", "means": "station_phone", "private_number": "41"}
    return by.open("suspension", section=section, **usual | (ORDERED if section == AUTOMATIC else {}) | more)


def suspend(section=BLOCK, **more):
    proposal = propose(section, **more)
    return other_sm(proposal).take(proposal, "agree", private_number="63")


def certify(suspension):
    return esm.take(suspension, "certify", text="Supply restored, and all tested")


def offer_resumption(suspension, **more):
    return sm.take(suspension, "offer_resumption", **{"private_number": "12", "controller_private_number": "90"} | more)


def resume(suspension):
    offer_resumption(certify(suspension))
    return other_sm(suspension).take(suspension, "resume", private_number="35")


def ask_line(section=BLOCK, by=sm, **more):
    return by.open("ticket", section=section, **{"train": "13010", "direction": "up"} | more)


def grant(ticket, **more):
    return other_sm(ticket).take(ticket, "grant", **{"private_number": "28", "last_train_complete": True} | more)


def issue(ticket, by=sm, **more):
    return by.take(ticket, "issue", **{"route_set": True, "train_manager": "Train Manager on duty"} | more)


def send(section=BLOCK, by=sm, train="13010", **more):
    """A train all the way into the section."""
    ticket = issue(grant(ask_line(section, by, train=train)), by, **more)
    return by.take(by.take(ticket, "hand_over", to="Loco Pilot"), "enter")


def arrive(ticket):
    return other_sm(ticket).take(ticket, "arrive", complete=True)
