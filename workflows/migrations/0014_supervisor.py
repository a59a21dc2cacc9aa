from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("workflows", "0013_boom_symptoms"),
    ]

    operations = [
        migrations.AlterField(
            model_name="advice",
            name="role",
            field=models.CharField(
                choices=[
                    ("station_master", "Station Master"),
                    ("maintainer", "Maintainer"),
                    ("supervisor", "Supervisor"),
                    ("section_controller", "Section Controller"),
                    ("fault_control", "Fault Control"),
                    ("officer", "Officer"),
                    ("loco_pilot", "Loco Pilot"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="endorsement",
            name="role",
            field=models.CharField(
                choices=[
                    ("station_master", "Station Master"),
                    ("maintainer", "Maintainer"),
                    ("supervisor", "Supervisor"),
                    ("section_controller", "Section Controller"),
                    ("fault_control", "Fault Control"),
                    ("officer", "Officer"),
                    ("loco_pilot", "Loco Pilot"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="posting",
            name="role",
            field=models.CharField(
                choices=[
                    ("station_master", "Station Master"),
                    ("maintainer", "Maintainer"),
                    ("supervisor", "Supervisor"),
                    ("section_controller", "Section Controller"),
                    ("fault_control", "Fault Control"),
                    ("officer", "Officer"),
                    ("loco_pilot", "Loco Pilot"),
                ],
                max_length=20,
            ),
        ),
    ]
