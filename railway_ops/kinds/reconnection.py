"""Form T/351's second half on the site."""

from collections.abc import Mapping
from typing import Any

from railway_ops.registers.columns import (
    MAINTAINER,
    SM,
    about,
    link,
    plain,
    signer,
)
from railway_ops.web.kinds import WORK, KindSite, register
from workflows.engine.history import Line
from workflows.procedures.reconnection import Reconnection
from workflows.wording import say


@register
class ReconnectionSite(KindSite[Reconnection]):
    kind = Reconnection
    shelf = WORK
    columns = (
        about(say("Gear")),
        link(say("Disconnection"), "disconnection"),
        plain(say("Work done"), "work_done"),
        plain(say("Offered"), "began_at"),
        plain(say("Accepted"), "accepted_at"),
        signer(MAINTAINER, "open"),
        signer(SM, "accept", "reject"),
        link(say("Rest moved to"), "remainder"),
    )

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        moves = (line for line in lines if "except" in line.facts)
        return {"left_out": [(line.facts["except"].text, line.entry["changes"]["remainder"]) for line in moves]}
