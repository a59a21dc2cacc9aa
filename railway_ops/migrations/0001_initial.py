import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('workflows', '0001_initial'),
    ]

    operations = [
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
                ('record', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='workflows.record')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('record', 'version', 'extent', 'for_outsider'), name='one_form_an_edition')],
            },
        ),
    ]
