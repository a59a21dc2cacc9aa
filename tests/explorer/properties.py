"""What must always hold, stated from the records' states and the ghost history, and from no rule or hold.

Each check yields what is wrong, in words. Property 8 is about the whole graph, and is in search.py. Property 12 is
that the others hold where a route lists gear in a section, and so is the world `outlying`.
"""

from itertools import combinations

from tests.explorer import ghost, keys
from tests.explorer.memory import MemorySituation
from tests.explorer.network import YARD
from workflows.network.models import place_of

WORDS = {
    1: "Gear returns to service only on a signed test, or a signed cancellation that leaves no work untested",
    2: "No work without the SM's signed permission, and none while a reconnection is offered",
    3: "No point is secured and being worked on at once",
    4: "An authority's points are not secured the other way, and are in service, secured or flagged",
    5: "Fuses go back only on a fresh confirmation, and a signal whose case has failed is not in service",
    6: "No manual reset without both ends; one line clear on a section, and with the direction of traffic",
    7: "One person never signs both sides",
    8: "No record is ever stuck",
    9: "The points of an advance authority, and of a ticket's routes, are as safe as an authority's",
    10: "One train on a line has Line Clear or a ticket, and normal working is not resumed while one has a ticket",
    11: "Gear left out of a reconnection is never in service before a test of its own",
    13: "A key is with one checked party, and is back from a locked room before a reconnection, or it is said why not",
}

AT_WORK = ("allowed", "working")
DISCONNECTED = (*AT_WORK, "paused", "offered")
TICKETED = ("granted", "issued", "received", "entered")
CASE_FAILED = ("failed", "fuses_out", "reset_requested", "section_clear", "rear_clear", "fuses_in")


def gear_in(rows):
    return {ref for row in rows for ref in row.gear}


def failed_or_disconnected(state):
    return gear_in(state.of("failure") + state.of("disconnection", *DISCONNECTED))


def names(refs):
    return ", ".join(sorted(refs))


# Of each state.


def no_work_is_left_untested(state):
    if untested := {fact[1] for fact in state.ghost if fact[0] == "untested"} - failed_or_disconnected(state):
        yield f"{names(untested)} is in service with work untested."


def gear_that_is_out_is_shown_so(state):
    # The one place where the product's own answer is read: it is what is being judged.
    shown = MemorySituation(state)
    for ref in sorted(failed_or_disconnected(state)):
        if shown.status(ref) == "in_service":
            yield f"{ref} is failed or disconnected, and is shown as in service."


def gear_left_out_stays_out(state):
    if back := {fact[1] for fact in state.ghost if fact[0] == "left out"} - gear_in(
        state.of("disconnection", *DISCONNECTED)
    ):
        yield f"{names(back)} was left out of a reconnection, and is no longer disconnected."


def work_is_permitted(state):
    for notice in state.of("disconnection", *DISCONNECTED):
        if ("permitted", notice.number) not in state.ghost:
            yield f"{notice.number} is {notice.state}, and no SM has signed to allow it."


def nobody_works_during_a_test(state):
    for offer in state.of("reconnection", "offered"):
        offered = gear_in(row for row in state.rows if row.number == offer.record.disconnection_id)
        if ("not stopped", offer.number) in state.ghost or offered & gear_in(state.of("disconnection", *AT_WORK)):
            yield f"{names(offered)} is being worked on while {offer.number} is offered."


def no_secured_point_is_worked_on(state):
    if both := gear_in(state.of("securing", "secured")) & gear_in(state.of("disconnection", *AT_WORK)):
        yield f"{names(both)} is secured and being worked on."


def authorised_points_are_safe(state):
    for form in state.of("authority"):
        yield from _unsafe_points(state, form, YARD.route(form.record.route).points)


def so_are_those_of_the_other_forms(state):
    for form in state.of("advance-authority"):
        yield from _unsafe_points(state, form, YARD.route(form.record.route).points)
    for ticket in state.of("ticket", "issued", "received", "entered"):
        for route in map(YARD.route, ticket.record.routes):
            ahead = {
                point: position
                for point, position in route.points.items()
                if ticket.state != "entered" or place_of(point) == ticket.record.section
            }
            yield from _unsafe_points(state, ticket, ahead)


def _unsafe_points(state, form, points):
    out = failed_or_disconnected(state) | gear_in(state.of("obstruction"))
    for point, position in points.items():
        securings = [row for row in state.of("securing", "secured") if point in row.gear]
        if any(row.record.position != position for row in securings):
            yield f"{form.number} needs {point} in {position}, and it is secured the other way."
        secured = any(("loose", row.number) not in state.ghost for row in securings)
        if point in out and not secured and "route-changed" not in form.record.flags:
            yield f"{form.number} is not flagged, and {point} is neither in service nor secured."


def _line_of(section, sender):
    """On one track both directions are one line. On two, a line is known by the end that sends trains into it."""
    return section, sender if YARD.section(section).tracks == 2 else ""


def one_train_on_a_line(state):
    others = [*state.of("line-clear", "granted", "entered"), *state.of("ticket", *TICKETED)]
    lines = {row: _line_of(row.record.section, row.record.station_id) for row in others}
    for form in state.of("authority"):
        if section := YARD.route(form.record.route).section_id:
            lines[form] = _line_of(section, form.record.station_id)
    for ticket in state.of("ticket", *TICKETED):
        for other, line in lines.items():
            if other is not ticket and line == lines[ticket]:
                yield f"{ticket.number} and {other.number} each send a train into one line."


