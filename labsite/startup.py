"""What the commands that work on a lab do first."""

import os
import socket
import sys
from argparse import Namespace
from collections.abc import Callable

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from emclab.refusals import Refusal
from labsite.processes import CannotRun

EVERY_ADDRESS = ("0.0.0.0", "::")
# Celery's concerns pickled messages, and pyHanko's a kind of key; emclab uses neither.
HARMLESS_WARNINGS = ("You're running the worker with superuser", "DSA is deprecated")


def open_lab() -> None:
    # The database and the uploads are as private as the keys.
    os.umask(0o077)
    os.environ["DJANGO_SETTINGS_MODULE"] = "labsite.settings"
    os.environ.setdefault("PYTHONWARNINGS", ",".join(f"ignore:{start}" for start in HARMLESS_WARNINGS))
    django.setup()


def prepare(host: str) -> None:
    names = [socket.gethostname()] if host in EVERY_ADDRESS else [_in_url(host)]
    names += filter(None, os.environ.get("EMCLAB_ALLOWED_HOSTS", "").split(","))
    os.environ["EMCLAB_ALLOWED_HOSTS"] = ",".join(names)
    open_lab()
    from labsite.health import pending_migrations
    from labsite.records import archive
    from reports.keys import signing_key

    applied = MigrationLoader(connection).applied_migrations
    archive.require_known(applied)
    if pending_migrations():
        if applied:
            path = settings.EMCLAB_DATA_DIR / f"before-upgrade-{timezone.now():%Y%m%dT%H%M%S}.zip"
            archive.back_up(path, with_files=False)
            print(f"Backed up the database to {path}", flush=True)
        call_command("migrate", interactive=False, verbosity=0)
    try:
        signing_key()
    except Refusal as unusable:
        # Testing can go on. Only the issuing has to wait.
        print(f"No report can be issued. {unusable}", file=sys.stderr, flush=True)


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{'127.0.0.1' if host in EVERY_ADDRESS else _in_url(host)}:{port}"


def exit_status(main: Callable[[], int | None], *, when_interrupted: int = 0) -> int:
    try:
        return main() or 0
    except KeyboardInterrupt:
        return when_interrupted
    except (CannotRun, Refusal) as error:
        print(error, file=sys.stderr)
    except OSError as error:
        print(f"A file or the data folder cannot be used: {error}", file=sys.stderr)
    except OperationalError as error:
        print(f"The database cannot be used: {error}", file=sys.stderr)
    return 1


def on_lab(command: Callable[[Namespace], int]) -> Callable[[Namespace], int]:
    """Models can be imported only inside the command, once Django is set up."""

    def opened(options: Namespace) -> int:
        open_lab()
        return command(options)

    return lambda options: exit_status(lambda: opened(options), when_interrupted=130)


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host
