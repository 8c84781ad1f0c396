"""What `emclab serve` and `emclab demo` do before their processes start."""

import os
import socket
import sys
from collections.abc import Callable

import django
from django.core.management import call_command
from django.db import OperationalError

from emclab.labsite.processes import CannotRun
from emclab.refusals import Refusal

EVERY_ADDRESS = ("0.0.0.0", "::")
# Celery's concerns pickled messages, and pyHanko's a kind of key; emclab uses neither.
HARMLESS_WARNINGS = ("You're running the worker with superuser", "DSA is deprecated")


def prepare(host: str) -> None:
    # The database and the uploads are as private as the keys.
    os.umask(0o077)
    os.environ["DJANGO_SETTINGS_MODULE"] = "emclab.labsite.settings"
    os.environ.setdefault("PYTHONWARNINGS", ",".join(f"ignore:{start}" for start in HARMLESS_WARNINGS))
    names = [socket.gethostname()] if host in EVERY_ADDRESS else [_in_url(host)]
    os.environ["EMCLAB_ALLOWED_HOSTS"] = ",".join([*names, os.environ.get("EMCLAB_ALLOWED_HOSTS", "")]).strip(
        ","
    )
    try:
        django.setup()
        call_command("migrate", interactive=False, verbosity=0)
    except OSError as error:
        raise CannotRun(f"The data folder cannot be used: {error}") from None
    except OperationalError as error:
        raise CannotRun(f"The database cannot be reached: {error}") from None
    from emclab.reports.keys import signing_key

    signing_key()


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{'127.0.0.1' if host in EVERY_ADDRESS else _in_url(host)}:{port}"


def exit_status(main: Callable[[], None], *, when_interrupted: int = 0) -> int:
    try:
        main()
    except KeyboardInterrupt:
        return when_interrupted
    except (CannotRun, Refusal) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host
