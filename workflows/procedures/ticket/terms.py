"""A ticket's states and lists."""

from workflows.procedures.written_authority.form import ISSUED, RECEIVED
from workflows.wording import Terms

ASKED, GRANTED, ENTERED = "asked", "granted", "entered"
ARRIVED, RETURNED, DECLINED = "arrived", "returned", "declined"
HAS_THE_LINE = (GRANTED, ISSUED, RECEIVED, ENTERED)


class UpOrDown(Terms):
    UP = "up"
    DOWN = "down"


def form_name(automatic: bool, direction: str) -> str:
    # Never T/A 912, which was wrongly issued before the collision at Rangapani.
    if automatic:
        return "T/D 912"
    return "T/C 1425" if direction == UpOrDown.UP else "T/D 1425"
