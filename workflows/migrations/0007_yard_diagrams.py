"""Yard diagrams, whose every change makes a new edition of the network, as a change of gear does."""

import django.db.models.deletion
from django.db import migrations, models

import workflows.clock

TRIGGERS = {
    "sqlite": """CREATE TRIGGER edition_diagram_{action} AFTER {action} ON workflows_diagram
    BEGIN UPDATE workflows_edition SET token = random(); END""",
    "postgresql": """CREATE TRIGGER edition_diagram_{action} AFTER {action} ON workflows_diagram
    EXECUTE FUNCTION new_edition()""",
}


def watch(apps, schema_editor):
    for action in ("insert", "update", "delete"):
        schema_editor.execute(TRIGGERS[schema_editor.connection.vendor].format(action=action), params=None)


class Migration(migrations.Migration):
    dependencies = [
        ("workflows", "0006_part_reconnection_and_gates"),
    ]

    operations = [
        migrations.CreateModel(
            name="Diagram",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("since", models.DateTimeField(default=workflows.clock.now)),
                (
                    "lines",
                    models.JSONField(help_text="Each line's name and items. Empty where a diagram was withdrawn"),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.station"
                    ),
                ),
            ],
        ),
        migrations.RunPython(watch, migrations.RunPython.noop),
    ]