def a_ticket_has_its_suspension(state):
    suspended = {
        _line_of(row.record.section, end)
        for row in state.of("suspension", "suspended", "resuming")
        for end in YARD.ends_of(row.record.section)
        if end != row.record.towards
    }
    for ticket in state.of("ticket", *TICKETED):
        if _line_of(ticket.record.section, ticket.record.station_id) not in suspended:
            yield f"{ticket.number} has Line Clear on a line under normal working."


def a_failed_signal_is_out_of_service(state):
    if signals := gear_in(state.of("auto-signal", *CASE_FAILED)) - failed_or_disconnected(state):
        yield f"{names(signals)} is in service while its case has failed."


def one_train_and_with_the_traffic(state):
    trains = state.of("line-clear", "granted", "entered")
    for one, other in combinations(trains, 2):
        if one.record.section == other.record.section:
            yield f"{one.number} and {other.number} both have Line Clear."
    for train in trains:
        directions = [row.record for row in state.of("direction", "established")]
        senders = {each.station_id for each in directions if each.section == train.record.section}
        if senders != {train.record.station_id}:
            yield f"{train.number} has Line Clear, and traffic is established from {names(senders) or 'neither end'}."


# Of each step.


def gear_returns_on_a_signature(before, taken, after, world):
    if after.rows == before.rows:
        return
    returned = failed_or_disconnected(before) - failed_or_disconnected(after)
    for event in taken.events if returned else ():
        cancelled = event.name == "failure.cancel" and event.signed_by_its_sm
        if event.is_a_test or cancelled or (event.name == "disconnection.withdraw" and event.signed):
            returned -= event.gear
    if returned:
        yield f"{names(returned)} is back in service with no signed test, cancellation or withdrawal."


def fuses_are_touched_under_a_disconnection(before, taken, after, world):
    for event in taken.events:
        if event.name in ghost.FUSE_WORK and not event.gear <= gear_in(before.of("disconnection", *AT_WORK)):
            yield f"The fuses of {names(event.gear)} were touched with no work allowed."


def fuses_go_back_on_a_fresh_word(before, taken, after, world):
    for event in taken.events:
        if event.name == "auto-signal.restore_fuses" and ("rear clear", event.number) not in before.ghost:
            yield f"The fuses of {names(event.gear)} went back with no fresh confirmation."


def both_ends_reset(before, taken, after, world):
    for event in taken.events:
        if event.name == "reset.apply" or (event.name == "reset.open" and event.state == "preparatory"):
            manual = not event.stated.get("supervisory")
            in_section = any(YARD.section(place_of(ref)) for ref in event.gear)
            if manual and in_section and ("co-operated", event.number) not in before.ghost:
                yield f"{names(event.gear)} was reset by one end alone."


def no_line_is_clear_of_half_a_train(before, taken, after, world):
    for event in taken.events:
        if event.name.startswith(("ticket.", "suspension.")):
            for word in ("complete", "last_train_complete", "section_clear"):
                if event.stated.get(word) is False:
                    yield f"{event.number} is {event.state}, though a train is said to be in the section."


def a_reset_waits_for_a_ticket(before, taken, after, world):
    for event in taken.events:
        sections = {place_of(ref) for ref in event.gear} if event.name == "reset.apply" else ()
        for ticket in before.of("ticket", *TICKETED):
            if ticket.record.section in sections:
                yield f"{names(event.gear)} was reset while {ticket.number} had Line Clear."


def one_side_each(before, taken, after, world):
    # Judged on the step, since the second signature may be the one that ends the record.
    for event in taken.events:
        if event.relayed and not event.caused and not event.flagged_relayed:
            yield f"{event.user} spoke for the other party, and {event.number} is not flagged."
    if any(event.user in world.two_sided for event in taken.events):
        signatures = sorted(fact[1:] for fact in ghost.noting(before.ghost, taken.events, world) if fact[0] == "signed")
        for one, other in combinations(signatures, 2):
            if one[:2] == other[:2]:
                yield f"{one[1]} has signed {one[0]} as {one[2]} and as {other[2]}."


OF_A_STATE = [
    (11, gear_left_out_stays_out),
    (1, no_work_is_left_untested),
    (1, gear_that_is_out_is_shown_so),
    (2, work_is_permitted),
    (2, nobody_works_during_a_test),
    (3, no_secured_point_is_worked_on),
    (3, keys.nobody_is_at_a_secured_point),
    (13, keys.a_key_is_with_one_party),
    (4, authorised_points_are_safe),
    (5, a_failed_signal_is_out_of_service),
    (6, one_train_and_with_the_traffic),
    (9, so_are_those_of_the_other_forms),
    (10, one_train_on_a_line),
    (10, a_ticket_has_its_suspension),
]
OF_A_STEP = [
    (1, gear_returns_on_a_signature),
    (13, keys.a_key_moves_on_a_check_or_a_reason),
    (2, fuses_are_touched_under_a_disconnection),
    (5, fuses_go_back_on_a_fresh_word),
    (6, both_ends_reset),
    (7, one_side_each),
    (10, no_line_is_clear_of_half_a_train),
    (10, a_reset_waits_for_a_ticket),
]


def first_broken(checks, *what):
    """The number of the first property that does not hold, and what is wrong; or None."""
    for number, check in checks:
        for wrong in check(*what):
            return number, wrong
    return None
