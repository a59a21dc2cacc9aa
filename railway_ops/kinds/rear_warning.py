"""The register of warnings in rear on the site."""

from railway_ops.registers.columns import SM, about, plain, signer
from railway_ops.web.kinds import TRAINS, KindSite, register
from workflows.procedures.rear_warning import ADVISED, WARNING, RearWarning
from workflows.wording import say


@register
class RearWarningSite(KindSite[RearWarning]):
    kind = RearWarning
    shelf = TRAINS
    manual = "train-working.md#a-warning-in-rear"
    columns = (
        about(say("Signal")),
        plain(say("Section"), "section"),
        plain(say("Advised"), "began_at"),
        signer(SM, "open"),
        plain(say("First train"), "first_train"),
        plain(say("Called off"), "called_off_at"),
        plain(say("Last train"), "last_train"),
    )

    def title(self, record: RearWarning) -> str:
        words = say("{about} at {station}: warning from {rear}")
        if record.state == WARNING:
            words = say("{about} at {station}: trains warned at {rear}")
        elif record.state == ADVISED:
            words = say("{about} at {station}: no train is warned at {rear} yet")
        return words.given(about=record.about, station=record.station_id, rear=record.rear)
