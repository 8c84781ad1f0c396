import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import emclab.reports.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("equipment", "0001_initial"),
        ("measurements", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DraftPdf",
            fields=[
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="draft_pdf",
                        serialize=False,
                        to="measurements.session",
                    ),
                ),
                ("data_version", models.PositiveIntegerField()),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("serial", models.PositiveIntegerField()),
                ("revision", models.PositiveSmallIntegerField(default=1)),
                (
                    "token",
                    models.CharField(default=emclab.reports.models.new_token, max_length=32, unique=True),
                ),
                ("product", models.CharField(max_length=500)),
                ("verdict", models.CharField(max_length=20, verbose_name="verdict")),
                ("partial", models.BooleanField(verbose_name="partial report")),
                ("covers_standard", models.BooleanField()),
                ("approved_at", models.DateTimeField()),
                ("snapshot", models.JSONField()),
                ("snapshot_sha256", models.CharField(max_length=64)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="accounts.customer",
                    ),
                ),
                ("instruments", models.ManyToManyField(related_name="reports", to="equipment.instrument")),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="measurements.session",
                    ),
                ),
            ],
            options={
                "verbose_name": "report",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="SignedPdf",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(max_length=64)),
                ("signer", models.TextField()),
                ("self_signed", models.BooleanField()),
                ("issued_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "report",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="pdf", to="reports.report"
                    ),
                ),
            ],
            options={
                "verbose_name": "signed PDF",
            },
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "report",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawal",
                        to="reports.report",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "withdrawal",
            },
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.UniqueConstraint(
                fields=("year", "serial", "revision"), name="report_numbers_differ"
            ),
        ),
    ]
