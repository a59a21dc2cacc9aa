"""Triggers that refuse to change the ledger.

SQLite drops a table's triggers whenever a migration remakes it. One that alters Entry must make them again.
"""

from django.db import migrations

GUARD = """
CREATE TRIGGER ledger_refuses_{0} BEFORE {0} ON workflows_entry
BEGIN SELECT RAISE(ABORT, 'The ledger is never changed'); END
"""


class Migration(migrations.Migration):
    dependencies = [("workflows", "0001_initial")]

    operations = [
        migrations.RunSQL([GUARD.format(action)], [f"DROP TRIGGER ledger_refuses_{action}"])
        for action in ("update", "delete")
    ]
