"""Triggers that refuse to change the ledger.

SQLite drops a table's triggers whenever a migration remakes it. One that alters Entry must make them again.
"""

from django.db import migrations

STATEMENTS = {
    "sqlite": [
        f"""CREATE TRIGGER ledger_refuses_{action} BEFORE {action} ON workflows_entry
        BEGIN SELECT RAISE(ABORT, 'The ledger is never changed'); END"""
        for action in ("update", "delete")
    ],
    "postgresql": [
        """CREATE FUNCTION ledger_refuses() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'The ledger is never changed'; END $$""",
        *(
            f"CREATE TRIGGER ledger_refuses_{action} BEFORE {action} ON workflows_entry EXECUTE FUNCTION ledger_refuses()"
            for action in ("update", "delete", "truncate")
        ),
    ],
}


def guard(apps, schema_editor):
    for statement in STATEMENTS[schema_editor.connection.vendor]:
        schema_editor.execute(statement, params=None)


class Migration(migrations.Migration):
    dependencies = [("workflows", "0001_initial")]

    operations = [migrations.RunPython(guard)]
