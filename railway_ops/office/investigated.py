"""Leading from gear to its investigation."""

from collections.abc import Collection
from datetime import datetime

from workflows.engine.models import Cover
from workflows.procedures.investigation import Investigation


def investigations_of(refs: Collection[str], begun_by: datetime | None = None) -> dict[str, Investigation]:
    """The latest of each gear that has one."""
    covering = Cover.objects.filter(gear__in=refs, kind=Investigation.KIND)
    covering = covering.filter(opened_at__lt=begun_by) if begun_by else covering
    found = Investigation.objects.filter(pk__in=covering.values("record")).order_by("began_at", "pk")
    return {ref: each for each in found for ref in each.covers}
