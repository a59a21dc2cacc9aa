"""Form T/351's second half on the site."""

from collections.abc import Iterator, Mapping
from typing import Any

from railway_ops.records.opening_page import OpeningPage
from railway_ops.records.together import Companion, Together
from railway_ops.registers.columns import (
    MAINTAINER,
    SM,
    about,
    link,
    plain,
    signer,
)
from railway_ops.web.access import Visit
from railway_ops.web.kinds import WORK, KindSite, register
from workflows.engine.history import Line
from workflows.engine.models import Held
from workflows.procedures.failure import Failure
from workflows.procedures.failure.rules import reconnected_first
from workflows.procedures.reconnection import Reconnection
from workflows.wording import say


def _memos(page: Together) -> list[Failure]:
    held = page.situation.on(page.record.covers, Held.DEFECTIVE)
    return page.situation.records(Failure, (each.number for each in held))


class OfferPage(Together, OpeningPage):
    """The gear is usually offered back because the fault has been put right."""

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Reconnection)

    def companions(self) -> Iterator[Companion]:
        return (Companion(memo.lead("rectify")) for memo in _memos(self))


class AcceptPage(Together):
    """The test that returns the gear is the one on which its memo is closed."""

    def companions(self) -> Iterator[Companion]:
        for memo in _memos(self):
            answers = ((say("Cause"), memo.get_cause_display()), (say("Work done"), memo.work_done))
            yield Companion(memo.lead("close"), {"tested": True}, answers, cleared=(reconnected_first,))


@register
class ReconnectionSite(KindSite[Reconnection]):
    kind = Reconnection
    shelf = WORK
    manual = "roles/maintainer.md#a-call"
    opening_page = OfferPage
    step_pages = {"accept": AcceptPage}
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
