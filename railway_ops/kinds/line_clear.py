"""The Line Clear register on the site."""

from railway_ops.registers.columns import plain
from railway_ops.web.kinds import TRAINS, KindSite, register
from workflows.procedures.line_clear import LineClear
from workflows.wording import say


@register
class LineClearSite(KindSite[LineClear]):
    kind = LineClear
    shelf = TRAINS
    manual = "roles/station-master.md#the-intermediate-block"
    columns = (
        plain(say("Train"), "train"),
        plain(say("Section"), "section"),
        plain(say("Asked"), "began_at"),
        plain(say("Private number"), "private_number"),
        plain(say("Entered"), "entered_at"),
        plain(say("Arrived"), "arrived_at"),
    )
    # It is open whenever a train runs, and is no trouble.
    in_morning_position = False

    def title(self, record: LineClear) -> str:
        return record.about
