from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="LimitSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=60, verbose_name="name")),
                ("number", models.PositiveIntegerField(default=1, verbose_name="version")),
                (
                    "kind",
                    models.CharField(
                        choices=[("conducted", "Conducted emissions"), ("radiated", "Radiated emissions")],
                        max_length=20,
                        verbose_name="kind of test",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        help_text="The document, edition and table.", max_length=500, verbose_name="source"
                    ),
                ),
                (
                    "distance_m",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=5, null=True, verbose_name="distance (m)"
                    ),
                ),
                ("ac_input_only", models.BooleanField(default=False, verbose_name="AC power inputs only")),
                ("segments", models.JSONField(blank=True, default=list)),
                ("published", models.BooleanField(default=False, verbose_name="published")),
            ],
            options={
                "verbose_name": "limit set",
                "ordering": ["name", "-number"],
                "constraints": [
                    models.UniqueConstraint(fields=("name", "number"), name="one_limit_set_a_version")
                ],
            },
        ),
    ]
