"""Fill the indexes of when things happened from the ledger, which is left as it is."""

import json
from collections import defaultdict

from django.db import migrations

from workflows.engine import timing

BATCH = 500


def fill(apps, schema_editor):
    Record, Entry, Cover, CorrectedTime = (
        apps.get_model("workflows", name) for name in ("Record", "Entry", "Cover", "CorrectedTime")
    )
    records = Record.objects.order_by("pk").only("number", "station", "began_at", "opened_at")
    after = 0
    while batch := list(records.filter(pk__gt=after)[:BATCH]):
        after = batch[-1].pk
        bodies = defaultdict(list)
        entries = Entry.objects.filter(subject__in=[record.number for record in batch]).order_by("seq")
        for subject, body in entries.values_list("subject", "body"):
            bodies[subject].append(body)
        for record in batch:
            try:
                told = timing.story(map(json.loads, bodies[record.number]))
                record.finished_at, corrected = timing.finish(told), timing.corrected_times(told)
            except (ValueError, LookupError, TypeError, StopIteration):
                # A damaged entry must not stop the upgrade. `verify` names it.
                record.finished_at, corrected = record.ended_at, []
            for at in corrected:
                CorrectedTime.objects.create(record=record, station=record.station_id, at=at)
            if record.began_at != record.opened_at:
                Cover.objects.filter(record=record).update(opened_at=record.began_at)
        Record.objects.bulk_update(batch, ["finished_at"])


class Migration(migrations.Migration):
    dependencies = [("workflows", "0004_one_time")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
