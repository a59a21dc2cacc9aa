from workflows.engine.escalation import Escalation
from workflows.procedures.disconnection.terms import (
    IN_HAND,
    REQUESTED,
)
from workflows.staff.models import Role

ALL = (
    Escalation(
        "disconnection_unanswered",
        "A request for a disconnection has not been answered.",
        event="Request not answered",
        minutes=15,
        to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
        applies=lambda notice: notice.state == REQUESTED,
    ),
    Escalation(
        "disconnection_ending",
        "The time allowed for a disconnection is about to run out.",
        event="Time about to run out",
        minutes=5,
        to=(Role.STATION_MASTER, Role.MAINTAINER),
        applies=lambda notice: notice.state in IN_HAND and not notice.overdue,
        before="due_at",
    ),
    Escalation(
        "disconnection_running_over",
        "A disconnection has run over its time.",
        event="Over its time",
        minutes=5,
        to=(Role.SUPERVISOR,),
        applies=lambda notice: notice.state in IN_HAND and notice.overdue,
    ),
    Escalation(
        "disconnection_overrun",
        "A disconnection is still over its time.",
        event="Still over its time",
        minutes=15,
        to=(Role.SUPERVISOR, Role.FAULT_CONTROL, Role.OFFICER),
        applies=lambda notice: notice.state in IN_HAND and notice.overdue,
    ),
)
