from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.procedures.relay_room.terms import GIVEN_BACK, KEY_OUT, LOST, REQUESTED
from workflows.staff.models import Role

ALL = (
    Escalation(
        "key_unanswered",
        "A request for a relay room’s key has not been answered.",
        event="Request not answered",
        minutes=15,
        to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
        applies=lambda key: key.state == REQUESTED,
    ),
    Escalation(
        "key_overrun",
        "A relay room’s key is still out after two hours, with no officer’s permission.",
        event="Key still out",
        minutes=15,
        to=(Role.SUPERVISOR, Role.FAULT_CONTROL, Role.OFFICER),
        applies=lambda key: key.state == KEY_OUT and Flag.OVERRUN in key.flags,
    ),
    Escalation(
        "key_not_signed_for",
        "A relay room’s key has been given back, and the SM has not signed for it.",
        event="Key not signed for",
        minutes=15,
        to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
        applies=lambda key: key.state == GIVEN_BACK,
    ),
    Escalation(
        "key_lost",
        "A relay room’s key is lost, and its lock has not been replaced.",
        event="Lock not replaced",
        minutes=60,
        to=(Role.SUPERVISOR, Role.FAULT_CONTROL, Role.OFFICER),
        applies=lambda key: key.state == LOST,
    ),
)
