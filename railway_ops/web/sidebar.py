"""Where the sidebar leads each reader."""

from collections.abc import Iterator
from urllib.parse import urlencode

from railway_ops.web.kinds import SITES, Place
from railway_ops.web.links import path_to
from workflows.engine.actor import Actor
from workflows.staff.models import Role
from workflows.wording import say


def places(actor: Actor, is_administrator: bool, path: str) -> Iterator[Place]:
    """All but the desk, which carries a count and so is written in the template."""
    if Role.STATION_MASTER in actor.roles:
        yield Place(say("Diary"), path_to("diary"), "diary")
    if actor.sight:
        yield Place(say("Registers"), path_to("register", "failure"), "registers", covers=("/registers",))
    for site in SITES.values():
        yield from site.sidebar(actor)
    if Role.MAINTAINER in actor.roles:
        yield Place(say("Circulars"), path_to("circulars"), "circulars")
    if actor.is_at_headquarters:
        yield Place(say("Office"), path_to("meeting"), "office", covers=(path_to("morning"),))
    elif Role.SUPERVISOR in actor.roles:
        yield Place(say("Analysis"), path_to("analysis"), "office")
    if is_administrator:
        yield Place(say("Administration"), path_to("network"), "settings", covers=(path_to("status"),))
    yield Place(say("Rulebook"), path_to("rulebook"), "rulebook", covers=("/procedures/",))
    help_page = path_to("help")
    yield Place(say("Help"), f"{help_page}?{urlencode({'on': path})}", "help", covers=(help_page, "/manual/"))
