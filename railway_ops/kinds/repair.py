"""The stages of a failure, which its check, its memo and its disconnections reach between them."""

from datetime import datetime

from railway_ops.records.timeline import Stage, Story
from workflows.engine.models import Held
from workflows.network.models import GearKind
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.disconnection.terms import OFFERED, PAUSED, REQUESTED
from workflows.procedures.failure import CLOSED, RECTIFIED, Failure
from workflows.procedures.failure.terms import with_a_maintainer
from workflows.procedures.obstruction import Obstruction
from workflows.wording import say


def repair_stages(story: Story) -> list[Stage]:
    memo = story.incident.main
    assert isinstance(memo, Failure)
    issued = next((event.at for event in story.events if event.number == memo.number), memo.began_at)
    stages = [Stage(say("Memo"), issued, done=True)]
    if inspected := story.latest_at(Obstruction, "record_finding"):
        stages.insert(0, Stage(say("Inspected"), inspected, done=True))
    if memo.has_ended and memo.state != CLOSED:
        return [*stages, Stage(memo.state_words, memo.finished_at, here=True)]

    rectified = memo.state in (RECTIFIED, CLOSED)
    taken = rectified or with_a_maintainer(memo)
    stages.append(_stage(taken, say("Acknowledged"), memo.acknowledged_at, say("Acknowledgement")))
    notices = {each.state for each in story.incident.records if isinstance(each, Disconnection)}
    allowed = story.latest_at(Disconnection, "allow", "carry_over", "from_paper")
    # Other gear is often put right without one, and a stage that may never come is not promised.
    needs_one = any(story.situation.yard.is_a(ref, GearKind.POINT) for ref in memo.covers)
    if allowed or (not rectified and (needs_one or REQUESTED in notices)):
        stages.append(_stage(bool(allowed), say("Disconnected"), allowed, say("Disconnection")))
    paused = PAUSED in notices and not story.situation.on(memo.covers, Held.WORKED_ON)
    repair = say("Repair, paused") if paused else say("Repair")
    stages.append(_stage(rectified, say("Rectified"), memo.rectified_at, repair))
    stages.append(_stage(memo.has_ended, say("Tested"), memo.closed_at, say("Test")))
    stages.append(Stage(say("In service"), done=memo.has_ended))

    ahead = [place for place, stage in enumerate(stages) if not stage.done] or [-1]
    here = -2 if OFFERED in notices and not memo.has_ended else ahead[0]
    stages[here] = stages[here]._replace(here=True)
    return stages


def _stage(done: bool, once_done: str, at: datetime | None, until_then: str) -> Stage:
    return Stage(once_done, at, done=True) if done else Stage(until_then)
