"""What a failure memo and a disconnection share: their gear may be missing from the list."""

from django.db import models
from django_fsm import ANY_STATE

from workflows.engine.act import Act
from workflows.engine.procedure import Procedure
from workflows.engine.references import GearRef
from workflows.engine.refusals import Refused
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.network.models import is_unlisted
from workflows.wording import say, sentence


class MayBeUnlisted(Procedure):
    gear_text = models.CharField(max_length=200, blank=True)
    listed_as = models.CharField(max_length=62, blank=True, help_text="The unlisted gear, once on the list")

    class Meta:
        abstract = True

    @property
    def was_all_listed(self) -> bool:
        return not (self.listed_as or any(map(is_unlisted, self.covers)))

    def unasked(self, step: str) -> tuple[str, ...]:
        return ("gear_text",) if self.pk and self.was_all_listed else ()

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        if field == "gear_text":
            if self.was_all_listed:
                raise Refused.invalid(field=say("All of this record's gear is on the list."))
            refs = act.story()[0].changes["covers"] if self.listed_as else self.covers
            self.gear_text = act["value"]
            self.about = sentence(act.situation.named(refs, unlisted=self.gear_text))

    @step(
        ANY_STATE,
        when=lambda record: record.has_ended and any(map(is_unlisted, record.covers)),
        done="Linked to listed gear",
        takes={"listed_as": GearRef("Listed as")},
        keeps=["listed_as"],
    )
    def link_gear(self, act: Act) -> None:
        if act.yard.gear(self.listed_as) is None or self.station_id not in act.yard.seeing(self.listed_as):
            raise Refused.invalid(
                gear=say("{station} sees no gear named {listed_as}.", station=self.station_id, listed_as=self.listed_as)
            )
        self.covers = act.yard.whole(*(self.listed_as if is_unlisted(ref) else ref for ref in self.covers))
