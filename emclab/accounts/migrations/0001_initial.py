import django.contrib.auth.validators
import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="user name",
                    ),
                ),
                (
                    "full_name",
                    models.CharField(
                        blank=True, help_text="As reports print it.", max_length=150, verbose_name="full name"
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("zh-hans", "简体中文"), ("en", "English")],
                        max_length=10,
                        verbose_name="language",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="may sign in")),
                ("is_technician", models.BooleanField(default=False, verbose_name="technician")),
                ("is_qa_manager", models.BooleanField(default=False, verbose_name="QA manager")),
                ("is_administrator", models.BooleanField(default=False, verbose_name="administrator")),
                ("totp_secret", models.CharField(blank=True, max_length=64)),
                ("totp_step", models.BigIntegerField(default=0)),
            ],
            options={
                "verbose_name": "user",
                "ordering": ["username"],
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                ("address", models.TextField(blank=True, max_length=500, verbose_name="address")),
                ("contact", models.CharField(blank=True, max_length=200, verbose_name="contact")),
            ],
            options={
                "verbose_name": "customer",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Lab",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=200, verbose_name="lab name")),
                ("address", models.TextField(blank=True, max_length=500, verbose_name="address")),
                (
                    "english_name",
                    models.CharField(
                        blank=True,
                        help_text="Where it differs.",
                        max_length=200,
                        verbose_name="lab name in English",
                    ),
                ),
                (
                    "english_address",
                    models.TextField(blank=True, max_length=500, verbose_name="address in English"),
                ),
                (
                    "web_address",
                    models.URLField(
                        blank=True,
                        help_text="At which customers reach this server. Mail and the reports' QR codes point to it.",
                        verbose_name="web address",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("zh-hans", "简体中文"), ("en", "English")],
                        default="en",
                        max_length=10,
                        verbose_name="the lab's language",
                    ),
                ),
                (
                    "three_signatures",
                    models.BooleanField(
                        default=False,
                        help_text="One QA manager reviews a session, and another approves it.",
                        verbose_name="three signatures",
                    ),
                ),
                ("pictures", models.JSONField(blank=True, default=dict)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("actor", models.CharField(max_length=150)),
                ("purpose", models.CharField(max_length=200)),
                ("reason", models.TextField(blank=True)),
                ("record_type", models.CharField(max_length=100)),
                ("record_id", models.CharField(max_length=128)),
                ("belongs_to", models.CharField(blank=True, db_index=True, max_length=50)),
                (
                    "before",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True),
                ),
                (
                    "after",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True),
                ),
                ("sha256", models.CharField(max_length=64)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="user",
            name="customer",
            field=models.ForeignKey(
                blank=True,
                help_text="Only for a customer's own account. It sees that customer's issued reports, and no more.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="users",
                to="accounts.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("customer", None),
                    models.Q(("is_administrator", False), ("is_qa_manager", False), ("is_technician", False)),
                    _connector="OR",
                ),
                name="customers_hold_no_lab_role",
                violation_error_message="A customer's account cannot also hold a role in the lab.",
            ),
        ),
    ]
