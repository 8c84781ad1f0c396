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
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _database() -> Condition:
    if pending_migrations():
        return Condition("fault", "It is not migrated. Run emclab serve.")
    return Condition("ok", connection.display_name)


def _broker() -> Condition:
    with current_app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        return Condition("ok", str(broker.transport.driver_type))


def _worker(queue: str) -> Condition:
    pulse = Pulse.objects.filter(queue=queue).first()
    if pulse is None or timezone.now() - pulse.at > SILENT_FOR_AT_MOST:
        return Condition("fault", "Silent: its worker, the scheduler or the broker is down.")
    return Condition("ok", f"Heard from at {timezone.localtime(pulse.at):%H:%M:%S}")


def _fonts() -> Condition:
    if all(map(fonts.has_glyph, "Aµ电源测试")):
        return Condition("ok", "Latin and Chinese")
    return Condition("fault", "No Chinese font. Install fonts-noto-cjk.")


def _disk() -> Condition:
    with tempfile.TemporaryFile(dir=settings.EMCLAB_DATA_DIR, buffering=0) as probe:
        probe.write(b"x")
    free = shutil.disk_usage(settings.EMCLAB_DATA_DIR).free / GIGABYTE
    return Condition("fault" if free < 0.1 else "warning" if free < 1 else "ok", f"{free:.1f} GB free")


def _certificate() -> Condition:
    key = keys.signing_key()
    end = key.certificate.not_valid_after_utc
    return Condition(
        "warning" if end - timezone.now() < RENEW_WITHIN else "ok", f"{key.subject}, until {end:%Y-%m-%d}"
    )


PARTS: Mapping[str, Callable[[], Condition]] = {
    "database": _database,
    "broker": _broker,
    **{f"{queue}-worker": partial(_worker, queue) for queue in QUEUES},
    "fonts": _fonts,
    "disk": _disk,
    "certificate": _certificate,
}


def examine(only: Collection[str] = ()) -> dict[str, Condition]:
    return {name: _condition(name) for name in only or PARTS}


def _condition(name: str) -> Condition:
    if name not in PARTS:
        return Condition("fault", f"There is no such part. Choose from {', '.join(PARTS)}.")
    try:
        return PARTS[name]()
    except Exception as error:
        return Condition("fault", " ".join(str(error).split()))


def is_sound(found: Mapping[str, Condition]) -> bool:
    return all(condition.state != "fault" for condition in found.values())
