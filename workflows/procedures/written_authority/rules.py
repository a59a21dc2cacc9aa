"""When a written authority is refused, whichever form it is on."""

from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Status, numbers
from workflows.network.models import Position, name_of
from workflows.procedures.interlocks import as_told_to
from workflows.procedures.written_authority.form import RECEIVED, WrittenAuthority, open_forms
from workflows.procedures.written_authority.one_route import OverOneRoute
from workflows.wording import lowered, say, sentence


@rule("signal-in-service", id="authority.has_a_defect")
def has_a_defect(form: OverOneRoute, act: Act) -> Objection | None:
    """An authority is given only where a recorded defect stops the signal from being taken OFF."""
    route = act.yard.route(form.route)
    if route and not act.situation.is_barred(route):
        message = say(
            "Signal {name} and the gear on this route are in service. Take the signal OFF.", name=name_of(form.signal)
        )
        return Objection(message, Lead(say("Report a failure"), kind="failure", given={"gear": form.signal}))
    return None


@rule("train-authorised", id="authority.no_conflict")
def no_conflict(form: WrittenAuthority, act: Act) -> Objection | None:
    """Two authorities never share a signal, a line or a point end, or need a crossover both ways."""
    way = form.way_asked(act)
    for other in open_forms(act.situation, form.station_id):
        if other.number != form.number and (shared := way.shared_with(other.way_held())):
            message = say(
                "Train {train} holds {number}, which also needs {shared}. It must pass first.",
                train=other.train,
                number=other.number,
                shared=shared[0],
            )
            return Objection(message, Lead.to(other.number))
    return None


@rule("inspect-first", "JPO 1/2020 para 1; SR 3.68(1)(iii)", id="authority.no_point_suspect")
def no_point_suspect(form: WrittenAuthority, act: Act) -> Objection | None:
    """No train is sent over a point whose obstruction check is unfinished."""
    suspect = [ref for ref in form.way_asked(act).points if act.situation.status(ref) == Status.SUSPECT]
    if not (held := act.held(Held.SUSPECT, on=suspect)):
        return None
    message = say(
        "{gear} may be obstructed. Finish {numbers} first.",
        gear=sentence(act.situation.held_gear(held)),
        numbers=numbers(held),
    )
    return as_told_to(act, Objection(message, Lead.to(held[0].number)))


@rule("secure-first", "GR 3.77; JPO 04/2009 para 3", id="authority.points_secured")
def points_secured(form: WrittenAuthority, act: Act) -> Objection | None:
    """Each point of the route that is not in service is secured, and none is secured the other way."""
    for ref, position in form.way_asked(act).points.items():
        point, held = sentence(act.situation.named([ref])), act.held(Held.SECURED, on=[ref])
        if held and held[0].detail != position:
            message = say(
                "{point} is secured in {position} under {numbers}, and this route needs {other_position}.",
                point=point,
                position=Position(held[0].detail).label,
                numbers=numbers(held),
                other_position=Position(position).label,
            )
            objection = Objection(
                message, Lead(say("Re-crank it"), held[0].number, "change", given={"position": position})
            )
        elif not held and (out := act.held(*OUT_OF_SERVICE, on=[ref])):
            objection = Objection(
                say(
                    "{point} is out of use under {numbers}, and is not secured. Clamp and padlock it in {position} "
                    "before a train moves over it.",
                    point=point,
                    numbers=numbers(out),
                    position=Position(position).label,
                ),
                Lead(
                    say("Secure {point}", point=lowered(point)),
                    kind="securing",
                    given={"gear": ref, "position": position},
                ),
            )
        else:
            continue
        return as_told_to(act, objection)
    return None


@rule("secure-first", "GR 3.68 to 3.70", id="authority.route_is_set", on_input=True)
def route_is_set(form: OverOneRoute, act: Act) -> Objection | None:
    """The SM states that the route is set, its gates closed and its line clear."""
    if not act["route_set"]:
        return Objection(say("Set the route to the {line}, and see that it is clear.", line=form.line))
    return None


@rule("gate-first", id="authority.gates_closed", answered_by="gate_private_number")
def gates_closed(form: WrittenAuthority, act: Act) -> Objection | None:
    """For a gate that is out of service, the gateman's private number shows that it is closed."""
    if (held := act.held(*OUT_OF_SERVICE, on=form.way_asked(act).gates)) and not act["gate_private_number"]:
        message = say(
            "{gear} is out of use under {numbers}.", gear=sentence(act.situation.held_gear(held)), numbers=numbers(held)
        )
        return Objection(message, way_out=say("Have it closed, and give the gateman's private number."))
    return None


@rule("retrieve-first", id="authority.taken_back", answered_by="retrieved")
def taken_back(form: WrittenAuthority, act: Act) -> Objection | None:
    """An authority that the Loco Pilot holds is not cancelled behind their back."""
    if form.state == RECEIVED and not act["retrieved"]:
        message = say("The Loco Pilot of {train} holds {number}.", train=form.train, number=form.number)
        return Objection(message, way_out=say("Tell them, and take it back, before you cancel it."))
    return None


# Asked when the form is made, and again as it goes to the Loco Pilot.
POINTS = (no_point_suspect, points_secured)
ROUTE_READY = (has_a_defect, no_conflict, *POINTS, route_is_set, gates_closed)
