"""An alert: what happened, as a few short values that any channel can carry."""

from dataclasses import dataclass
from typing import Self

from django.conf import settings
from django.urls import reverse

from workflows import clock
from workflows.engine.archive import stored_situation
from workflows.engine.models import Advice, Record
from workflows.wording import say, sentence

# The room for one value in an SMS template registered under India's DLT rules.
SLOT = 30
NAMES = ("event", "gear", "station", "number", "time")


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Everything in it is in its reader's language. `id` stays the same when it is sent again."""

    id: str
    event: str
    gear: str = ""
    station: str = ""
    number: str = ""
    time: str = ""
    # For a channel that has the room. `all_gear` is empty when `gear` says it all.
    text: str = ""
    all_gear: str = ""
    link: str = ""
    # The same page as `link`, for a channel that knows the site's address itself.
    path: str = "/"

    @classmethod
    def of(cls, advice: Advice, id: str) -> Self:
        record = advice.record
        path = reverse("record", args=[record.number])
        gear, about = _gear_in_brief(record), str(record.about)
        return cls(
            id=id,
            # An advice stored by the first release has no event.
            event=str(say(advice.event) or advice.text).rstrip(".।"),
            gear=gear,
            station=record.station_id,
            number=record.number,
            time=clock.show(advice.sent_at),
            text=str(advice.text),
            all_gear="" if about == fitted(gear) else about,
            link=settings.PUBLIC_URL and settings.PUBLIC_URL + path,
            path=path,
        )

    @property
    def values(self) -> dict[str, str]:
        """Each on one line, and short enough for a slot."""
        return {name: fitted(getattr(self, name)) for name in NAMES}

    @property
    def headline(self) -> str:
        values = self.values
        which = ", ".join(filter(None, [values["gear"], values["number"]]))
        return f"{values['event']} - {which}" if which else self.event


def fitted(text: str, room: int = SLOT) -> str:
    # Two full stops, since one "…" would have a whole English SMS sent as Unicode, in more parts.
    line = " ".join(text.split())
    return line if len(line) <= room else line[: room - 2].rstrip() + ".."


def _gear_in_brief(record: Record) -> str:
    """'Signal S1 and 39 more', where the whole list has no room."""
    if len(about := str(record.about)) <= SLOT or len(record.covers) < 2:
        return about
    first = str(sentence(stored_situation().named(record.covers[:1])))
    words, count = say("{gear} and {count} more"), len(record.covers) - 1
    room = SLOT - len(str(words.given(gear="", count=count)))
    return str(words.given(gear=fitted(first, room), count=count))
