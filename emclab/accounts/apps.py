from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import post_migrate

_TABLE = "accounts_auditentry"
_REFUSAL = "The audit trail is append-only."
_TRIGGERS = {
    "sqlite": [
        f"CREATE TRIGGER IF NOT EXISTS audit_no_{change} BEFORE {change} ON {_TABLE} "
        f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        for change in ("update", "delete")
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$",
        f"CREATE OR REPLACE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {_TABLE} "
        "EXECUTE FUNCTION audit_refuse()",
    ],
}


def guard_audit_trail(using: str, **signal: Any) -> None:
    """Install the triggers that keep the audit trail append-only.

    This runs after every migration, since SQLite drops a table's triggers when it alters the table.
    """
    connection = connections[using]
    if _TABLE in connection.introspection.table_names():
        with connection.cursor() as cursor:
            for statement in _TRIGGERS[connection.vendor]:
                cursor.execute(statement)


class AccountsConfig(AppConfig):
    name = "emclab.accounts"

    def ready(self) -> None:
        post_migrate.connect(guard_audit_trail, sender=self)
