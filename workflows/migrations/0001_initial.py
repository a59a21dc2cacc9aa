import django.core.serializers.json
import django.db.models.deletion
import django_fsm
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='User',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('password', models.CharField(max_length=128, verbose_name='password')),
                ('last_login', models.DateTimeField(blank=True, null=True, verbose_name='last login')),
                ('username', models.CharField(max_length=60, unique=True, verbose_name='user name')),
                ('name', models.CharField(max_length=100)),
                ('phone', models.CharField(blank=True, max_length=40)),
                ('is_active', models.BooleanField(default=True)),
                ('password_is_one_time', models.BooleanField(default=False)),
                ('pin_hash', models.CharField(blank=True, max_length=200)),
                ('pin_misses', models.PositiveSmallIntegerField(default=0)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Chain',
            fields=[
                ('name', models.CharField(max_length=40, primary_key=True, serialize=False)),
                ('seq', models.PositiveBigIntegerField(default=0)),
                ('head', models.CharField(blank=True, max_length=64)),
                ('beat', models.PositiveBigIntegerField(default=0, help_text='Rises with every step that the station sees, whichever chain holds the entry')),
            ],
        ),
        migrations.CreateModel(
            name='Record',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=20)),
                ('year', models.PositiveSmallIntegerField()),
                ('serial', models.PositiveIntegerField()),
                ('number', models.CharField(max_length=40, unique=True)),
                ('state', django_fsm.FSMField(default='new', max_length=50, protected=True)),
                ('version', models.PositiveIntegerField(default=0)),
                ('flags', models.JSONField(default=list)),
                ('about', models.TextField(help_text='Its gear or its train, in words')),
                ('covers', models.JSONField(default=list, help_text='Its gear, with both ends of each crossover')),
                ('stations', models.JSONField(default=list, help_text='The stations that see it, its own first')),
                ('shown_to', models.CharField(blank=True, db_index=True, help_text='An outsider who sees it', max_length=60)),
                ('linked', models.JSONField(default=list, help_text='The numbers of related records')),
                ('authors', models.JSONField(default=dict, help_text='Who last took each step')),
                ('signers', models.JSONField(default=dict, help_text='The side on which each user has signed')),
                ('advised', models.JSONField(default=list, help_text='Each addressee so far, as role, station and user')),
                ('detentions', models.JSONField(default=list)),
                ('began_at', models.DateTimeField(help_text="The opening's time as corrected, for the figures")),
                ('opened_at', models.DateTimeField(help_text="The opening's time as first stated, for the rules")),
                ('last_at', models.DateTimeField(help_text='The stated time of the latest step in its table')),
                ('ended_at', models.DateTimeField(help_text="By the server's clock", null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Division',
            fields=[
                ('code', models.CharField(max_length=10, primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name='Gear',
            fields=[
                ('ref', models.CharField(help_text='PLACE/NAME', max_length=62, primary_key=True, serialize=False)),
                ('place', models.CharField(db_index=True, help_text="A station's code, or a section's", max_length=21)),
                ('kind', models.CharField(choices=[('point', 'Point'), ('signal', 'Signal'), ('auto_signal', 'Automatic signal'), ('gate_signal', 'Semi-automatic gate signal'), ('modified_auto_signal', 'Modified automatic signal'), ('ibs_signal', 'Intermediate block signal'), ('track_circuit', 'Track circuit'), ('axle_counter', 'Axle counter'), ('gate', 'Gate'), ('crank_handle', 'Crank handle'), ('block_instrument', 'Block instrument'), ('other', 'Other gear')], max_length=24)),
                ('description', models.CharField(blank=True, max_length=200)),
                ('crossover', models.CharField(blank=True, help_text='Shared by the ends that move together', max_length=40)),
                ('signal', models.CharField(blank=True, help_text='The signal that an axle counter controls', max_length=62)),
                ('towards', models.CharField(blank=True, help_text='The station in advance of a signal', max_length=10)),
            ],
        ),
        migrations.CreateModel(
            name='Job',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=40)),
                ('subject', models.CharField(db_index=True, max_length=80)),
                ('details', models.JSONField(default=dict)),
                ('key', models.CharField(max_length=200, unique=True)),
                ('due', models.DateTimeField(db_index=True, help_text='Moved ahead while a worker holds the job')),
                ('awaited', models.BooleanField(default=False, help_text='Someone is waiting for it, so it goes first')),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('error', models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name='Key',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('purpose', models.CharField(max_length=20)),
                ('fingerprint', models.CharField(max_length=32, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name='Refusal',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
                ('user', models.CharField(max_length=60)),
                ('name', models.CharField(max_length=100)),
                ('station', models.CharField(blank=True, db_index=True, max_length=10)),
                ('kind', models.CharField(max_length=20)),
                ('number', models.CharField(blank=True, max_length=40)),
                ('step', models.CharField(max_length=40)),
                ('code', models.CharField(max_length=40)),
                ('rule', models.CharField(blank=True, max_length=80)),
                ('source', models.CharField(blank=True, max_length=100)),
                ('message', models.TextField()),
                ('stated', models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name='Disconnection',
            fields=[
                ('record', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, parent_link=True, primary_key=True, related_name='as_%(class)s', serialize=False, to='workflows.record')),
                ('gear_text', models.CharField(blank=True, max_length=200)),
                ('listed_as', models.CharField(blank=True, help_text='The unlisted gear, once on the list', max_length=62)),
                ('gear', models.JSONField(default=list)),
                ('work', models.TextField()),
                ('repercussion', models.TextField()),
                ('minutes', models.PositiveIntegerField(help_text='As asked for, and as corrected')),
                ('joint_with_engineering', models.BooleanField(default=False)),
                ('reason', models.TextField(blank=True, help_text='Why it was refused or withdrawn')),
                ('called_out', models.JSONField(default=list)),
                ('minutes_allowed', models.PositiveIntegerField(help_text='As first asked for, with each extension')),
                ('extension_asked', models.PositiveIntegerField(null=True)),
                ('allowed_at', models.DateTimeField(null=True)),
                ('due_at', models.DateTimeField(null=True)),
                ('overdue', models.BooleanField(default=False)),
                ('reconnected_at', models.DateTimeField(null=True)),
            ],
            options={
                'abstract': False,
            },
            bases=('workflows.record',),
        ),
        migrations.CreateModel(
            name='Duty',
            fields=[
                ('record', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, parent_link=True, primary_key=True, related_name='as_%(class)s', serialize=False, to='workflows.record')),
                ('holder', models.CharField(max_length=100)),
                ('post', models.CharField(blank=True, max_length=40)),
                ('seen', models.JSONField(default=list)),
                ('text', models.TextField(blank=True)),
                ('left_at', models.DateTimeField(null=True)),
            ],
            options={
                'abstract': False,
            },
            bases=('workflows.record',),
        ),
        migrations.CreateModel(
            name='Entry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('chain', models.CharField(max_length=40)),
                ('seq', models.PositiveBigIntegerField()),
                ('subject', models.CharField(db_index=True, max_length=80)),
                ('body', models.TextField()),
                ('signature', models.CharField(max_length=128)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('chain', 'seq'), name='one_entry_a_place')],
            },
        ),
        migrations.CreateModel(
            name='Hold',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('station', models.CharField(db_index=True, max_length=10)),
                ('what', models.CharField(max_length=20)),
                ('on', models.CharField(blank=True, db_index=True, max_length=80)),
                ('detail', models.CharField(blank=True, max_length=100)),
                ('record', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='hold_rows', to='workflows.record')),
            ],
        ),
        migrations.CreateModel(
            name='Replay',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('user', models.CharField(max_length=60)),
                ('key', models.CharField(max_length=64)),
                ('reply', models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('user', 'key'), name='one_reply_a_key')],
            },
        ),
        migrations.CreateModel(
            name='Station',
            fields=[
                ('code', models.CharField(max_length=10, primary_key=True, serialize=False)),
                ('name', models.CharField(max_length=100)),
                ('name_hi', models.CharField(blank=True, max_length=100)),
                ('latitude', models.FloatField(blank=True, null=True)),
                ('longitude', models.FloatField(blank=True, null=True)),
                ('interlocking', models.CharField(blank=True, choices=[('mechanical', 'Mechanical'), ('panel', 'Panel'), ('route_relay', 'Route Relay'), ('electronic', 'Electronic'), ('electronic_wiring', 'Electronic, being wired'), ('none', 'Not interlocked')], max_length=20)),
                ('posts', models.JSONField(blank=True, default=list)),
                ('gradient_exempt', models.BooleanField(default=False)),
                ('phone', models.CharField(blank=True, max_length=40)),
                ('division', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='stations', to='workflows.division')),
            ],
        ),
        migrations.CreateModel(
            name='Section',
            fields=[
                ('code', models.CharField(max_length=21, primary_key=True, serialize=False)),
                ('working', models.CharField(choices=[('absolute', 'Absolute block'), ('automatic', 'Automatic block'), ('ibs_common', 'Intermediate block, common overlap'), ('ibs_separate', 'Intermediate block, separate overlap')], max_length=20)),
                ('from_station', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.station')),
                ('to_station', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.station')),
            ],
        ),
        migrations.CreateModel(
            name='Route',
            fields=[
                ('ref', models.CharField(help_text='STATION/NAME', max_length=62, primary_key=True, serialize=False)),
                ('signal', models.CharField(max_length=62)),
                ('line', models.CharField(max_length=100)),
                ('normal', models.JSONField(blank=True, default=list)),
                ('reverse', models.JSONField(blank=True, default=list)),
                ('other_gear', models.JSONField(blank=True, default=list)),
                ('section', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.section')),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.station')),
            ],
        ),
        migrations.AddField(
            model_name='record',
            name='station',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.station'),
        ),
        migrations.CreateModel(
            name='Token',
            fields=[
                ('digest', models.CharField(max_length=64, primary_key=True, serialize=False)),
                ('user', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Failure',
            fields=[
                ('record', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, parent_link=True, primary_key=True, related_name='as_%(class)s', serialize=False, to='workflows.record')),
                ('gear_text', models.CharField(blank=True, max_length=200)),
                ('listed_as', models.CharField(blank=True, help_text='The unlisted gear, once on the list', max_length=62)),
                ('gear', models.CharField(max_length=62)),
                ('also', models.JSONField(default=list)),
                ('left_out', models.JSONField(default=list, help_text='Gear that was failed already, with its memo')),
                ('symptom', models.CharField(choices=[('no_indication', 'No indication, or flashing'), ('will_not_clear', 'Will not come OFF'), ('blank', 'Blank'), ('flickering', 'Flickering'), ('shows_occupied', 'Shows occupied'), ('damaged', 'Damaged'), ('stuck_off', 'Stuck at OFF'), ('wrong_indication', 'Wrong indication'), ('other', 'Other')], max_length=20)),
                ('details', models.TextField(blank=True)),
                ('signal_at_on', models.BooleanField(null=True)),
                ('called_out', models.JSONField(default=list)),
                ('cause', models.CharField(blank=True, choices=[('relay', 'Relay'), ('cable', 'Cable'), ('power', 'Power supply'), ('fuse', 'Fuse'), ('lamp', 'Lamp'), ('point_machine', 'Point machine'), ('track_circuit', 'Track circuit'), ('axle_counter', 'Axle counter'), ('block_instrument', 'Block instrument'), ('interlocking', 'Interlocking'), ('gate', 'Gate'), ('lightning', 'Lightning'), ('miscreant', 'Miscreant'), ('workmanship', 'Workmanship'), ('self_restored', 'Came right by itself'), ('other', 'Other')], max_length=20)),
                ('department', models.CharField(choices=[('signal', 'Signal'), ('engineering', 'Engineering'), ('electrical', 'Electrical'), ('operating', 'Operating'), ('outside', 'Outside')], default='signal', max_length=20)),
                ('work_done', models.TextField(blank=True)),
                ('no_disconnection_because', models.TextField(blank=True)),
                ('awaiting_since', models.DateTimeField(help_text='When it was issued or last sent back, by the server')),
                ('came_right_at', models.DateTimeField(null=True)),
                ('acknowledged_at', models.DateTimeField(null=True)),
                ('arrived_at', models.DateTimeField(null=True)),
                ('rectified_at', models.DateTimeField(null=True)),
                ('closed_at', models.DateTimeField(null=True)),
                ('minutes', models.PositiveIntegerField(help_text='From the failure to its rectification', null=True)),
                ('minutes_out', models.PositiveIntegerField(help_text="From the failure to the memo's closing", null=True)),
                ('failure', models.ForeignKey(help_text='The memo to which gear that was still failed last moved', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.record', to_field='number')),
                ('split_from', models.ForeignKey(help_text='The memo that this gear came from, which alone is counted', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.record', to_field='number')),
            ],
            options={
                'abstract': False,
            },
            bases=('workflows.record',),
        ),
        migrations.CreateModel(
            name='Obstruction',
            fields=[
                ('record', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, parent_link=True, primary_key=True, related_name='as_%(class)s', serialize=False, to='workflows.record')),
                ('gear', models.CharField(max_length=62)),
                ('position', models.CharField(choices=[('normal', 'Normal'), ('reverse', 'Reverse')], max_length=10)),
                ('details', models.TextField(blank=True)),
                ('name', models.CharField(blank=True, max_length=200)),
                ('designation', models.CharField(blank=True, choices=[('pointsman', 'Pointsman'), ('porter', 'Porter'), ('cabinman', 'Cabinman'), ('station_master', 'Station Master')], max_length=20)),
                ('finding', models.CharField(blank=True, choices=[('removed', 'Obstruction found and removed'), ('not_removable', 'Obstruction cannot be removed'), ('nothing', 'Nothing found')], max_length=20)),
                ('what', models.TextField(blank=True)),
                ('anything_removed', models.BooleanField(default=False)),
                ('restored_at', models.DateTimeField(null=True)),
                ('failure', models.ForeignKey(help_text='The failure memo that this became', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.record', to_field='number')),
            ],
            options={
                'abstract': False,
            },
            bases=('workflows.record',),
        ),
        migrations.CreateModel(
            name='Reconnection',
            fields=[
                ('record', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, parent_link=True, primary_key=True, related_name='as_%(class)s', serialize=False, to='workflows.record')),
                ('work_done', models.TextField()),
                ('work_stopped', models.BooleanField(default=False)),
                ('track_safe_certificate', models.CharField(blank=True, max_length=40)),
                ('tests', models.JSONField(default=list)),
                ('reason', models.TextField(blank=True)),
                ('accepted_at', models.DateTimeField(null=True)),
                ('first_trains_due', models.JSONField(default=list, help_text='The directions in which none has passed yet')),
                ('disconnection', models.ForeignKey(help_text='The first half of the form', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.record', to_field='number')),
            ],
            options={
                'abstract': False,
            },
            bases=('workflows.record',),
        ),
        migrations.CreateModel(
            name='Cover',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('gear', models.CharField(max_length=80)),
                ('kind', models.CharField(max_length=20)),
                ('record', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='cover_rows', to='workflows.record')),
            ],
            options={
                'indexes': [models.Index(fields=['gear', 'kind', 'record'], name='records_of_a_gear')],
            },
        ),
        migrations.CreateModel(
            name='Advice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('station_master', 'Station Master'), ('maintainer', 'Maintainer'), ('section_controller', 'Section Controller'), ('fault_control', 'Fault Control'), ('officer', 'Officer'), ('loco_pilot', 'Loco Pilot')], max_length=20)),
                ('station', models.CharField(max_length=10)),
                ('user', models.CharField(blank=True, max_length=60)),
                ('step', models.CharField(max_length=40)),
                ('text', models.TextField()),
                ('urgent', models.BooleanField(default=False)),
                ('sent_at', models.DateTimeField()),
                ('read_at', models.DateTimeField(null=True)),
                ('read_by', models.CharField(blank=True, max_length=100)),
                ('record', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='advices', to='workflows.record')),
            ],
            options={
                'indexes': [models.Index(condition=models.Q(('read_at', None)), fields=['role', 'station'], name='unread_advices')],
            },
        ),
        migrations.CreateModel(
            name='Posting',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('station_master', 'Station Master'), ('maintainer', 'Maintainer'), ('section_controller', 'Section Controller'), ('fault_control', 'Fault Control'), ('officer', 'Officer'), ('loco_pilot', 'Loco Pilot')], max_length=20)),
                ('designation', models.CharField(max_length=100)),
                ('stations', models.JSONField(blank=True, default=list, help_text='Empty means the whole division')),
                ('competency_until', models.DateField(blank=True, null=True)),
                ('division', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.division')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='postings', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('user', 'role', 'division'), name='one_posting_a_role')],
            },
        ),
        migrations.CreateModel(
            name='Sight',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('station', models.CharField(max_length=10)),
                ('kind', models.CharField(max_length=20)),
                ('record', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='sights', to='workflows.record')),
            ],
            options={
                'indexes': [models.Index(fields=['station', 'kind', 'record'], name='records_at_a_station')],
            },
        ),
        migrations.AddIndex(
            model_name='record',
            index=models.Index(fields=['kind', 'id'], name='records_of_a_kind'),
        ),
        migrations.AddConstraint(
            model_name='record',
            constraint=models.UniqueConstraint(fields=('station', 'kind', 'year', 'serial'), name='one_record_a_number'),
        ),
    ]
