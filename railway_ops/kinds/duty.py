"""Taking over duty, on the site."""

from railway_ops.registers.columns import SM, Column, plain
from railway_ops.web.kinds import STATION, KindSite, register
from workflows.procedures.duty import Duty
from workflows.wording import say


@register
class DutySite(KindSite[Duty]):
    kind = Duty
    shelf = STATION
    columns = (
        plain(SM, "holder"),
        plain(say("Post"), "post"),
        plain(say("From"), "began_at"),
        plain(say("To"), "left_at"),
        Column(say("Signed for"), ("seen",), ", ".join),
    )
    returns_to_desk = True
    on_desks = False
