"""A backup: a zip of every table as JSON lines, the stored files and the keys.

Tables are read and written through the migrations that the backup names, not through today's models.
So it can be taken before an upgrade, and restored by any later version on either database.
"""

import base64
import json
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from emclab import __version__, blobs
from labsite.processes import CannotRun
from labsite.records.transactions import one_moment

FORMAT = 1
KEYS = ("secret-key", "self-signed.p12")
# Made anew by migrating, or only about who is signed in.
_LEFT_OUT_APPS = {"auth", "axes", "contenttypes", "sessions"}
_BLOB = re.compile(r"files/[0-9a-f]{2}/([0-9a-f]{64})")


def _tables(migrations: Iterable[tuple[str, str]]) -> list[type[models.Model]]:
    apps = MigrationLoader(None).project_state(list(migrations)).apps
    return [
        one for one in apps.get_models(include_auto_created=True) if one._meta.app_label not in _LEFT_OUT_APPS
    ]


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def back_up(path: Path, *, with_files: bool = True) -> None:
    """The file appears whole or not at all, readable only by its owner."""
    if path.exists():
        raise CannotRun(f"{path} exists already. Name a new file.")
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".partial-") as draft:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            _write_tables(archive)
            # After the tables: a file is on disk before any row names it, and never changes.
            folder = settings.EMCLAB_DATA_DIR
            stored = [
                file for file in folder.glob("files/*/*") if _BLOB.fullmatch(str(file.relative_to(folder)))
            ]
            for file in [*(folder / name for name in KEYS), *(stored if with_files else ())]:
                if file.exists():
                    archive.write(file, file.relative_to(folder))
        draft.flush()
        os.fsync(draft.fileno())
        Path(draft.name).replace(path)
        # For the context manager to remove.
        Path(draft.name).touch()


def _write_tables(archive: zipfile.ZipFile) -> None:
    with one_moment():
        loader = MigrationLoader(connection)
        applied = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
        require_known(loader.applied_migrations)
        if not applied:
            raise CannotRun(f"There is no lab to back up. Is {settings.EMCLAB_DATA_DIR} its data folder?")
        for table in _tables(applied):
            with archive.open(f"tables/{table._meta.label_lower}.jsonl", "w", force_zip64=True) as lines:
                for row in table._base_manager.order_by("pk").values().iterator(chunk_size=100):
                    lines.write(json.dumps(row, default=_as_text).encode() + b"\n")
    manifest = {
        "format": FORMAT,
        "software": __version__,
        "at": timezone.now().isoformat(),
        "migrations": applied,
    }
    archive.writestr("manifest.json", json.dumps(manifest))


def require_known(migrations: Iterable[tuple[str, str]]) -> None:
    loader = MigrationLoader(None)
    replaced = {key for migration in loader.disk_migrations.values() for key in migration.replaces}
    if set(migrations) - loader.disk_migrations.keys() - replaced:
        raise CannotRun("This data was written by a later version of emclab. Install that version.")


def restore(path: Path) -> None:
    """Only into an empty database, so that nothing is ever overwritten."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            migrations = [(app, name) for app, name in manifest["migrations"]]
            require_known(migrations if manifest["format"] <= FORMAT else [("", "")])
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(f"{damaged} is damaged")
            if connection.introspection.table_names():
                raise CannotRun(
                    "The database is not empty. Restore into a new data folder or a new database."
                )
            _restore_files(archive)
            _restore_tables(archive, migrations)
    except (zipfile.BadZipFile, zlib.error, KeyError, json.JSONDecodeError) as error:
        raise CannotRun(f"{path} is not a whole backup of emclab: {error}") from None
    call_command("migrate", interactive=False, verbosity=0)


def _restore_files(archive: zipfile.ZipFile) -> None:
    for name in archive.namelist():
        if name in KEYS:
            key = settings.EMCLAB_DATA_DIR / name
            if name != "secret-key" and key.exists() and key.read_bytes() != archive.read(name):
                raise CannotRun(f"{key} is another lab's signing key. Restore into a new data folder.")
            key.write_bytes(archive.read(name))
        elif _BLOB.fullmatch(name):
            with archive.open(name) as file:
                blobs.put_file(file)


def _restore_tables(archive: zipfile.ZipFile, migrations: list[tuple[str, str]]) -> None:
    executor = MigrationExecutor(connection)
    newest = [
        key
        for key in migrations
        if not {child.key for child in executor.loader.graph.node_map[key].children if child.key[0] == key[0]}
        & set(migrations)
    ]
    executor.migrate(newest)
    tables = _tables(migrations)
    # Both databases check foreign keys at the commit, so the order of tables does not matter.
    with transaction.atomic(), connection.cursor() as cursor:
        for table in tables:
            rows = _rows(archive, table)
            while batch := list(islice(rows, 100)):
                table._base_manager.bulk_create(batch)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)


def _rows(archive: zipfile.ZipFile, table: type[models.Model]) -> Iterator[models.Model]:
    fields = {field.attname: field for field in table._meta.concrete_fields}
    for field in fields.values():
        if isinstance(field, models.DateField):
            field.auto_now = field.auto_now_add = False
    with archive.open(f"tables/{table._meta.label_lower}.jsonl") as lines:
        for line in lines:
            yield table(**{name: fields[name].to_python(value) for name, value in json.loads(line).items()})
