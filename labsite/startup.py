"""What the commands that work on a lab do first."""

import os
import socket
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from emclab.refusals import Refusal
from labsite.processes import CannotRun

EVERY_ADDRESS = ("0.0.0.0", "::")
# Celery's warning is about pickled messages, and pyHanko's about a kind of key; emclab uses neither.
HARMLESS_WARNINGS = ("You're running the worker with superuser", "DSA is deprecated")


def open_lab() -> None:
    """Set Django up on the lab's data folder."""
    # The database and the uploads are as private as the keys.
    os.umask(0o077)
    os.environ["DJANGO_SETTINGS_MODULE"] = "labsite.settings"
    os.environ.setdefault("PYTHONWARNINGS", ",".join(f"ignore:{start}" for start in HARMLESS_WARNINGS))
    django.setup()


def prepare(host: str) -> None:
    """Open the lab and make it ready to serve at `host`: migrate its database, and try its signing key."""
    _allow_host(host)
    open_lab()
    _migrate()
    _warn_if_unable_to_sign()


def _allow_host(host: str) -> None:
    own_name = socket.gethostname() if host in EVERY_ADDRESS else _in_url(host)
    configured_names = [name for name in os.environ.get("EMCLAB_ALLOWED_HOSTS", "").split(",") if name]
    os.environ["EMCLAB_ALLOWED_HOSTS"] = ",".join([own_name, *configured_names])


def _migrate() -> None:
    """Apply any pending migrations, after a backup unless the database is new."""
    from labsite.health import pending_migrations
    from labsite.records import archive

    applied_migrations = MigrationLoader(connection).applied_migrations
    archive.require_known(applied_migrations)
    if pending_migrations():
        if applied_migrations:
            path = settings.EMCLAB_DATA_DIR / f"before-upgrade-{timezone.now():%Y%m%dT%H%M%S}.zip"
            archive.back_up(path, with_files=False)
            print(f"Backed up the database to {path}", flush=True)
        call_command("migrate", interactive=False, verbosity=0)


def _warn_if_unable_to_sign() -> None:
    from reports.keys import signing_key

    try:
        signing_key()
    except Refusal as refusal:
        # Testing can go on. Only the issuing has to wait.
        print(f"No report can be issued. {refusal}", file=sys.stderr, flush=True)


def address(listener: socket.socket) -> str:
    """Return the URL at which a browser on this machine reaches the listener."""
    host, port = listener.getsockname()[:2]
    if host in EVERY_ADDRESS:
        host = "127.0.0.1"
    return f"http://{_in_url(host)}:{port}"


def exit_status(main: Callable[[], int | None], *, when_interrupted: int = 0) -> int:
    """Run `main` and return the exit status. An expected failure prints its message, and gives 1."""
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
    """Make a command open the lab first, and turn its failures into an exit status.

    The command can import models only inside itself, once Django is set up.
    """

    def open_lab_and_run(options: Namespace) -> int:
        open_lab()
        return command(options)

    def run(options: Namespace) -> int:
        return exit_status(partial(open_lab_and_run, options), when_interrupted=130)

    return run


def _in_url(host: str) -> str:
    """Return the host as a URL writes it, with an IPv6 address in brackets."""
    return f"[{host}]" if ":" in host else host
