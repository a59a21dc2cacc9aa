"""The axle counter reset register on the site."""

from collections.abc import Iterator

from django.urls import reverse

from railway_ops.registers.columns import SM, plain, signer, signer_or_caller, yes_no
from railway_ops.web.kinds import FAILURES, KindSite, register
from railway_ops.web.tables import Link
from workflows.engine.archive import StoredSituation
from workflows.procedures.reset import Reset
from workflows.wording import say


@register
class ResetSite(KindSite[Reset]):
    kind = Reset
    shelf = FAILURES
    manual = "roles/station-master.md#resetting-an-axle-counter"
    columns = (
        plain(say("Axle counter"), "gear"),
        plain(say("Opened"), "began_at"),
        yes_no(say("Supervisory"), "supervisory"),
        plain(say("Last train"), "last_train"),
        plain(say("Counter before"), "counter_before"),
        plain(say("Counter after"), "counter_after"),
        plain(say("Private number"), "private_number"),
        plain(say("Verified by"), "verified_by"),
        plain(say("Applied"), "applied_at"),
        plain(say("First train"), "train"),
        signer(SM, "apply", "open"),
        signer_or_caller(say("Co-operated"), "cooperate"),
    )
    reviewed = True
    expected = ("vacant", "counter_before", "verified_by")

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Reset an axle counter"), reverse("new", args=[Reset.KIND]))
