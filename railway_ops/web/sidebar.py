"""Where the sidebar leads each reader."""

from collections.abc import Iterator

from django.urls import reverse

from railway_ops.web.kinds import SITES, Place
from workflows.engine.actor import Actor
from workflows.staff.models import Role
from workflows.wording import say


def places(actor: Actor, is_administrator: bool) -> Iterator[Place]:
    """All but the desk, which carries a count and so is written in the template."""
    if Role.STATION_MASTER in actor.roles:
        yield Place(say("Diary"), reverse("diary"), "diary")
    if actor.sight:
        yield Place(say("Registers"), reverse("register", args=["failure"]), "registers", covers=("/registers",))
    for site in SITES.values():
        yield from site.sidebar(actor)
    if Role.MAINTAINER in actor.roles:
        yield Place(say("Circulars"), reverse("circulars"), "circulars")
    if actor.is_at_headquarters:
        yield Place(say("Office"), reverse("morning"), "office")
    if is_administrator:
        yield Place(say("Administration"), reverse("network"), "settings", covers=(reverse("status"),))
    yield Place(say("Rulebook"), reverse("rulebook"), "rulebook", covers=("/procedures/",))
    yield Place(say("Help"), reverse("help"), "help")
