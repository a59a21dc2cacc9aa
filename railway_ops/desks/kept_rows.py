"""Rows that a control desk has drawn already.

Such a desk is drawn again at every step in its division, and a step changes only the rows of its own stations.
Drawing the others afresh was a third of the desk's time.
"""

import hashlib
import re
from collections.abc import Callable

from django import template
from django.core.cache import caches
from django.middleware.csrf import get_token
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from railway_ops.desks.rows import Row
from railway_ops.records.cards import Card
from railway_ops.web.access import Visit
from railway_ops.web.polling import Look
from railway_ops.web.tags import running_clock
from workflows import sql
from workflows.ledger.writing import station_chain
from workflows.staff.models import Role

register = template.Library()

CLOCK = re.compile(r'<time class="clock".*?</time>')


class KeptRows:
    """Make it before reading the desk's records, so that no row is kept under a later beat than the one it shows."""

    def __init__(self, request: Visit, role: Role, now: Look) -> None:
        chains = [station_chain(code) for code in now.stations]
        self.beats = dict(
            sql.rows(f"SELECT name, beat FROM workflows_chain WHERE name IN ({sql.each(chains)})", chains)
        )
        self.watched = set(now.stations)
        # A row's buttons carry a token that is good in this browser alone.
        get_token(request)
        self.reader = (now.user, role.value, now.edition, now.duties, get_language(), request.META["CSRF_COOKIE"])

    def around_its_clock(self, name: str, cards: list[Card], draw: Callable[[], list[str]]) -> list[str]:
        stations = sorted({code for card in cards for code in card.record.stations})
        # No beat would tell of a change at a station in another division.
        if not self.watched.issuperset(stations):
            return draw()
        beats = [self.beats.get(station_chain(code)) for code in stations]
        told = [(card.record.number, [advice.pk for advice in card.advices]) for card in cards]
        key = hashlib.sha256(repr((self.reader, name, beats, told)).encode()).hexdigest()
        return caches["rows"].get_or_set(key, draw) or []


@register.simple_tag(takes_context=True)
def desk_row(context: template.Context, name: str, shown: Row | Card) -> SafeString:
    """Like `{% include name %}`, for a template that shows only this row or card."""
    assert context.template
    engine = context.template.engine
    if not (kept := context.get("kept_rows")):
        return engine.get_template(name).render(context)
    cards, main = (shown.cards, shown.main) if isinstance(shown, Row) else ([shown], shown)
    first, *rest = kept.around_its_clock(name, cards, lambda: CLOCK.split(engine.get_template(name).render(context)))
    return mark_safe(first + "".join(running_clock(main.since) + each for each in rest))
