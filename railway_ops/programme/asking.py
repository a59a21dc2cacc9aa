"""Asking for a slot or a disconnection with nothing retyped."""

from railway_ops.records.opening_page import OpeningPage
from railway_ops.web.access import Visit
from workflows.engine.placing import as_stated
from workflows.engine.procedure import Procedure
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.slot import Slot

# The inputs that the two requests share.
CARRIED = ("gear", "gear_text", "station", "work", "repercussion", "minutes", "joint_with_engineering")


class LikeAnother(OpeningPage):
    """With `?like=NUMBER`, the form arrives filled from that slot or notice. The rest of the address comes first."""

    def __init__(self, request: Visit, kind: type[Procedure]) -> None:
        super().__init__(request, kind)
        like = request.GET.get("like", "")
        if not self.posted and like and like.isprintable():
            for earlier in filter(request.actor.sees, self.situation.of_any_kind([like])):
                if isinstance(earlier, Slot | Disconnection):
                    self._copy(earlier)

    def _copy(self, earlier: Slot | Disconnection) -> None:
        if not self.station and earlier.station_id in self.stations:
            self.typed["station"] = self.station = earlier.station_id
        self.typed.setlistdefault("gear", earlier.gear)
        values = {"gear_text": earlier.gear_text, "work": earlier.work, "minutes": str(earlier.minutes)}
        if earlier.joint_with_engineering:
            values["joint_with_engineering"] = "yes"
        # For any other gear the repercussion is worked out afresh.
        gear = self.typed.getlist("gear")
        if set(gear) in (set(earlier.gear), set(map(as_stated, earlier.covers))):
            values["repercussion"] = earlier.repercussion
        # The memo or the consent that the earlier notice was raised from. Each has an input named for its kind.
        for source in self.situation.of_any_kind(earlier.linked):
            if source.kind in ("failure", "consent") and not source.has_ended:
                values[source.kind] = str(source.pk)
        for name, value in values.items():
            self.typed.setdefault(name, value)
