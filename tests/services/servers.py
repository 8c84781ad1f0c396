"""A throw-away PostgreSQL and Redis on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, seconds=90, every=0.05):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Nothing came of {seconds} s of waiting."
        time.sleep(every)
    return found


class Postgres:
    def __enter__(self):
        self._programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
        self._folder, self._port = Path(tempfile.mkdtemp(prefix="emclab-postgres-")), free_port()
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb", "--auth", "trust", "--username", "emclab", "--encoding", "UTF8", "--no-sync", "data"
        )
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-p {self._port} -h 127.0.0.1 -k ''"
        self._run("pg_ctl", "start", "--wait", "--pgdata", "data", "--log", "log", "--options", options)

    def crash(self):
        self._run("pg_ctl", "stop", "--pgdata", "data", "--mode", "immediate")

    def new_database(self):
        name = f"lab_{secrets.token_hex(4)}"
        self._run("createdb", "--host", "127.0.0.1", "--port", str(self._port), "--username", "emclab", name)
        return f"postgres://emclab@127.0.0.1:{self._port}/{name}"

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL)


class Redis:
    def __init__(self, command=("redis-server", "--save", ""), password=""):
        self._command, self._port = command, free_port()
        self.url = f"redis://:{password}@127.0.0.1:{self._port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()

    def start(self):
        command = [*self._command, "--bind", "127.0.0.1", "--port", str(self._port)]
        self._process = subprocess.Popen(
            command, cwd=tempfile.gettempdir(), stdout=subprocess.PIPE, text=True
        )
        assert any("Ready to accept" in line for line in self._process.stdout)

    def crash(self):
        self._process.kill()
        self._process.communicate()
