"""The register of emergency operations on the site."""

from collections.abc import Iterator

from railway_ops.registers.columns import SM, about, plain, signer
from railway_ops.rulebook.entries import Entry
from railway_ops.web.kinds import STATION, KindSite, register
from workflows.engine.rules import OURS
from workflows.procedures.counter import Counter
from workflows.procedures.duty import Duty
from workflows.wording import say


@register
class CounterSite(KindSite[Counter]):
    kind = Counter
    shelf = STATION
    manual = "keys-and-counters.md#emergency-counters"
    columns = (
        about(say("Counter")),
        plain(say("When"), "began_at"),
        plain(say("Counter before"), "counter_before"),
        plain(say("Counter after"), "counter_after"),
        plain(say("Reason"), "reason"),
        plain(say("Train"), "train"),
        plain(say("Verified by"), "verified_by"),
        signer(SM, "open"),
        signer(say("Countersigned"), "countersign"),
    )
    reviewed = True
    shows_stages = False
    morning_table = say("Emergency operations")

    def rulebook_entries(self) -> Iterator[Entry]:
        words = say(
            "An SM who takes over reads each counter. A difference flags the duty, and becomes the last reading."
        )
        entry = Entry("counter.read_at_handover", "counter-mismatch", words, say(OURS))
        entry.guards = [(Duty, Duty.steps["open"])]
        yield entry
