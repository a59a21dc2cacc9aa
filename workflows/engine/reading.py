"""A step in words, for the person who is about to sign it with a passkey."""

import json
from collections.abc import Iterator

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.history import entries_of, history
from workflows.ledger.models import Entry
from workflows.ledger.personal import Content, stated_time
from workflows.wording import joined, say


def reading_of(act: Act, entry: Content) -> Iterator[tuple[object, object]]:
    record, actor = act.record, entry["actor"]
    # As the record's history will tell it, which for a correction needs the entry that it corrects.
    line = history(type(record), [*entries_of(record.number), Entry(body=json.dumps(entry))])[-1]
    yield act.step.label, record.number
    yield record.TITLE, record.about
    yield from ((fact.label, fact.text) for fact in line.facts.values())
    yield say("When it happened"), clock.show(act.at) if stated_time(entry) else say("Now")
    yield say("By"), joined([actor["name"], actor["designation"]], ", ")
    if act.step.statement:
        yield "", act.step.statement
