"""Triggers that refuse to change the ledger, and each database's own index for search.

SQLite drops a table's triggers whenever a migration remakes it. One that alters Entry or Mention must make them again.
"""

from django.db import migrations

INDEX = "INSERT INTO mention_index (rowid, words) VALUES (new.record_id, new.words)"
FORGET = "INSERT INTO mention_index (mention_index, rowid, words) VALUES ('delete', old.record_id, old.words)"
STATEMENTS = {
    "sqlite": [
        *(
            f"""CREATE TRIGGER ledger_refuses_{action} BEFORE {action} ON workflows_entry
            BEGIN SELECT RAISE(ABORT, 'The ledger is never changed'); END"""
            for action in ("update", "delete")
        ),
        """CREATE VIRTUAL TABLE mention_index USING
        fts5(words, content=workflows_mention, content_rowid=record_id, tokenize=ascii, detail=none, columnsize=0)""",
        f"CREATE TRIGGER mention_added AFTER INSERT ON workflows_mention BEGIN {INDEX}; END",
        f"CREATE TRIGGER mention_changed AFTER UPDATE ON workflows_mention BEGIN {FORGET}; {INDEX}; END",
    ],
    "postgresql": [
        "CREATE INDEX mention_index ON workflows_mention USING gin (array_to_tsvector(string_to_array(words, ' ')))",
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
