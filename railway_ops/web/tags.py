"""Template filters and tags, for pages and forms."""

import re
import secrets
from datetime import datetime
from functools import cache
from typing import Any

from django import template
from django.conf import settings
from django.templatetags.static import static
from django.utils import translation
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import Truncator

from railway_ops.web.forms import DateBox
from railway_ops.web.kinds import Place
from railway_ops.web.links import address_of, path_to
from railway_ops.web.sidebar import places
from workflows import clock, wording
from workflows.engine.actor import Party
from workflows.engine.flags import Flag
from workflows.network.models import Position, name_of
from workflows.network.shipped_circulars import in_words

register = template.Library()

register.filter("span", wording.span)
register.filter("said", wording.say)
register.filter("lowered", wording.lowered)
register.filter("in_words", in_words)
register.filter("name_of", name_of)
register.filter("address", address_of)
register.filter("named_in", Party.named_in)


@register.simple_tag
def url(name: str, *args: object) -> str:
    """Takes the place of Django's own tag, which remembers nothing."""
    return path_to(name, *map(str, args))


@register.simple_tag
def say(template: str, **values: object) -> str:
    return wording.say(template, **values)


@register.filter
def when(moment: datetime | str | None) -> str:
    return clock.show(clock.parse(moment) if isinstance(moment, str) else moment) if moment else ""


@register.filter
def lie(position: str) -> str:
    return Position(position).label


@register.filter
def flag_words(flag: str) -> str:
    return Flag(flag).label


@register.filter
def figures_and_words(text: object) -> str:
    """'Line 3' becomes 'Line 3 (three)', so that a figure cannot be misread or altered."""
    return re.sub(r"(?<!\d)\d{1,2}(?!\d)", lambda match: f"{match[0]} ({wording.in_words(int(match[0]))!s})", str(text))


@register.filter
def shortened(text: object, most: int) -> str:
    """`truncatechars` reads even short text letter by letter, which took a seventh of a desk's time."""
    text = str(text)
    return text if len(text) <= most else Truncator(text).chars(most)


@register.filter
def with_hindi(words: str) -> SafeString:
    """For what a Loco Pilot must not misread. A reader in Hindi has it once."""
    with translation.override("hi"):
        hindi = str(words)
    if hindi == str(words):
        return escape(hindi)
    return format_html('{} <span lang="hi" class="in-hindi">· {}</span>', str(words), hindi)


@register.filter
def prompt(label: str) -> str:
    return label if label.endswith(("?", ".")) else f"{label}:"


@register.filter
def unbroken(text: str) -> SafeString:
    """Keep BOXN-221 and BBU/FM/2026/0001 each on one line."""
    words = re.split(r"(\s+)", str(text))
    keep = re.compile(r"(?=.{3,24}$).*[-/]")
    return mark_safe(
        "".join(format_html('<span class="whole">{}</span>', w) if keep.match(w) else escape(w) for w in words)
    )


@register.simple_tag
def running_clock(since: datetime) -> SafeString:
    minutes = clock.minutes_between(since, clock.now())
    seconds = int((clock.now() - since).total_seconds())
    return format_html(
        '<time class="clock" datetime="{}" title="{}" data-seconds="{}">{}</time>',
        clock.iso(since),
        clock.show(since),
        seconds,
        wording.span(minutes),
    )


@register.simple_tag
def time_now() -> SafeString:
    now = clock.now()
    return format_html('<time id="now" data-stamp="{}">{}</time>', int(now.timestamp()), clock.show(now).split()[1])


@register.simple_tag
def date_box(name: str, value: object, with_time: bool = False, required: bool = False, errors: object = ()) -> str:
    """For a step's page, which has no Django form. Read what is typed in it with `dates.as_iso`."""
    attrs: dict[str, Any] = {"id": f"id-{name}", "required": required, "aria-invalid": bool(errors) and "true"}
    return DateBox(with_time=with_time).render(name, value, attrs)


@register.simple_tag
def railway() -> dict[str, str]:
    return {"english": settings.RAILWAY, "hindi": settings.RAILWAY_HI}


@register.simple_tag
@cache
def icon(name: str) -> SafeString:
    return format_html(
        '<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name
    )


@register.simple_tag(takes_context=True)
def sidebar_places(context: dict[str, Any]) -> list[tuple[Place, bool]]:
    """Each with whether this page is one of its own."""
    request = context["request"]
    found = places(request.actor, request.user.is_administrator, request.path)
    return [(place, request.path.startswith((place.address, *place.covers))) for place in found]


@register.simple_tag
def once() -> SafeString:
    """Marks one showing of a form, so that sending it twice does its work once."""
    return format_html('<input type="hidden" name="once" value="{}">', secrets.token_urlsafe(12))


@register.inclusion_tag("printing/part.html", takes_context=True)
def part(context: dict[str, Any], title: str, hindi: str, steps: str, source: str = "") -> dict[str, Any]:
    """One part of a form: the entries of the steps named."""
    lines = [line for line in context["lines"] if line.step.name in steps.split()]
    return {"title": title, "hindi": hindi, "source": source, "lines": lines}


@register.simple_tag(takes_context=True)
def tab(context: dict[str, Any], name: str, label: str) -> SafeString:
    address = path_to(name)
    here = mark_safe(' aria-current="page"') if context["request"].path == address else ""
    return format_html('<a href="{}"{}>{}</a>', address, here, label)
