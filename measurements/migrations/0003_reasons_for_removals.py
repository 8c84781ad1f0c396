"""Gives each test that version 0.1.0 removed its reason, port and sample, from the audit trail."""

from typing import Any

from django.db import migrations


def fill_in(apps: Any, schema_editor: Any) -> None:
    trail = apps.get_model("accounts", "AuditEntry").objects.order_by("pk")

    def last(model: str, pk: int | None, field: str) -> Any:
        entries = trail.filter(record_type=f"measurements.{model}", record_id=str(pk))
        return entries.filter(after__has_key=field).last()

    def value(model: str, pk: int | None, field: str) -> Any:
        entry = last(model, pk, field)
        return entry.after[field] if entry else None

    for test in apps.get_model("measurements", "Test").objects.filter(removed=True):
        removal = last("test", test.pk, "removed")
        test.removal = {
            "reason": removal.reason if removal else "",
            "port_name": value("port", value("test", test.pk, "port"), "name") or "",
            "sample": value("sample", value("test", test.pk, "sample"), "serial_number") or "",
        }
        test.save(update_fields=["removal"])


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial"), ("measurements", "0002_proven_passes")]

    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
