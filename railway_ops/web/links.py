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


def address_of(lead: Lead, guest: bool = False) -> str:
    """`guest` is for a Maintainer who will sign on the SM's screen."""
    if lead.kind:
        path = reverse("new", args=[lead.kind])
    elif lead.step:
        path = reverse("step", args=[lead.number, lead.step])
    else:
        return reverse("record", args=[lead.number])
    query = {name: value for name, value in {**lead.given, "guest": guest and 1}.items() if value}
    return f"{path}?{urlencode(query, doseq=True)}" if query else path
