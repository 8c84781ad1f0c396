from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import emclab.measurements.models.session


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("equipment", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Eut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("maker", models.CharField(max_length=200, verbose_name="maker")),
                ("model", models.CharField(max_length=200, verbose_name="model")),
                ("description", models.CharField(blank=True, max_length=500, verbose_name="description")),
                (
                    "input_voltage_v",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="rated input voltage (V)",
                    ),
                ),
                (
                    "input_current_a",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="rated input current (A a phase)",
                    ),
                ),
                (
                    "input_power_w",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="rated active input power (W)",
                    ),
                ),
                (
                    "phases",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Single-phase or DC"), (3, "Three-phase")],
                        default=1,
                        verbose_name="phases",
                    ),
                ),
                ("output_rating", models.CharField(blank=True, max_length=200, verbose_name="rated output")),
                (
                    "emission_class",
                    models.CharField(
                        blank=True,
                        choices=[("A", "A"), ("B", "B")],
                        help_text="Testing under YD/T 983 needs the class and the three input ratings.",
                        max_length=1,
                        verbose_name="emission class",
                    ),
                ),
                (
                    "is_ups",
                    models.BooleanField(
                        default=False,
                        help_text="A UPS is tested with and without mains (5.4.2).",
                        verbose_name="UPS",
                    ),
                ),
                (
                    "secondary_output",
                    models.CharField(
                        blank=True,
                        choices=[("dc", "DC"), ("ac", "AC")],
                        help_text="An uninterruptible DC or AC supply must also meet the special criteria of 7.2.4.",
                        max_length=2,
                        verbose_name="secondary output",
                    ),
                ),
                ("balanced", models.BooleanField(default=False, verbose_name="balanced three-phase load")),
                ("portable", models.BooleanField(default=False, verbose_name="portable")),
                (
                    "special_wave_shape",
                    models.BooleanField(
                        default=False,
                        help_text="Figure 13. These three set the harmonic class (6.1.1).",
                        verbose_name="input current has the special wave shape",
                    ),
                ),
                (
                    "contributors",
                    models.ManyToManyField(editable=False, related_name="+", to=settings.AUTH_USER_MODEL),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="euts",
                        to="accounts.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "EUT",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Port",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("ac_power", "AC power"),
                            ("dc_power", "DC power"),
                            ("indoor_telecom", "Indoor telecom (signal or control)"),
                            ("outdoor_telecom", "Outdoor telecom (signal or control)"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                ("is_output", models.BooleanField(default=False, verbose_name="power output")),
                (
                    "lines",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means L, N; or L1, L2, L3, N with three phases; or +, - for DC.",
                        max_length=100,
                        verbose_name="lines",
                    ),
                ),
                (
                    "cable_length_m",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="As the product's manual allows. Empty means any length.",
                        max_digits=8,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="longest cable (m)",
                    ),
                ),
                (
                    "external_network",
                    models.BooleanField(default=True, verbose_name="reaches an external network"),
                ),
                ("internal", models.BooleanField(default=False, verbose_name="only joins units of this EUT")),
                (
                    "interface",
                    models.CharField(
                        blank=True,
                        help_text="Such as RS-485. Of control ports with the same interface, one is tested (7.1.2).",
                        max_length=100,
                        verbose_name="interface",
                    ),
                ),
                (
                    "eut",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ports",
                        to="measurements.eut",
                    ),
                ),
            ],
            options={
                "verbose_name": "port",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Sample",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("serial_number", models.CharField(max_length=100, verbose_name="serial number")),
                (
                    "condition",
                    models.CharField(blank=True, max_length=200, verbose_name="condition on receipt"),
                ),
                ("received_on", models.DateField(blank=True, null=True, verbose_name="received on")),
                (
                    "eut",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="samples",
                        to="measurements.eut",
                    ),
                ),
            ],
            options={
                "verbose_name": "sample",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("table", models.CharField(max_length=40)),
                ("values", models.JSONField(blank=True)),
                (
                    "sample",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="entries",
                        to="measurements.sample",
                    ),
                ),
            ],
            options={
                "verbose_name": "entry",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Session",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "series_production",
                    models.BooleanField(
                        default=False,
                        help_text="Judge the samples together as series production (5.3), not each alone.",
                        verbose_name="batch assessment",
                    ),
                ),
                (
                    "scope",
                    models.JSONField(
                        default=emclab.measurements.models.session.whole_standard, verbose_name="scope"
                    ),
                ),
                ("limit_sets", models.JSONField(blank=True, default=list, verbose_name="further limit sets")),
                (
                    "decision_rule",
                    models.CharField(
                        choices=[
                            ("simple", "Simple acceptance"),
                            ("cispr", "CISPR 16-4-2"),
                            ("guard_band", "Guard band"),
                        ],
                        default="simple",
                        help_text="For emission levels. Other results are compared with their limits as measured.",
                        max_length=20,
                        verbose_name="decision rule",
                    ),
                ),
                (
                    "guard_band_db",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Empty means each set-up's U_lab.",
                        max_digits=4,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="guard band (dB)",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("zh-hans", "简体中文"), ("en", "English"), ("both", "Chinese and English")],
                        default="en",
                        max_length=10,
                        verbose_name="language of the report",
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the lab.",
                        max_length=300,
                        verbose_name="place of testing",
                    ),
                ),
                (
                    "customer_data",
                    models.CharField(
                        blank=True,
                        help_text="The report names the EUT's description and ratings as theirs, and this too.",
                        max_length=500,
                        verbose_name="further data from the customer",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100, verbose_name="order reference")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("in_review", "In review"),
                            ("approved", "Approved"),
                            ("issued", "Issued"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("data_version", models.PositiveIntegerField(default=0)),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="opened")),
                ("search_text", models.TextField(blank=True)),
                (
                    "contributors",
                    models.ManyToManyField(editable=False, related_name="+", to=settings.AUTH_USER_MODEL),
                ),
                (
                    "eut",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="measurements.eut",
                        verbose_name="EUT",
                    ),
                ),
                (
                    "samples",
                    models.ManyToManyField(
                        related_name="sessions", to="measurements.sample", verbose_name="samples"
                    ),
                ),
            ],
            options={
                "verbose_name": "session",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Omission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("kind", models.CharField(max_length=40, verbose_name="kind of test")),
                (
                    "mode",
                    models.CharField(
                        choices=[("normal", "Normal supply"), ("battery", "Without mains")],
                        default="normal",
                        max_length=10,
                        verbose_name="mode",
                    ),
                ),
                (
                    "waiver",
                    models.BooleanField(
                        default=False,
                        help_text="The standard allows that (Table 9, note 4), so the report's scope stays whole.",
                        verbose_name="waived: no coupling network fits this port",
                    ),
                ),
                ("reason", models.TextField(max_length=1000, verbose_name="reason")),
                (
                    "port",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="omissions",
                        to="measurements.port",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="omissions",
                        to="measurements.session",
                    ),
                ),
            ],
            options={
                "verbose_name": "omitted test",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Test",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("kind", models.CharField(max_length=40, verbose_name="kind of test")),
                (
                    "mode",
                    models.CharField(
                        choices=[("normal", "Normal supply"), ("battery", "Without mains")],
                        default="normal",
                        max_length=10,
                        verbose_name="mode",
                    ),
                ),
                (
                    "modification",
                    models.TextField(
                        blank=True,
                        help_text="What was changed in the unit.",
                        max_length=2000,
                        verbose_name="modification",
                    ),
                ),
                ("tested_on", models.DateField(verbose_name="test date")),
                (
                    "input_voltage_v",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="The standard asks for the nominal voltage.",
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="input voltage (V)",
                    ),
                ),
                (
                    "load",
                    models.CharField(
                        blank=True,
                        help_text="Resistive, unless the product's manual says otherwise.",
                        max_length=200,
                        verbose_name="load",
                    ),
                ),
                (
                    "setup",
                    models.TextField(
                        help_text="Enough for another lab to repeat it.",
                        max_length=4000,
                        verbose_name="set-up and cable arrangement",
                    ),
                ),
                ("equipment", models.JSONField(blank=True, default=dict)),
                ("settings", models.JSONField(blank=True, default=dict)),
                ("approved_input_hash", models.CharField(blank=True, max_length=64)),
                ("removed", models.BooleanField(default=False, verbose_name="removed")),
                (
                    "equipment_setup",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tests",
                        to="equipment.setup",
                        verbose_name="equipment set-up",
                    ),
                ),
                (
                    "port",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="tests",
                        to="measurements.port",
                    ),
                ),
                (
                    "retest_of",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retests",
                        to="measurements.test",
                    ),
                ),
                (
                    "sample",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="tests",
                        to="measurements.sample",
                        verbose_name="sample",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tests",
                        to="measurements.session",
                    ),
                ),
            ],
            options={
                "verbose_name": "test",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="RowKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=40)),
                (
                    "entry",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="measurements.entry",
                    ),
                ),
                (
                    "test",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="row_keys",
                        to="measurements.test",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Photo",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("sha256", models.CharField(max_length=64)),
                ("caption", models.CharField(blank=True, max_length=300, verbose_name="description")),
                (
                    "test",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="photos",
                        to="measurements.test",
                    ),
                ),
            ],
            options={
                "verbose_name": "photo",
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="entry",
            name="test",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="entries", to="measurements.test"
            ),
        ),
        migrations.CreateModel(
            name="AwaitedRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("table", models.CharField(max_length=40)),
                ("key", models.CharField(max_length=40, unique=True)),
                ("values", models.JSONField()),
                ("origin", models.JSONField()),
                (
                    "sample",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="measurements.sample",
                    ),
                ),
                (
                    "test",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="awaited_rows",
                        to="measurements.test",
                    ),
                ),
            ],
            options={
                "verbose_name": "row awaiting a final",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("sha256", models.CharField(max_length=64)),
                ("size_bytes", models.PositiveBigIntegerField()),
                (
                    "read_as",
                    models.CharField(
                        choices=[("trace", "Trace"), ("table", "Table"), ("waveform", "Waveform")],
                        default="trace",
                        max_length=20,
                    ),
                ),
                ("arrays_sha256", models.CharField(blank=True, max_length=64)),
                ("contents", models.JSONField()),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="measurements.session",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "upload",
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="entry",
            name="source",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="measurements.upload",
            ),
        ),
        migrations.AddConstraint(
            model_name="port",
            constraint=models.UniqueConstraint(
                fields=("eut", "name"),
                name="port_names_differ",
                violation_error_message="This EUT already has a port of that name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="sample",
            constraint=models.UniqueConstraint(
                fields=("eut", "serial_number"),
                name="serial_numbers_differ",
                violation_error_message="This EUT already has a sample with that serial number.",
            ),
        ),
        migrations.AddConstraint(
            model_name="rowkey",
            constraint=models.UniqueConstraint(fields=("test", "key"), name="one_row_a_key"),
        ),
    ]
