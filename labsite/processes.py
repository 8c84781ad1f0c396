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
    """A command cannot go on. The message is for the person at the terminal."""


@dataclass(frozen=True)
class Command:
    """A Python module to run as a child process. The first of its arguments is the module's name."""

    name: str
    arguments: Sequence[str]
    pass_fds: Sequence[int] = ()

    @property
    def argv(self) -> list[str]:
        # -P: a folder in the working directory must not stand in for an installed package.
        return [sys.executable, "-P", "-m", "labsite.launch", *self.arguments]


_CELERY = ["celery", "--quiet", "--app", "labsite.celery"]
SCHEDULER = Command("scheduler", [*_CELERY, "beat"])


def worker(queue: str, *options: str) -> Command:
    arguments = [*_CELERY, "worker", "--pool", "solo"]
    arguments += ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    arguments += ["--queues", queue, "--hostname", f"{queue}@%h", *options]
    return Command(f"{queue} worker", arguments)


def workers() -> list[Command]:
    return [worker("evaluate", "--beat"), worker("report")]


def listen(host: str, port: int) -> socket.socket:
    """Return a listening socket to hand to the web server.

    It is bound here, so that a port in use is reported before anything starts.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise CannotRun(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port.") from None


def web_server(listener: socket.socket) -> Command:
    arguments = ["gunicorn", "labsite.wsgi", "--bind", f"fd://{listener.fileno()}", "--preload"]
    arguments += ["--workers", "2", "--threads", "4", "--timeout", "120", "--graceful-timeout", "5"]
    arguments += ["--log-level", "warning", "--no-control-socket"]
    return Command("web server", arguments, pass_fds=[listener.fileno()])


def _stop_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass(frozen=True)
class _Child:
    command: Command
    process: subprocess.Popen[bytes]
    # On the monotonic clock.
    started_at_s: float


class Supervisor:
    """Starts child processes, restarts those that die, and stops them all when its block ends."""

    def __init__(self) -> None:
        self._children: list[_Child] = []

    def __enter__(self) -> Self:
        # Set even where the shell that started this ignores Ctrl-C, as it does for a background job.
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop_signal, signal.default_int_handler)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop_signal, signal.SIG_IGN)
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + STOP_WITHIN_S
        for child in self._children:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(max(0, deadline - time.monotonic()))
            _kill_group(child.process)

    def start(self, *commands: Command) -> None:
        for command in commands:
            process = subprocess.Popen(
                command.argv,
                stdin=subprocess.DEVNULL,
                pass_fds=command.pass_fds,
                start_new_session=True,
                preexec_fn=_stop_with_parent,
            )
            self._children.append(_Child(command, process, time.monotonic()))

    def watch(self, seconds: float) -> None:
        """Wait, and then start again whatever has died."""
        time.sleep(seconds)
        for child in list(self._children):
            status = child.process.poll()
            if status is None:
                continue
            self._children.remove(child)
            _kill_group(child.process)
            message = f"The {child.command.name} stopped with status {status}"
            was_killed_by_signal = status < 0
            age_s = time.monotonic() - child.started_at_s
            if not was_killed_by_signal and age_s < RESTART_IF_OLDER_S:
                raise CannotRun(f"{message} as it started; its messages are above.")
            print(f"{message}; starting it again.", file=sys.stderr, flush=True)
            self.start(child.command)


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
