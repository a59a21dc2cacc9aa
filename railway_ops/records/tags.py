"""Template tags for the pages that lead to steps."""

from datetime import datetime, timedelta
from typing import Any

from django import template
from django.template.loader import render_to_string

from railway_ops.accounts import personal_signing
from railway_ops.records.foresight import at_one_press
from railway_ops.web.kinds import site_of
from railway_ops.web.links import address_of, path_to
from workflows import clock
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead
from workflows.wording import say

register = template.Library()


@register.filter
def lately(moment: datetime) -> str:
    """'02:14' within the last twelve hours, when no one could mistake the day; otherwise with its date."""
    recent = abs(clock.now() - moment) < timedelta(hours=12)
    return f"{moment.astimezone(clock.IST):%H:%M}" if recent else clock.show(moment)


@register.filter
def signed_facts(record: Procedure) -> list[tuple[str, str]]:
    return list(site_of(record).signed_facts(record))


@register.filter
def signed_how(passkey: str) -> str:
    return say("Signed personally") if passkey else say("Signed")


@register.simple_tag(takes_context=True)
def passkey_button(context: template.Context, wanted: bool = True) -> str:
    """Beside a PIN's box. For someone with no passkey it is nothing at all."""
    is_offered = wanted and personal_signing.is_offered(context["request"])
    return render_to_string("account/passkey_button.html") if is_offered else ""


@register.inclusion_tag("records/lead_button.html", takes_context=True)
def lead_button(context: template.Context, lead: Lead, style: str = "", label: str = "") -> dict[str, Any]:
    """A step that asks nothing is taken where it stands, and comes back there. Any other lead is a link.

    `style` is the button's class, such as "primary".
    """
    request = context["request"]
    act = at_one_press(lead, request.actor, request.situation)
    return {
        "record": act and act.record,
        "statement": act and act.step.statement,
        "address": path_to("step", lead.number, lead.step) if act else address_of(lead),
        "given": lead.given,
        "label": label or lead.label,
        "style": style,
        "back": request.path,
    }
