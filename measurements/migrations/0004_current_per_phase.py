from decimal import Decimal

import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("measurements", "0003_reasons_for_removals"),
    ]

    operations = [
        migrations.AlterField(
            model_name="eut",
            name="input_current_a",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                verbose_name="rated input current (A per phase)",
            ),
        ),
    ]
