"""What `emclab doctor` and the health route look at."""

import shutil
import tempfile
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from emclab.jobs.models import QUEUES, Pulse
from reports import fonts, keys

SILENT_FOR_AT_MOST = timedelta(seconds=30)
RENEW_WITHIN = timedelta(days=30)
GIGABYTE = 2**30


@dataclass(frozen=True)
class Condition:
    # "ok", "warning" or "fault"
    state: str
    detail: str


def pending_migrations() -> bool:
    """Return whether the database lacks any migration."""
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _check_database() -> Condition:
    if pending_migrations():
        return Condition("fault", "It is not migrated. Run emclab serve.")
    return Condition("ok", connection.display_name)


def _check_broker() -> Condition:
    with current_app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        return Condition("ok", str(broker.transport.driver_type))


def _check_worker(queue: str) -> Condition:
    pulse = Pulse.objects.filter(queue=queue).first()
    if pulse is None or timezone.now() - pulse.at > SILENT_FOR_AT_MOST:
        return Condition("fault", "Silent: its worker, the scheduler or the broker is down.")
    return Condition("ok", f"Heard from at {timezone.localtime(pulse.at):%H:%M:%S}")


def _check_fonts() -> Condition:
    if all(fonts.has_glyph(character) for character in "Aµ电源测试"):
        return Condition("ok", "Latin and Chinese")
    return Condition("fault", "No Chinese font. Install fonts-noto-cjk.")


def _check_disk() -> Condition:
    with tempfile.TemporaryFile(dir=settings.EMCLAB_DATA_DIR, buffering=0) as probe:
        probe.write(b"x")
    free_gb = shutil.disk_usage(settings.EMCLAB_DATA_DIR).free / GIGABYTE
    if free_gb < 0.1:
        state = "fault"
    elif free_gb < 1:
        state = "warning"
    else:
        state = "ok"
    return Condition(state, f"{free_gb:.1f} GB free")


def _check_certificate() -> Condition:
    key = keys.signing_key()
    valid_until = key.certificate.not_valid_after_utc
    state = "warning" if valid_until - timezone.now() < RENEW_WITHIN else "ok"
    return Condition(state, f"{key.subject}, until {valid_until:%Y-%m-%d}")


PARTS: Mapping[str, Callable[[], Condition]] = {
    "database": _check_database,
    "broker": _check_broker,
    **{f"{queue}-worker": partial(_check_worker, queue) for queue in QUEUES},
    "fonts": _check_fonts,
    "disk": _check_disk,
    "certificate": _check_certificate,
}


def examine(only: Collection[str] = ()) -> dict[str, Condition]:
    """Return the condition of each part that is named, or of every part if none is."""
    names = only or PARTS
    return {name: _examine_part(name) for name in names}


def _examine_part(name: str) -> Condition:
    if name not in PARTS:
        return Condition("fault", f"There is no such part. Choose from {', '.join(PARTS)}.")
    try:
        return PARTS[name]()
    except Exception as error:
        return Condition("fault", " ".join(str(error).split()))


def is_sound(conditions: Mapping[str, Condition]) -> bool:
    return all(condition.state != "fault" for condition in conditions.values())
