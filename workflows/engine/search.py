"""Finding records by any word in them, in English or Hindi.

The words are split here and not by the database, so that SQLite and PostgreSQL find the same, and neither drops a
vowel sign. The migration gives each its own index over them.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from django.db import connection, models
from django.db.models import OuterRef, Q, Subquery, Value
from django.db.models.expressions import RawSQL
from django.db.models.functions import Concat
from django.utils import translation

from workflows import sql
from workflows.engine.act import Act
from workflows.engine.inputs import Choice, Several, Text
from workflows.engine.models import Record

# Devanagari's vowel signs are not letters to `re`, and its danda is punctuation.
PART = re.compile(r"(?:[^\W_]|[\u0900-\u0963\u0970-\u097f])+")
DIGITS = str.maketrans("०१२३४५६७८९", "0123456789", "\u200c\u200d")
# Anything shorter is matched whole, so that S1 does not find S10.
SHORTEST_PREFIX = 4
MOST_TERMS = 10
COMMON = 4000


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
    texts = []
    if act.step.opens:
        station = act.yard.station(act.record.station_id)
        texts += [act.record.number, act.record.about, station.name, station.name_hi]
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
            sql.update("UPDATE workflows_mention SET words = words || %s WHERE record_id = %s", [f" {words}", pk])


def _wanted(text: str, whole_words: bool = False) -> list[tuple[str, bool]]:
    """Each term, and whether it may be the start of a longer word."""
    terms = ["".join(parts) for parts in _terms(text)][:MOST_TERMS] or ["-"]
    return [(term, not whole_words and len(term) >= SHORTEST_PREFIX) for term in terms]


def matching(text: str, whole_words: bool = False) -> RawSQL:
    """The ids of the records that have every word of this text."""
    wanted = _wanted(text, whole_words)
    if connection.vendor == "postgresql":
        query = " & ".join(f"'{term}'{':*' * is_prefix}" for term, is_prefix in wanted)
        vector = "array_to_tsvector(string_to_array(words, ' '))"
        return RawSQL(f"SELECT record_id FROM workflows_mention WHERE {vector} @@ %s::tsquery", [query])
    query = " ".join(f'"{term}"{"*" * is_prefix}' for term, is_prefix in wanted)
    return RawSQL("SELECT rowid FROM mention_index WHERE mention_index MATCH %s", [query])


def is_common(text: str) -> bool:
    """If so, reading the newest records until a page is full is quicker than listing all that match."""
    # The index stops at the limit for whole words, but reads all its matches for a prefix, so that is asked second.
    whole, begun = matching(text, whole_words=True), matching(text)
    some = f"{whole.sql} LIMIT {COMMON}"
    if connection.vendor == "postgresql":
        # MATERIALIZED hides the LIMIT from the planner, which would otherwise leave the index for a scan.
        some = f"WITH found AS MATERIALIZED ({whole.sql}) SELECT 1 FROM found LIMIT {COMMON}"
    many = f"(SELECT COUNT(*) FROM ({some}) AS some_found) = {COMMON}"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT CASE WHEN {many} THEN TRUE ELSE {many} END", [*whole.params, *begun.params])
        return bool(cursor.fetchone()[0])


def mentions(text: str) -> Subquery:
    """The same test as `matching`, for one record at a time."""
    padded = Concat(Value(" "), "words", Value(" "), output_field=models.TextField())
    found = Mention.objects.filter(record=OuterRef("pk")).alias(padded=padded)
    found = found.filter(*(Q(padded__contains=f" {term}{' ' * (not is_prefix)}") for term, is_prefix in _wanted(text)))
    # Not EXISTS, which PostgreSQL turns into a join that reads every record's words.
    return Subquery(found.values(is_found=Value(True)))
