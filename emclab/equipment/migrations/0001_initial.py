import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ColumnChoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("fingerprint", models.CharField(max_length=128, unique=True)),
                ("picked", models.JSONField()),
            ],
            options={
                "verbose_name": "saved columns",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("site", "Site"),
                            ("generator", "Generator"),
                            ("antenna", "Antenna"),
                            ("mains_network", "Mains network"),
                            ("coupling_network", "Coupling network"),
                            ("attenuator", "Attenuator"),
                            ("preamplifier", "Preamplifier"),
                            ("cable", "Cable"),
                            ("receiver", "Receiver"),
                            ("other", "Other instrument"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="As the lab calls it.", max_length=100, unique=True, verbose_name="name"
                    ),
                ),
                ("model", models.CharField(blank=True, max_length=200, verbose_name="maker and model")),
                ("serial_number", models.CharField(blank=True, max_length=100, verbose_name="serial number")),
                ("in_use", models.BooleanField(default=True, verbose_name="in use")),
            ],
            options={
                "verbose_name": "instrument",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "certificate",
                    models.CharField(max_length=100, verbose_name="certificate or record number"),
                ),
                ("issuer", models.CharField(blank=True, max_length=200, verbose_name="issued by")),
                ("calibrated_on", models.DateField(verbose_name="calibrated on")),
                (
                    "valid_until",
                    models.DateField(help_text="The last day on which it holds.", verbose_name="valid until"),
                ),
                (
                    "sense",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("loss", "A loss or factor: added to the reading"),
                            ("gain", "A gain or S21: taken off the reading"),
                        ],
                        max_length=4,
                        verbose_name="the table's values are",
                    ),
                ),
                ("table_sha256", models.CharField(blank=True, max_length=64)),
                ("files", models.JSONField(blank=True, default=dict)),
                ("own_check", models.CharField(blank=True, max_length=40)),
                ("verdict", models.CharField(blank=True, max_length=20, verbose_name="verdict")),
                ("distance_m", models.FloatField(blank=True, null=True)),
                ("outcome", models.JSONField(blank=True, default=dict)),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calibrations",
                        to="equipment.instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "calibration",
                "ordering": ["-calibrated_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Setup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                (
                    "u_lab_db",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="The lab's expanded uncertainty with this set-up, for emissions.",
                        max_digits=4,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="U_lab (dB)",
                    ),
                ),
                (
                    "u_cispr_db",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="The reference uncertainty of CISPR 16-4-2.",
                        max_digits=4,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="U_cispr (dB)",
                    ),
                ),
                ("in_use", models.BooleanField(default=True, verbose_name="in use")),
                (
                    "instruments",
                    models.ManyToManyField(
                        related_name="setups", to="equipment.instrument", verbose_name="instruments"
                    ),
                ),
            ],
            options={
                "verbose_name": "set-up",
                "ordering": ["name"],
            },
        ),
    ]
