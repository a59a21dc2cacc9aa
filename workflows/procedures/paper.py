"""Entering a memo that was written on paper while the link was down."""

from collections.abc import Callable, Mapping
from datetime import datetime
from itertools import pairwise

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import CLOCKS_MAY_DIFFER, Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import Code, Input, Moment, Text, Upload
from workflows.engine.models import NEW
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.steps import Method, step
from workflows.wording import say


class PaperNumber(Code):
    def read(self, value: object) -> str | None:
        return "".join((super().read(value) or "").upper().split()) or None


BEGUN_ON = PaperNumber("Paper form's number", rare=True, hint="If it was begun on paper, give its real time too.")


@rule("already-entered", id="paper.not_entered_yet", on_input=True, rechecks=("paper_number",))
def not_entered_yet(record: Procedure, act: Act) -> Objection | None:
    """A paper memo is entered once."""
    paper = act["paper_number"]
    number = paper and act.situation.archive.entered_from_paper(record.KIND, record.station_id, paper)
    if number and number != record.number:
        return Objection(
            say("The paper form {paper} has been entered as {number}.", paper=paper, number=number), Lead.to(number)
        )
    return None


def times_run_forward(act: Act) -> None:
    names = [name for name, each in act.step.takes.items() if isinstance(each, Moment)]
    times = {name: act.at if name == "at" else clock.parse(act[name]) for name in names}
    for earlier, name in pairwise(names):
        if times[name] < times[earlier]:
            raise Refused.invalid(
                **{name: say("This is before the time above it, {time}.", time=clock.show(times[earlier]))}
            )
        if times[name] > act.now + CLOCKS_MAY_DIFFER:
            raise Refused.invalid(**{name: say("{time} is in the future.", time=clock.show(times[name]))})


def entry(*, to: str, label: str, takes: Mapping[str, Input]) -> Callable[[Method], Method]:
    """Declare an opening that goes straight to an end, and so never holds any gear. Its times are given in order."""
    return step(
        NEW,
        to=to,
        by=STATION_MASTER,
        signed=True,
        label=label,
        done="Entered from paper",
        cites=OURS,
        takes={
            "paper_number": PaperNumber("Paper form's number"),
            **takes,
            "sm_on_paper": Text("SM who signed the paper"),
            "maintainer_on_paper": Text("Maintainer who signed the paper"),
            "scan": Upload("Scan or photograph of the paper", pdf_too=True),
        },
        settles=times_run_forward,
        rules=[not_entered_yet],
        keeps=["paper_number", *takes],
    )


def enter(act: Act, ended_at: datetime | None) -> None:
    act.flag(Flag.FROM_PAPER)
    placing.tell_unlisted_apart(act)
    act.record.attachments.append(act["scan"])
    # Its real end, or old work on paper would count as work on a failure that is open now.
    act.record.ended_at = ended_at
