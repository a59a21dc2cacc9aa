"""Who acts next on a disconnection."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from workflows import clock
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.models import Held
from workflows.engine.procedure import Due
from workflows.engine.refusals import Lead
from workflows.engine.situation import Situation
from workflows.procedures.disconnection.terms import ALLOWED, IN_HAND, OFFERED, PAUSED, REQUESTED, WORKING
from workflows.procedures.train_working import suspensions_called_for
from workflows.wording import say, span

if TYPE_CHECKING:
    from workflows.procedures.disconnection.notice import Disconnection


def guidance(notice: "Disconnection", situation: Situation) -> Iterator[Due]:
    if notice.state in (*IN_HAND, OFFERED):
        yield from suspensions_called_for(notice, situation)
    if notice.state == REQUESTED:
        words = say(
            "Allow or refuse, for {span}. {repercussion}",
            span=span(notice.minutes_allowed),
            repercussion=notice.repercussion,
        )
        yield notice.owed(STATION_MASTER, words, "allow", "refuse")
    elif notice.put_off:
        yield Due(MAINTAINER, notice.not_now, (notice.asking_again(), notice.lead("drop")))
    elif notice.state == OFFERED:
        offer = notice.linked[-1]
        yield notice.waiting(STATION_MASTER, say("Test the gear under {offer}.", offer=offer), offer)
    elif notice.state in IN_HAND and notice.due_at:
        if notice.extension_asked:
            words = say("The Maintainer asks for {span} more.", span=span(notice.extension_asked))
            yield notice.owed(STATION_MASTER, words, "allow_extension")
        pattern = say("Time ran out at {time}.") if notice.overdue else say("Allowed until {time}.")
        words = pattern.given(time=clock.show(notice.due_at))
        leads = {
            ALLOWED: [notice.lead("start")],
            WORKING: [notice.reconnection_lead(), notice.lead("pause")],
            PAUSED: [notice.lead("start", say("Resume work")), notice.reconnection_lead()],
        }[notice.state]
        if case := situation.on(notice.covers, Held.FUSES_OUT):
            leads = [Lead.to(case[0].number), *(lead for lead in leads if lead.step)]
        yield Due(MAINTAINER, words, (*leads, notice.lead("ask_extension")))


def trains_on_their_way(situation: Situation, refs: list[str]) -> Iterator[str]:
    """Cautions for whoever lets work begin on this gear."""
    for each in situation.on(refs, Held.ON_ROUTE):
        yield say(
            "Train {train} is authorised past {gear} by {number}, and has not passed yet.",
            train=each.detail,
            gear=situation.held_gear([each]),
            number=each.number,
        )


def if_in_error(notice: "Disconnection", situation: Situation) -> Due | None:
    if notice.state in (REQUESTED, ALLOWED):
        return notice.owed(MAINTAINER, say("Withdraw it if the gear is untouched, and ask again."), "withdraw")
    words = say("Work has begun, so it ends only by a reconnection and its test.")
    return Due(MAINTAINER, words, (notice.reconnection_lead(),)) if notice.state in IN_HAND else None
