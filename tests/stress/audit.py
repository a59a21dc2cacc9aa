"""Holding the database against what the clients were told. It is read by plain SQL, and not through the product."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

# What a step of the load must cause on its other record.
CAUSES = {("RM", "open"): "offer", ("RM", "accept"): "reconnect"}
ADVISING = {("FM", "open"), ("DM", "open"), ("DM", "allow"), ("TD", "open"), ("TD", "end")}
# One statement, so that a form which is sealed meanwhile is seen in one table or the other.
FORMS = """
    SELECT number || ' ' || form.version FROM railway_ops_document form
    JOIN workflows_record record ON record.id = record_id
    UNION SELECT subject || ' ' || (details ->> 'version') FROM workflows_job WHERE name = 'seal'
"""
ADVICES = "SELECT number, step FROM workflows_advice JOIN workflows_record record ON record.id = record_id"


@dataclass
class Findings:
    acknowledged: int
    found: int
    in_doubt: int
    already_recorded: int
    faults: list[str]


def gaps(site):
    series = defaultdict(list)
    for (number,) in site.rows("SELECT number FROM workflows_record"):
        name, _, serial = number.rpartition("/")
        series[name].append(int(serial))
    return [f"{name} has a gap." for name, serials in series.items() if max(serials) != len(set(serials))]


def audit(site, load):
    """Only the load may have taken steps since it began."""
    bodies = site.rows(f"SELECT body FROM workflows_entry WHERE id >= {load.first_entry}")
    entries = [json.loads(body) for (body,) in bodies]
    taken = [entry for entry in entries if entry["actor"]["user"] and not entry["cause"]]
    stored = Counter(map(_identity, taken))
    told = Counter((each.number, each.step, each.version) for each in load.acknowledged)
    faults = [f"{step} was acknowledged, and is lost." for step in told - stored]
    faults += [f"{step} is recorded, and nobody was told so." for step in stored - told]
    faults += [*_half_done(site, entries, taken), *gaps(site)]

    recorded = {_identity(entry): datetime.fromisoformat(entry["recorded"]) for entry in taken}
    doubts = {(each.number, each.step, each.version): each.doubted_at for each in load.acknowledged if each.doubted_at}
    already = sum(step in recorded and recorded[step] < doubted_at for step, doubted_at in doubts.items())
    return Findings(told.total(), (told & stored).total(), len(doubts), already, faults)


def _identity(entry):
    return entry["subject"], entry["step"], entry["changes"]["version"]


def _half_done(site, entries, taken):
    """What `verify` does not look for: the steps, advices and forms that must come with a step."""
    caused = {(entry["cause"]["chain"], entry["cause"]["seq"], entry["step"]) for entry in entries if entry["cause"]}
    advised, forms = set(site.rows(ADVICES)), {form for (form,) in site.rows(FORMS)}
    for entry in taken:
        number, step, version = _identity(entry)
        kind_of_step = number.split("/")[1], step
        if kind_of_step in CAUSES and (entry["chain"], entry["seq"], CAUSES[kind_of_step]) not in caused:
            yield f"{number} {step} is recorded without the step that it causes."
        if kind_of_step in ADVISING and (number, step) not in advised:
            yield f"{number} {step} is recorded without its advice."
        if entry["changes"].get("ended_at") and f"{number} {version}" not in forms:
            yield f"{number} {step} has no form, sealed or queued."
