from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.procedures.failure.terms import ISSUED, RECTIFIED
from workflows.staff.models import Role

ALL = (
    Escalation(
        "failure_unanswered",
        "No Maintainer has acknowledged a failure.",
        event="Failure not acknowledged",
        minutes=10,
        to=(Role.SUPERVISOR, Role.SECTION_CONTROLLER, Role.FAULT_CONTROL),
        applies=lambda memo: memo.state == ISSUED and not memo.attended,
    ),
    Escalation(
        "failure_still_unanswered",
        "A failure has still not been acknowledged.",
        event="Still not acknowledged",
        minutes=30,
        to=(Role.SUPERVISOR, Role.OFFICER),
        applies=lambda memo: memo.state == ISSUED and not memo.attended,
    ),
    Escalation(
        "failure_lasting",
        "A failure is taking long to rectify.",
        event="Failure taking long",
        minutes=60,
        to=(Role.SUPERVISOR,),
        applies=lambda memo: memo.state != RECTIFIED,
    ),
    Escalation(
        "failure_not_rectified",
        "A failure has not been rectified.",
        event="Failure not rectified",
        minutes=120,
        to=(Role.SUPERVISOR, Role.FAULT_CONTROL, Role.OFFICER),
        applies=lambda memo: memo.state != RECTIFIED,
    ),
    Escalation(
        "unsafe_side",
        "An unsafe-side failure is still open.",
        event="Unsafe-side failure open",
        minutes=15,
        to=(Role.SUPERVISOR, Role.SECTION_CONTROLLER, Role.OFFICER),
        applies=lambda memo: Flag.UNSAFE_SIDE in memo.flags,
    ),
)
