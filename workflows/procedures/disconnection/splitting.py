"""Gear that a reconnection leaves out moves to a notice of its own, under the same permission."""

from copy import copy
from typing import TYPE_CHECKING

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.network.models import is_unlisted
from workflows.wording import sentence

if TYPE_CHECKING:
    from workflows.procedures.disconnection.notice import Disconnection

INHERITED = (
    *("station_id", "stations", "work", "repercussion", "minutes", "joint_with_engineering"),
    *("minutes_allowed", "allowed_at", "due_at", "called_out", "signers", "signed_by", "advised", "slot_id"),
)


def leave_out(notice: "Disconnection", staying: list[str], act: Act) -> "Disconnection":
    """Move all but this gear, and give the new notice."""
    rest = type(notice)(**{name: copy(getattr(notice, name)) for name in INHERITED})
    rest.split_from_id, rest.authors = notice.number, {"open": notice.authors["open"]}
    rest.linked = [notice.number, act.record.number]
    hold_only(rest, [ref for ref in notice.covers if ref not in staying], notice, act)
    act.cause(rest, "carry_over", gear=rest.gear)
    act.cause(notice, "narrow", gear=list(map(placing.as_stated, staying)), rest=rest.number)
    return rest


def hold_only(notice: "Disconnection", refs: list[str], original: "Disconnection", act: Act) -> None:
    stated = set(map(placing.as_stated, refs))
    notice.gear = [ref for ref in original.gear if ref in stated]
    notice.gear_text = original.gear_text if any(map(is_unlisted, refs)) else ""
    notice.covers, notice.about = refs, sentence(act.situation.named(refs, unlisted=notice.gear_text))
