"""What models cannot declare: the ledger's guard, the index for search, and the triggers of the network's edition.

SQLite drops a table's triggers whenever a migration remakes it. One that alters any of these must make them again.
"""

from django.db import migrations

INDEX = "INSERT INTO mention_index (rowid, words) VALUES (new.record_id, new.words)"
FORGET = "INSERT INTO mention_index (mention_index, rowid, words) VALUES ('delete', old.record_id, old.words)"
WRITES = [
    *(
        (f"workflows_{table}", action)
        for table in ("division", "station", "section", "gear", "route", "posting")
        for action in ("INSERT", "UPDATE", "DELETE")
    ),
    ("workflows_user", "UPDATE OF name, is_active, password"),
]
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
        "INSERT INTO workflows_edition (token) VALUES (random())",
        *(
            f"""CREATE TRIGGER edition_{place} AFTER {action} ON {table}
            BEGIN UPDATE workflows_edition SET token = random(); END"""
            for place, (table, action) in enumerate(WRITES)
        ),
    ],
    "postgresql": [
        "CREATE INDEX mention_index ON workflows_mention USING gin (array_to_tsvector(string_to_array(words, ' ')))",
        # Rows that another writer holds are left, so that this never waits and cannot deadlock.
        """CREATE FUNCTION new_edition() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        DELETE FROM workflows_edition WHERE id IN (SELECT id FROM workflows_edition FOR UPDATE SKIP LOCKED);
        INSERT INTO workflows_edition (token) VALUES (random() * 2 ^ 52); RETURN NULL; END $$""",
        *(
            f"CREATE TRIGGER edition_{place} AFTER {action} ON {table} EXECUTE FUNCTION new_edition()"
            for place, (table, action) in enumerate(WRITES)
        ),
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
