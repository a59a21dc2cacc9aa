from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("workflows", "0018_passkeys"),
    ]

    operations = [
        migrations.AddField(
            model_name="consent",
            name="called_out",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="relayroom",
            name="called_out",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="suspension",
            name="called_out",
            field=models.JSONField(default=dict, help_text="Each Maintainer from elsewhere, and the end called to"),
        ),
    ]
