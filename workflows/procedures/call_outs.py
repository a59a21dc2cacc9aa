"""A call-out outlasts its memo for as long as the work that the Maintainer began under it."""

from collections.abc import Iterator

from django.db import models

from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.engine.situation import Claim
from workflows.staff.models import Role


class KeepsCallOut(Procedure):
    called_out = models.JSONField(default=list)

    class Meta:
        abstract = True

    def keep_called_out(self, act: Act) -> None:
        """A Maintainer from elsewhere who takes this step may act here until this record has ended."""
        if act.role == Role.MAINTAINER and self.station_id not in act.actor.posted[Role.MAINTAINER]:
            self.called_out = sorted({*self.called_out, act.actor.user})

    def call_outs(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield from (Claim(Held.CALLED_OUT, user) for user in self.called_out)
