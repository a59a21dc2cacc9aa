import django.core.serializers.json
import django.db.models.deletion
import django_fsm
import workflows.wording
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("username", models.CharField(max_length=60, unique=True, verbose_name="user name")),
                ("name", models.CharField(max_length=100)),
                ("phone", models.CharField(blank=True, max_length=40)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("language", models.CharField(default="en", max_length=2)),
                (
                    "is_administrator",
                    models.BooleanField(default=False, help_text="Keeps the network and staff; sees no record by it"),
                ),
                ("is_active", models.BooleanField(default=True)),
                ("password_is_one_time", models.BooleanField(default=False)),
                ("pin_hash", models.CharField(blank=True, max_length=200)),
                ("pin_misses", models.PositiveSmallIntegerField(default=0)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("year", models.PositiveSmallIntegerField()),
                ("serial", models.PositiveIntegerField()),
                (
                    "imported",
                    models.BooleanField(
                        default=False, help_text="From an old register, and numbered in a series apart"
                    ),
                ),
                ("number", models.CharField(max_length=40, unique=True)),
                ("state", django_fsm.FSMField(default="new", max_length=50, protected=True)),
                ("version", models.PositiveIntegerField(default=0)),
                ("flags", models.JSONField(default=list)),
                ("about", models.TextField(help_text="Its gear or its train, in words")),
                (
                    "about_words",
                    models.JSONField(default=str, help_text="How `about` was made, for saying it in another language"),
                ),
                ("covers", models.JSONField(default=list, help_text="Its gear, with both ends of each crossover")),
                ("stations", models.JSONField(default=list, help_text="The stations that see it, its own first")),
                (
                    "shown_to",
                    models.CharField(blank=True, db_index=True, help_text="An outsider who sees it", max_length=60),
                ),
                ("linked", models.JSONField(default=list, help_text="The numbers of related records")),
                ("authors", models.JSONField(default=dict, help_text="Who last took each step")),
                ("signers", models.JSONField(default=dict, help_text="The side on which each user has signed")),
                ("signed_by", models.JSONField(default=dict, help_text="The name of whoever last signed each step")),
                (
                    "advised",
                    models.JSONField(default=list, help_text="Each addressee so far, as role, station and user"),
                ),
                ("detentions", models.JSONField(default=list)),
                ("attachments", models.JSONField(default=list, help_text="Each photograph or scan, with its SHA-256")),
                (
                    "rung",
                    models.JSONField(
                        default=dict, help_text="When the SM last rang each station that had nobody on duty"
                    ),
                ),
                ("escalated", models.JSONField(default=list, help_text="The escalations that have fired")),
                ("paper_number", models.CharField(blank=True, db_index=True, max_length=40)),
                ("began_at", models.DateTimeField(help_text="The opening's time as corrected, for the figures")),
                ("opened_at", models.DateTimeField(help_text="The opening's time as first stated, for the rules")),
                ("last_at", models.DateTimeField(help_text="The stated time of the latest step in its table")),
                ("ended_at", models.DateTimeField(help_text="By the server's clock", null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Chain",
            fields=[
                ("name", models.CharField(max_length=40, primary_key=True, serialize=False)),
                ("seq", models.PositiveBigIntegerField(default=0)),
                ("head", models.CharField(blank=True, max_length=64)),
                (
                    "beat",
                    models.PositiveBigIntegerField(
                        default=0,
                        help_text="Rises with every step that the station sees, whichever chain holds the entry",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Circular",
            fields=[
                ("code", models.CharField(max_length=30, primary_key=True, serialize=False)),
                ("reference", models.CharField(max_length=200)),
                ("title", models.CharField(max_length=200)),
                ("words", models.TextField(help_text="What it orders")),
                ("in_force", models.DateField()),
                ("checks", models.JSONField(default=list)),
                (
                    "checklist",
                    models.JSONField(
                        default=list, help_text="An officer's questions, each with the answer that is required"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Division",
            fields=[
                ("code", models.CharField(max_length=10, primary_key=True, serialize=False)),
                (
                    "escalation",
                    models.JSONField(blank=True, default=dict, help_text="Minutes, where they are not the default"),
                ),
                (
                    "morning_hour",
                    models.PositiveSmallIntegerField(default=7, help_text="When the morning position is emailed"),
                ),
                ("morning_sent", models.DateField(help_text="The last day on which it was", null=True)),
                (
                    "repeat_hours",
                    models.PositiveSmallIntegerField(
                        default=72, help_text="Gear that fails again so soon is a repeater"
                    ),
                ),
                (
                    "repeat_count",
                    models.PositiveSmallIntegerField(default=3, help_text="And so is gear that fails this often"),
                ),
                ("repeat_days", models.PositiveSmallIntegerField(default=30, help_text="Within this many days")),
                (
                    "overdue_at",
                    models.JSONField(
                        default=list, help_text="Stations with overdue work under a circular, when last swept"
                    ),
                ),
                (
                    "review_days",
                    models.PositiveSmallIntegerField(
                        default=30, help_text="A register unreviewed for longer is overdue"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Gear",
            fields=[
                ("ref", models.CharField(help_text="PLACE/NAME", max_length=62, primary_key=True, serialize=False)),
                ("place", models.CharField(db_index=True, help_text="A station's code, or a section's", max_length=21)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("point", "Point"),
                            ("signal", "Signal"),
                            ("auto_signal", "Automatic signal"),
                            ("gate_signal", "Semi-automatic gate signal"),
                            ("modified_auto_signal", "Modified automatic signal"),
                            ("ibs_signal", "Intermediate block signal"),
                            ("track_circuit", "Track circuit"),
                            ("axle_counter", "Axle counter"),
                            ("gate", "Gate"),
                            ("crank_handle", "Crank handle"),
                            ("block_instrument", "Block instrument"),
                            ("other", "Other gear"),
                        ],
                        max_length=24,
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200)),
                (
                    "crossover",
                    models.CharField(blank=True, help_text="Shared by the ends that move together", max_length=40),
                ),
                (
                    "signal",
                    models.CharField(blank=True, help_text="The signal that an axle counter controls", max_length=62),
                ),
                (
                    "towards",
                    models.CharField(blank=True, help_text="The station in advance of a signal", max_length=10),
                ),
                (
                    "retired",
                    models.BooleanField(default=False, help_text="It stays on old records, and no new one can name it"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("machine", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=40)),
                ("subject", models.CharField(db_index=True, max_length=80)),
                ("details", models.JSONField(default=dict)),
                ("key", models.CharField(max_length=200, unique=True)),
                ("due", models.DateTimeField(db_index=True, help_text="Moved ahead while a worker holds the job")),
                (
                    "rank",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Of those that are due, the lowest goes first"
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Key",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("purpose", models.CharField(max_length=20)),
                ("fingerprint", models.CharField(max_length=32, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="Refusal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=60)),
                ("name", models.CharField(max_length=100)),
                ("station", models.CharField(blank=True, db_index=True, max_length=10)),
                ("kind", models.CharField(max_length=20)),
                ("number", models.CharField(blank=True, max_length=40)),
                ("step", models.CharField(max_length=40)),
                ("code", models.CharField(max_length=40)),
                ("rule", models.CharField(blank=True, max_length=80)),
                ("source", models.CharField(blank=True, max_length=100)),
                ("message", workflows.wording.WordsField()),
                ("stated", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="Authority",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("route", models.CharField(max_length=62)),
                ("train", models.CharField(max_length=40)),
                ("loco_pilot", models.CharField(blank=True, max_length=60)),
                ("gate_private_number", models.CharField(blank=True, max_length=40)),
                ("line_clear_private_number", models.CharField(blank=True, max_length=40)),
                ("signal", models.CharField(max_length=62)),
                ("signal_words", models.CharField(blank=True, max_length=200)),
                ("line", models.CharField(max_length=100)),
                ("line_number", models.PositiveSmallIntegerField(null=True)),
                ("points", models.JSONField(default=dict, help_text="Each listed end, with its position")),
                ("far_ends", models.JSONField(default=dict, help_text="The other ends of its crossovers, likewise")),
                ("gates", models.JSONField(default=list)),
                ("section", models.CharField(blank=True, max_length=21)),
                ("automatic", models.BooleanField(default=False)),
                ("first_written", models.JSONField(default=dict, help_text="What each corrected column first held")),
                ("passed_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Direction",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("section", models.CharField(max_length=21)),
                ("private_number", models.CharField(blank=True, max_length=40)),
                ("given_up_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Disconnection",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear_text", models.CharField(blank=True, max_length=200)),
                (
                    "listed_as",
                    models.CharField(blank=True, help_text="The unlisted gear, once on the list", max_length=62),
                ),
                ("gear", models.JSONField(default=list)),
                ("work", models.TextField()),
                ("repercussion", models.TextField()),
                ("minutes", models.PositiveIntegerField(help_text="As asked for, and as corrected")),
                ("joint_with_engineering", models.BooleanField(default=False)),
                ("reason", models.TextField(blank=True, help_text="Why it was refused or withdrawn")),
                ("called_out", models.JSONField(default=list)),
                ("minutes_allowed", models.PositiveIntegerField(help_text="As first asked for, with each extension")),
                ("extension_asked", models.PositiveIntegerField(null=True)),
                ("allowed_at", models.DateTimeField(null=True)),
                ("due_at", models.DateTimeField(null=True)),
                ("overdue", models.BooleanField(default=False)),
                ("reconnected_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Duty",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("holder", models.CharField(max_length=100)),
                ("post", models.CharField(blank=True, max_length=40)),
                ("seen", models.JSONField(default=list)),
                ("text", models.TextField(blank=True)),
                ("left_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Inspection",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                (
                    "check_name",
                    models.CharField(
                        choices=[
                            ("point-circuit", "Modified point circuit"),
                            ("vdu-logic", "VDU logic of a point"),
                            ("territory-board", "Block territory board"),
                            ("tie-tamper", "Notice before tie tamping"),
                            ("crank-handle", "Crank handle interlocking"),
                            ("gate-timer", "Gate timer"),
                            ("ibs-audit", "Audit of an intermediate block"),
                            ("checklist", "A circular’s checklist"),
                        ],
                        max_length=20,
                    ),
                ),
                ("subject", models.CharField(db_index=True, max_length=100)),
                ("gear", models.CharField(blank=True, max_length=62)),
                ("tested_on", models.DateField()),
                ("observed", models.JSONField(default=dict)),
                (
                    "result",
                    models.CharField(
                        choices=[
                            ("pass", "Passed the check"),
                            ("fail", "Failed the check"),
                            ("not_covered", "Not covered"),
                        ],
                        max_length=12,
                    ),
                ),
                ("required", workflows.wording.WordsField(default=str)),
                ("source", models.CharField(max_length=200)),
                ("reason", models.TextField(blank=True, help_text="Why it was sent back")),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="LineClear",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("section", models.CharField(max_length=21)),
                ("train", models.CharField(max_length=40)),
                ("private_number", models.CharField(blank=True, max_length=40)),
                ("entered_at", models.DateTimeField(null=True)),
                ("arrived_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Mention",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("words", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear", models.CharField(max_length=62)),
                ("train", models.CharField(blank=True, max_length=40)),
                (
                    "view",
                    models.CharField(
                        blank=True, choices=[("clear", "Clear"), ("obstructed", "Obstructed")], max_length=12
                    ),
                ),
                ("speed", models.FloatField(null=True)),
                ("details", models.TextField(blank=True)),
                ("reported_by", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Reset",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear", models.CharField(max_length=62)),
                ("supervisory", models.BooleanField(default=False)),
                ("counter_before", models.PositiveIntegerField(null=True)),
                ("counter_after", models.PositiveIntegerField(null=True)),
                ("last_train", models.CharField(blank=True, max_length=40)),
                ("verified_by", models.CharField(blank=True, max_length=200)),
                ("private_number", models.CharField(blank=True, max_length=40)),
                ("train", models.CharField(blank=True, max_length=40)),
                ("applied_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Securing",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear", models.CharField(max_length=62)),
                ("position", models.CharField(choices=[("normal", "Normal"), ("reverse", "Reverse")], max_length=10)),
                ("by", models.CharField(max_length=200)),
                ("crank_handle", models.BooleanField(default=False)),
                ("released_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Endorsement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "what",
                    models.CharField(
                        choices=[
                            ("review", "Review"),
                            ("reconciliation", "Reconciliation"),
                            ("statement", "Statement"),
                            ("sign_off", "Sign Off"),
                            ("circular", "Circular"),
                            ("exemption", "Exemption"),
                        ],
                        max_length=20,
                    ),
                ),
                ("place", models.CharField(help_text="A station's code, or a division's", max_length=10)),
                ("topic", models.CharField(blank=True, max_length=80)),
                ("day", models.DateField(help_text="The day that it is about")),
                ("user", models.CharField(max_length=60)),
                ("name", models.CharField(max_length=100)),
                ("designation", models.CharField(max_length=100)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("station_master", "Station Master"),
                            ("maintainer", "Maintainer"),
                            ("section_controller", "Section Controller"),
                            ("fault_control", "Fault Control"),
                            ("officer", "Officer"),
                            ("loco_pilot", "Loco Pilot"),
                        ],
                        max_length=20,
                    ),
                ),
                ("remarks", models.TextField(blank=True)),
                ("details", models.JSONField(default=dict)),
                ("at", models.DateTimeField()),
                ("chain", models.CharField(max_length=40)),
                ("seq", models.PositiveBigIntegerField()),
            ],
            options={
                "indexes": [models.Index(fields=["what", "place", "topic", "day"], name="endorsements_of_a_place")],
                "constraints": [models.UniqueConstraint(fields=("chain", "seq"), name="one_endorsement_an_entry")],
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("chain", models.CharField(max_length=40)),
                ("seq", models.PositiveBigIntegerField()),
                ("subject", models.CharField(db_index=True, max_length=80)),
                ("at", models.DateTimeField(help_text="An index of the time stated in the body")),
                ("body", models.TextField()),
                ("signature", models.CharField(max_length=128)),
            ],
            options={
                "indexes": [models.Index(fields=["chain", "at"], name="entries_by_time")],
                "constraints": [models.UniqueConstraint(fields=("chain", "seq"), name="one_entry_a_place")],
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("station", models.CharField(db_index=True, max_length=10)),
                ("what", models.CharField(max_length=20)),
                ("on", models.CharField(blank=True, db_index=True, max_length=80)),
                ("detail", models.CharField(blank=True, max_length=100)),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="hold_rows", to="workflows.record"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Replay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("user", models.CharField(max_length=60)),
                ("key", models.CharField(max_length=64)),
                ("reply", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("user", "key"), name="one_reply_a_key")],
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                ("code", models.CharField(max_length=10, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=100)),
                ("name_hi", models.CharField(blank=True, max_length=100)),
                ("latitude", models.FloatField(blank=True, null=True)),
                ("longitude", models.FloatField(blank=True, null=True)),
                (
                    "interlocking",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mechanical", "Mechanical"),
                            ("panel", "Panel"),
                            ("route_relay", "Route Relay"),
                            ("electronic", "Electronic"),
                            ("electronic_wiring", "Electronic, being wired"),
                            ("none", "Not interlocked"),
                        ],
                        max_length=20,
                    ),
                ),
                ("posts", models.JSONField(blank=True, default=list)),
                ("gradient_exempt", models.BooleanField(default=False)),
                ("phone", models.CharField(blank=True, max_length=40)),
                (
                    "division",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="stations", to="workflows.division"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Section",
            fields=[
                ("code", models.CharField(max_length=21, primary_key=True, serialize=False)),
                (
                    "working",
                    models.CharField(
                        choices=[
                            ("absolute", "Absolute block"),
                            ("automatic", "Automatic block"),
                            ("ibs_common", "Intermediate block, common overlap"),
                            ("ibs_separate", "Intermediate block, separate overlap"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "from_station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.station"
                    ),
                ),
                (
                    "to_station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.station"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Route",
            fields=[
                ("ref", models.CharField(help_text="STATION/NAME", max_length=62, primary_key=True, serialize=False)),
                ("signal", models.CharField(max_length=62)),
                ("line", models.CharField(max_length=100)),
                ("line_number", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("normal", models.JSONField(blank=True, default=list)),
                ("reverse", models.JSONField(blank=True, default=list)),
                ("other_gear", models.JSONField(blank=True, default=list)),
                (
                    "section",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.section",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.station"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="record",
            name="station",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.station"
            ),
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AutoSignal",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear", models.CharField(max_length=62)),
                ("counters", models.JSONField(default=list, help_text="The axle counters that control it")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("train_ahead", "A train is ahead"),
                            ("main", "Main track section failed"),
                            ("standby", "Standby track section failed"),
                            ("both", "Both track sections failed"),
                            ("other_gear", "Other gear"),
                        ],
                        max_length=12,
                    ),
                ),
                ("train", models.CharField(blank=True, max_length=40)),
                ("diary", models.TextField(blank=True)),
                ("noticed_at", models.DateTimeField(help_text="When it was opened, by the server")),
                ("fuses_removed", models.BooleanField(default=False)),
                (
                    "reset_result",
                    models.CharField(blank=True, help_text="The latest since the fuses came out", max_length=12),
                ),
                (
                    "confirmed_at",
                    models.DateTimeField(help_text="When no train was in rear, as first stated", null=True),
                ),
                (
                    "failure",
                    models.ForeignKey(
                        help_text="The signal's failure memo",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                        to_field="number",
                    ),
                ),
                (
                    "report",
                    models.ForeignKey(
                        help_text="The Loco Pilot's report",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                        to_field="number",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Failure",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear_text", models.CharField(blank=True, max_length=200)),
                (
                    "listed_as",
                    models.CharField(blank=True, help_text="The unlisted gear, once on the list", max_length=62),
                ),
                ("gear", models.CharField(max_length=62)),
                ("also", models.JSONField(default=list)),
                ("left_out", models.JSONField(default=list, help_text="Gear that was failed already, with its memo")),
                (
                    "symptom",
                    models.CharField(
                        choices=[
                            ("no_indication", "No indication, or flashing"),
                            ("will_not_clear", "Will not come OFF"),
                            ("blank", "Blank"),
                            ("flickering", "Flickering"),
                            ("shows_occupied", "Shows occupied"),
                            ("damaged", "Damaged"),
                            ("stuck_off", "Stuck at OFF"),
                            ("wrong_indication", "Wrong indication"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                ("further_symptoms", models.JSONField(default=list)),
                ("details", models.TextField(blank=True)),
                (
                    "obstructed",
                    models.BooleanField(default=False, help_text="An obstruction in it could not be removed"),
                ),
                ("signal_at_on", models.BooleanField(null=True)),
                ("called_out", models.JSONField(default=list)),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("relay", "Relay"),
                            ("cable", "Cable"),
                            ("power", "Power supply"),
                            ("fuse", "Fuse"),
                            ("lamp", "Lamp"),
                            ("point_machine", "Point machine"),
                            ("track_circuit", "Track circuit"),
                            ("axle_counter", "Axle counter"),
                            ("block_instrument", "Block instrument"),
                            ("interlocking", "Interlocking"),
                            ("gate", "Gate"),
                            ("lightning", "Lightning"),
                            ("miscreant", "Miscreant"),
                            ("workmanship", "Workmanship"),
                            ("self_restored", "Came right by itself"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "department",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("signal", "Signal"),
                            ("engineering", "Engineering"),
                            ("electrical", "Electrical"),
                            ("operating", "Operating"),
                            ("outside", "Outside"),
                        ],
                        default="signal",
                        max_length=20,
                    ),
                ),
                ("work_done", models.TextField(blank=True)),
                ("no_disconnection_because", models.TextField(blank=True)),
                (
                    "awaiting_since",
                    models.DateTimeField(help_text="When it was issued or last sent back, by the server"),
                ),
                ("came_right_at", models.DateTimeField(null=True)),
                ("acknowledged_at", models.DateTimeField(null=True)),
                ("arrived_at", models.DateTimeField(null=True)),
                ("rectified_at", models.DateTimeField(null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                ("minutes", models.PositiveIntegerField(help_text="From the failure to its rectification", null=True)),
                (
                    "minutes_out",
                    models.PositiveIntegerField(help_text="From the failure to the memo's closing", null=True),
                ),
                (
                    "counted",
                    models.BooleanField(
                        default=True, help_text="It is neither cancelled nor carried over from another"
                    ),
                ),
                (
                    "as_written",
                    models.JSONField(default=dict, help_text="An old register's own words, where they are not ours"),
                ),
                (
                    "moved",
                    models.JSONField(default=list, help_text="Gear that was still failed, in words, with its new memo"),
                ),
                (
                    "failure",
                    models.ForeignKey(
                        help_text="The memo to which gear that was still failed last moved",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                        to_field="number",
                    ),
                ),
                (
                    "split_from",
                    models.ForeignKey(
                        help_text="The memo that this gear came from, which alone is counted",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                        to_field="number",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Obstruction",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("gear", models.CharField(max_length=62)),
                ("position", models.CharField(choices=[("normal", "Normal"), ("reverse", "Reverse")], max_length=10)),
                ("details", models.TextField(blank=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "designation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pointsman", "Pointsman"),
                            ("porter", "Porter"),
                            ("cabinman", "Cabinman"),
                            ("station_master", "Station Master"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "finding",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("removed", "Obstruction found and removed"),
                            ("not_removable", "Obstruction cannot be removed"),
                            ("nothing", "Nothing found"),
                        ],
                        max_length=20,
                    ),
                ),
                ("what", models.TextField(blank=True)),
                ("anything_removed", models.BooleanField(default=False)),
                ("restored_at", models.DateTimeField(null=True)),
                (
                    "failure",
                    models.ForeignKey(
                        help_text="The failure memo that this became",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                        to_field="number",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Reconnection",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_%(class)s",
                        serialize=False,
                        to="workflows.record",
                    ),
                ),
                ("work_done", models.TextField()),
                ("work_stopped", models.BooleanField(default=False)),
                ("track_safe_certificate", models.CharField(blank=True, max_length=40)),
                ("tests", models.JSONField(default=list)),
                ("reason", models.TextField(blank=True)),
                ("accepted_at", models.DateTimeField(null=True)),
                (
                    "first_trains_due",
                    models.JSONField(default=list, help_text="The directions in which none has passed yet"),
                ),
                (
                    "disconnection",
                    models.ForeignKey(
                        help_text="The first half of the form",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                        to_field="number",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
            bases=("workflows.record",),
        ),
        migrations.CreateModel(
            name="Advice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("station_master", "Station Master"),
                            ("maintainer", "Maintainer"),
                            ("section_controller", "Section Controller"),
                            ("fault_control", "Fault Control"),
                            ("officer", "Officer"),
                            ("loco_pilot", "Loco Pilot"),
                        ],
                        max_length=20,
                    ),
                ),
                ("station", models.CharField(max_length=10)),
                ("user", models.CharField(blank=True, max_length=60)),
                ("step", models.CharField(max_length=40)),
                ("text", workflows.wording.WordsField()),
                ("urgent", models.BooleanField(default=False)),
                ("sent_at", models.DateTimeField()),
                ("sent_by", models.CharField(blank=True, max_length=60)),
                ("read_at", models.DateTimeField(null=True)),
                ("read_by", models.CharField(blank=True, max_length=100)),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="advices", to="workflows.record"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("read_at", None)), fields=["role", "station"], name="unread_advices"
                    ),
                    models.Index(
                        condition=models.Q(("read_at", None)), fields=["sent_by", "sent_at"], name="unread_by_sender"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Cover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("gear", models.CharField(max_length=80)),
                ("kind", models.CharField(max_length=20)),
                ("opened_at", models.DateTimeField()),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="cover_rows", to="workflows.record"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["gear", "kind", "record"], name="records_of_a_gear"),
                    models.Index(fields=["gear", "kind", "opened_at"], name="a_gears_history"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Adoption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("due", models.DateField()),
                ("document", models.JSONField(default=dict, help_text="The order itself, with its SHA-256")),
                ("escalated_on", models.DateField(null=True)),
                (
                    "circular",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="adoptions", to="workflows.circular"
                    ),
                ),
                (
                    "division",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.division"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("division", "circular"), name="one_adoption_each")],
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("station_master", "Station Master"),
                            ("maintainer", "Maintainer"),
                            ("section_controller", "Section Controller"),
                            ("fault_control", "Fault Control"),
                            ("officer", "Officer"),
                            ("loco_pilot", "Loco Pilot"),
                        ],
                        max_length=20,
                    ),
                ),
                ("designation", models.CharField(max_length=100)),
                ("stations", models.JSONField(blank=True, default=list, help_text="Empty means the whole division")),
                ("competency_until", models.DateField(blank=True, null=True)),
                (
                    "division",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.division"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("user", "role", "division"), name="one_posting_a_role")
                ],
            },
        ),
        migrations.CreateModel(
            name="Irregularity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("station", models.CharField(max_length=10)),
                ("code", models.CharField(help_text="A flag, or a refusal's code", max_length=40)),
                ("name", models.CharField(help_text="Who was acting", max_length=100)),
                ("grave", models.BooleanField(help_text="It bears on safety, and waits for an officer")),
                (
                    "record",
                    models.ForeignKey(
                        help_text="If it is a flag",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.record",
                    ),
                ),
                (
                    "sign_off",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="workflows.endorsement",
                    ),
                ),
                (
                    "refusal",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="workflows.refusal"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["code", "record"], name="irregularities_of_a_kind"),
                    models.Index(
                        condition=models.Q(("grave", True), ("sign_off", None)),
                        fields=["station"],
                        name="to_be_signed_off",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Sight",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("station", models.CharField(max_length=10)),
                ("kind", models.CharField(max_length=20)),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sights", to="workflows.record"
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["station", "kind", "record"], name="records_at_a_station")],
            },
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["kind", "id"], name="records_of_a_kind"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["kind", "began_at", "id", "station"], name="a_register"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["kind", "state", "began_at", "id", "station"], name="a_register_by_state"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["station", "kind", "began_at", "id"], name="a_stations_register"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["station", "kind", "state", "began_at", "id"], name="a_stations_register_by_state"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["kind", "ended_at"], name="records_by_their_end"),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                fields=("station", "kind", "year", "imported", "serial"), name="one_record_a_number"
            ),
        ),
    ]
