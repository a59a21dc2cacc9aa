from functools import lru_cache
from urllib.parse import urlencode

from django.urls import reverse
from django.urls.converters import StringConverter

from workflows.engine.refusals import Lead


class NumberConverter(StringConverter):
    """A record's page is at its number, so that one read out over the phone can be typed in."""

    regex = "[A-Z0-9]+/[A-Z]+/[0-9]{4}/[0-9]+"


class GearConverter(StringConverter):
    regex = r"[A-Z0-9-]+/[^\x00-\x1f]+"


class UserConverter(StringConverter):
    regex = "[a-z0-9._@-]+"


@lru_cache(4096)
def path_to(name: str, *args: object) -> str:
    """`reverse`, remembered. A control desk names a hundred addresses, and `reverse` took a tenth of its time."""
    return reverse(name, args=args)


def address_of(lead: Lead, guest: bool = False) -> str:
    """`guest` is for a Maintainer who will sign on the SM's screen."""
    if lead.kind:
        path = path_to("new", lead.kind)
    elif lead.step:
        path = path_to("step", lead.number, lead.step)
    else:
        return path_to("record", lead.number)
    query = {name: value for name, value in {**lead.given, "guest": guest and 1}.items() if value}
    return f"{path}?{urlencode(query, doseq=True)}" if query else path
