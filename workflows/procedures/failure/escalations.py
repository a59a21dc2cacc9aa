from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.procedures.failure.terms import ISSUED, RECTIFIED
from workflows.staff.models import Role

ALL = (
    Escalation(
        "failure_unanswered",
        "No Maintainer has acknowledged a failure.",
        minutes=10,
        to=(Role.SECTION_CONTROLLER, Role.FAULT_CONTROL),
        applies=lambda memo: memo.state == ISSUED,
    ),
    Escalation(
        "failure_still_unanswered",
        "A failure has still not been acknowledged.",
        minutes=30,
        to=(Role.OFFICER,),
        applies=lambda memo: memo.state == ISSUED,
    ),
    Escalation(
        "failure_not_rectified",
        "A failure has not been rectified.",
        minutes=120,
        to=(Role.FAULT_CONTROL, Role.OFFICER),
        applies=lambda memo: memo.state != RECTIFIED,
    ),
    Escalation(
        "unsafe_side",
        "An unsafe-side failure is still open.",
        minutes=15,
        to=(Role.SECTION_CONTROLLER, Role.OFFICER),
        applies=lambda memo: Flag.UNSAFE_SIDE in memo.flags,
    ),
)
