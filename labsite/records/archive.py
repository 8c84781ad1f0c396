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
from django.db.migrations.graph import MigrationGraph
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
_FROM_LATER_VERSION = "This data was written by a later version of emclab. Install that version."


def _tables(migrations: Iterable[tuple[str, str]]) -> list[type[models.Model]]:
    """Return the models that a backup holds, as they are after these migrations."""
    apps = MigrationLoader(None).project_state(list(migrations)).apps
    all_models = apps.get_models(include_auto_created=True)
    return [model for model in all_models if model._meta.app_label not in _LEFT_OUT_APPS]


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def back_up(path: Path, *, with_files: bool = True) -> None:
    """Write a backup to a new file. It appears whole or not at all, readable only by its owner."""
    if path.exists():
        raise CannotRun(f"{path} exists already. Name a new file.")
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".partial-") as draft:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            _write_tables(archive)
            # After the tables: a file is on disk before any row names it, and never changes.
            _write_files(archive, with_stored_files=with_files)
        draft.flush()
        os.fsync(draft.fileno())
        Path(draft.name).replace(path)
        # The context manager expects a file of this name to remove.
        Path(draft.name).touch()


def _write_files(archive: zipfile.ZipFile, *, with_stored_files: bool) -> None:
    folder = settings.EMCLAB_DATA_DIR
    paths = [folder / name for name in KEYS]
    if with_stored_files:
        for path in folder.glob("files/*/*"):
            if _BLOB.fullmatch(str(path.relative_to(folder))):
                paths.append(path)
    for path in paths:
        if path.exists():
            archive.write(path, path.relative_to(folder))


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
    """Refuse data that has migrations which this version of emclab does not know."""
    loader = MigrationLoader(None)
    known_migrations = set(loader.disk_migrations)
    for migration in loader.disk_migrations.values():
        known_migrations.update(migration.replaces)
    if not known_migrations.issuperset(migrations):
        raise CannotRun(_FROM_LATER_VERSION)


def restore(path: Path) -> None:
    """Restore a backup and migrate it. The database must be empty, so that nothing is ever overwritten."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            migrations = [(app, name) for app, name in manifest["migrations"]]
            if manifest["format"] > FORMAT:
                raise CannotRun(_FROM_LATER_VERSION)
            require_known(migrations)
            damaged_name = archive.testzip()
            if damaged_name:
                raise zipfile.BadZipFile(f"{damaged_name} is damaged")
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
            path = settings.EMCLAB_DATA_DIR / name
            key = archive.read(name)
            # Opening the empty lab has made a secret key, so that one is always replaced.
            if name != "secret-key" and path.exists() and path.read_bytes() != key:
                raise CannotRun(f"{path} is another lab's signing key. Restore into a new data folder.")
            path.write_bytes(key)
        elif _BLOB.fullmatch(name):
            with archive.open(name) as file:
                blobs.put_file(file)


def _restore_tables(archive: zipfile.ZipFile, migrations: list[tuple[str, str]]) -> None:
    executor = MigrationExecutor(connection)
    executor.migrate(_newest_of_each_app(migrations, executor.loader.graph))
    tables = _tables(migrations)
    # Both databases check foreign keys at the commit, so the order of tables does not matter.
    with transaction.atomic(), connection.cursor() as cursor:
        for table in tables:
            rows = _read_rows(archive, table)
            while batch := list(islice(rows, 100)):
                table._base_manager.bulk_create(batch)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)


def _newest_of_each_app(migrations: list[tuple[str, str]], graph: MigrationGraph) -> list[tuple[str, str]]:
    """Return those of the migrations that no other of them follows in the same app."""
    newest_migrations = []
    for app, name in migrations:
        children = graph.node_map[app, name].children
        is_followed = any(child.key[0] == app and child.key in migrations for child in children)
        if not is_followed:
            newest_migrations.append((app, name))
    return newest_migrations


def _read_rows(archive: zipfile.ZipFile, table: type[models.Model]) -> Iterator[models.Model]:
    fields = {field.attname: field for field in table._meta.concrete_fields}
    # Otherwise saving would put the present time in place of the stored one.
    for field in fields.values():
        if isinstance(field, models.DateField):
            field.auto_now = field.auto_now_add = False
    with archive.open(f"tables/{table._meta.label_lower}.jsonl") as lines:
        for line in lines:
            values = {name: fields[name].to_python(value) for name, value in json.loads(line).items()}
            yield table(**values)
