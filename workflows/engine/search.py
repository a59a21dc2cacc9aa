"""Finding records by any word in them, in English or Hindi.

The words are split here and not by the database, so that SQLite and PostgreSQL find the same, and neither drops a
vowel sign. The migration gives each its own index over them.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from django.db import connection, models
from django.db.models import F, Value
from django.db.models.expressions import RawSQL
from django.db.models.functions import Concat
from django.utils import translation

from workflows.engine.act import Act
from workflows.engine.inputs import Choice, Several, Text
from workflows.engine.models import Record

# Devanagari's vowel signs are not letters to `re`, and its danda is punctuation.
PART = re.compile(r"(?:[^\W_]|[\u0900-\u0963\u0970-\u097f])+")
DIGITS = str.maketrans("०१२३४५६७८९", "0123456789", "\u200c\u200d")
# Anything shorter is matched whole, so that S1 does not find S10.
SHORTEST_PREFIX = 4
MOST_TERMS = 10


class Mention(models.Model):
    """Every word of one record."""

    record = models.OneToOneField(Record, models.PROTECT, primary_key=True, related_name="+")
    words = models.TextField()

    def __str__(self) -> str:
        return self.words


def _terms(text: str) -> Iterator[list[str]]:
    for term in unicodedata.normalize("NFC", text).casefold().translate(DIGITS).split():
        if parts := PART.findall(term[:80]):
            yield parts


def words_in(texts: Iterable[str]) -> str:
    """BBU/FM/2026/0001 gives each part, and each tail run together, so that it is found however much is typed."""
    found = (
        word
        for parts in _terms(" ".join(texts))
        for place, part in enumerate(parts)
        for word in (part, "".join(parts[place:]))
    )
    return " ".join(dict.fromkeys(found))


def said_in(act: Act) -> list[str]:
    texts = [act.record.number, act.record.about] if act.step.opens else []
    for name, each in act.step.takes.items():
        if isinstance(each, Text | Choice | Several) and act[name]:
            texts.append(each.show(act[name]))
    if act.step.name == "correct":
        texts.append(str(act["value"]))
    with translation.override("hi"):
        return [*texts, *map(str, texts)]


def index(acts: list[Act]) -> None:
    said: dict[int, list[str]] = {}
    for act in acts:
        said.setdefault(act.record.pk, []).extend(said_in(act))
    opened = {act.record.pk for act in acts if act.step.opens}
    Mention.objects.bulk_create(Mention(record_id=pk, words=words_in(said.pop(pk))) for pk in opened)
    for pk, texts in said.items():
        if words := words_in(texts):
            Mention.objects.filter(record=pk).update(
                words=Concat(F("words"), Value(f" {words}"), output_field=models.TextField())
            )


def matching(text: str) -> RawSQL:
    """The ids of the records that have every word of this text."""
    terms = ["".join(parts) for parts in _terms(text)][:MOST_TERMS] or ["-"]
    if connection.vendor == "postgresql":
        query = " & ".join(f"'{term}'{':*' * (len(term) >= SHORTEST_PREFIX)}" for term in terms)
        vector = "array_to_tsvector(string_to_array(words, ' '))"
        sql = f"SELECT record_id FROM workflows_mention WHERE {vector} @@ %s::tsquery"
    else:
        query = " ".join(f'"{term}"{"*" * (len(term) >= SHORTEST_PREFIX)}' for term in terms)
        sql = "SELECT rowid FROM mention_index WHERE mention_index MATCH %s"
    return RawSQL(sql, [query])
