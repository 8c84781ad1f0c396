"""Runs the web server and the workers as child processes, and stops them together."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import TracebackType
from typing import Self

PR_SET_PDEATHSIG = 1
STOP_WITHIN_S = 10
# A process that dies younger than this will not do better a second time.
RESTART_IF_OLDER_S = 20
# A throw-away lab must never touch a real lab's database, queue, mail or signing key.
REAL_LAB_SETTINGS = (
    "DATABASE_URL",
    "REDIS_URL",
    "EMCLAB_SIGNING_KEY",
    "EMCLAB_SIGNING_PASSWORD",
    "EMCLAB_TIME_STAMP_URL",
    "EMAIL_URL",
)


class CannotRun(Exception):
    pass


@dataclass(frozen=True)
class Command:
    name: str
    arguments: Sequence[str]
    pass_fds: Sequence[int] = ()

    @property
    def argv(self) -> list[str]:
        # -P: a folder in the working directory must not stand in for an installed package.
        return [sys.executable, "-P", "-m", *self.arguments]


_CELERY = ["celery", "--quiet", "--app", "labsite.celery"]
SCHEDULER = Command("scheduler", [*_CELERY, "beat"])


def worker(queue: str, *options: str) -> Command:
    celery = [*_CELERY, "worker", "--pool", "solo"]
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    return Command(
        f"{queue} worker", [*celery, *alone, "--queues", queue, "--hostname", f"{queue}@%h", *options]
    )


def workers() -> list[Command]:
    return [worker("evaluate", "--beat"), worker("report")]


def listen(host: str, port: int) -> socket.socket:
    """Bound here and handed to the web server, so that a port in use is reported before anything starts."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise CannotRun(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port.") from None


def web_server(listener: socket.socket) -> Command:
    gunicorn = ["gunicorn", "labsite.wsgi", "--bind", f"fd://{listener.fileno()}", "--preload"]
    size = ["--workers", "2", "--threads", "4", "--timeout", "120", "--graceful-timeout", "5"]
    return Command(
        "web server", [*gunicorn, *size, "--log-level", "warning", "--no-control-socket"], [listener.fileno()]
    )


def _stop_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


class Supervisor:
    def __init__(self) -> None:
        self._running: list[tuple[Command, subprocess.Popen[bytes], float]] = []

    def __enter__(self) -> Self:
        # Set even where the shell that started this ignores Ctrl-C, as it does for a background job.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.SIG_IGN)
        for _command, process, _since in self._running:
            process.terminate()
        deadline = time.monotonic() + STOP_WITHIN_S
        for _command, process, _since in self._running:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
            _kill_group(process)

    def start(self, *commands: Command) -> None:
        for command in commands:
            process = subprocess.Popen(
                command.argv,
                stdin=subprocess.DEVNULL,
                pass_fds=command.pass_fds,
                start_new_session=True,
                preexec_fn=_stop_with_parent,
            )
            self._running.append((command, process, time.monotonic()))

    def watch(self, seconds: float) -> None:
        """Waits, then starts again whatever has died."""
        time.sleep(seconds)
        for child in list(self._running):
            command, process, since = child
            if process.poll() is None:
                continue
            self._running.remove(child)
            _kill_group(process)
            stopped = f"The {command.name} stopped with status {process.returncode}"
            if process.returncode >= 0 and time.monotonic() - since < RESTART_IF_OLDER_S:
                raise CannotRun(f"{stopped} as it started; its messages are above.")
            print(f"{stopped}; starting it again.", file=sys.stderr, flush=True)
            self.start(command)


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
