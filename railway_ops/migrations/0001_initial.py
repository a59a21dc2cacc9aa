import django.db.models.deletion
import workflows.wording
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('workflows', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Errand',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('token', models.CharField(help_text="In its address, and in a sealed paper's QR code", max_length=32, unique=True)),
                ('user', models.CharField(blank=True, db_index=True, help_text='Who alone may fetch it', max_length=60)),
                ('name', models.CharField(max_length=40)),
                ('title', workflows.wording.WordsField()),
                ('given', models.JSONField(default=dict)),
                ('asked_at', models.DateTimeField()),
                ('done', models.PositiveIntegerField(default=0)),
                ('total', models.PositiveIntegerField(default=0)),
                ('finished_at', models.DateTimeField(null=True)),
                ('problems', models.JSONField(default=list, help_text='Why it could not be done')),
                ('outcome', models.JSONField(default=dict)),
                ('filename', models.CharField(blank=True, help_text='Emptied when the file is cleared away', max_length=120)),
                ('sha256', models.CharField(blank=True, max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name='Blanks',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('station', models.CharField(max_length=10)),
                ('kind', models.CharField(max_length=20)),
                ('first', models.PositiveIntegerField()),
                ('last', models.PositiveIntegerField()),
                ('printed_at', models.DateTimeField()),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('station', 'first'), name='one_run_a_number')],
            },
        ),
        migrations.CreateModel(
            name='Delivery',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('channel', models.CharField(choices=[('email', 'Email'), ('sms', 'SMS')], max_length=10)),
                ('state', models.CharField(choices=[('waiting', 'Being sent'), ('sent', 'Sent'), ('failing', 'Failed, and being tried again'), ('given_up', 'Failed'), ('withheld', 'Not sent: no longer theirs')], db_index=True, default='waiting', max_length=10)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('last_tried_at', models.DateTimeField(null=True)),
                ('error', models.CharField(blank=True, max_length=200)),
                ('advice', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='deliveries', to='workflows.advice')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('advice', 'user', 'channel'), name='one_delivery_each')],
            },
        ),
        migrations.CreateModel(
            name='Document',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField()),
                ('extent', models.PositiveIntegerField(default=0, help_text='The versions of the other records in it, summed')),
                ('for_outsider', models.BooleanField(default=False, help_text="A Loco Pilot's copy")),
                ('token', models.CharField(help_text='In its QR code', max_length=32, unique=True)),
                ('sha256', models.CharField(max_length=64)),
                ('issued_at', models.DateTimeField()),
                ('signature', models.CharField(help_text="By the ledger's key, so that no other file can stand in", max_length=128)),
                ('record', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.record')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('record', 'version', 'extent', 'for_outsider'), name='one_form_an_edition')],
            },
        ),
    ]
