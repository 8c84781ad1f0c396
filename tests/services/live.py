"""A lab of real processes, seen through its API and its database."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psycopg
import requests

from tests.lab import PASSWORD, reading
from tests.running import EMCLAB, environment
from tests.services.servers import wait_for
from tests.source import ROOT

SEED = """
import django, json, sys
django.setup()
from django.core.management import call_command
call_command("migrate", verbosity=0)
from emclab.accounts import credentials, models
from tests.lab import Lab
lab = Lab()
for _ in range(int(sys.argv[1])):
    lab.measured()
for number in range(int(sys.argv[2])):
    models.User.objects.create_user(f"technician{number}", is_technician=True)
print(json.dumps({user.username: credentials.create_token(user)[1] for user in models.User.objects.all()}))
"""


class LiveLab:
    """Session n has the tests 2n - 1 (conducted) and 2n, and passes."""

    def __init__(self, folder, **variables):
        self.folder, self.variables = folder, variables
        self.environment = environment(folder, **variables)
        self.url = None

    def seed(self, sessions, technicians=0):
        settings = self.environment | {"DJANGO_SETTINGS_MODULE": "labsite.settings"}
        command = [sys.executable, "-c", SEED, str(sessions), str(technicians)]
        self.tokens = json.loads(subprocess.check_output(command, env=settings, cwd=ROOT))
        return self

    def emclab(self, *arguments):
        return subprocess.run([EMCLAB, *arguments], env=self.environment, capture_output=True, text=True)

    def sql(self, query):
        if url := self.variables.get("DATABASE_URL"):
            with psycopg.connect(url) as connection:
                return connection.execute(query).fetchall()
        with closing(sqlite3.connect(self.folder / "data/emclab.sqlite3", timeout=30)) as connection:
            return connection.execute(query).fetchall()

    def send(self, who, method, route, **options):
        headers = {"Authorization": f"Token {self.tokens[who]}"}
        return requests.request(
            method, f"{self.url}/api/v1/{route}/", headers=headers, timeout=120, **options
        )

    def ok(self, who, method, route, **options):
        response = self.send(who, method, route, **options)
        assert response.ok, response.text
        return response

    def add_reading(self, session, who="technician", **values):
        return self.send(
            who,
            "POST",
            "entries",
            json={"test": 2 * session - 1, "table": "readings", "row": reading(**values)},
        )

    def standing(self, session):
        def evaluated():
            found = self.ok("technician", "GET", f"sessions/{session}/standing").json()
            return found["is_evaluated"] and found

        return wait_for(evaluated)

    def submit(self, session):
        self.standing(session)
        return self.ok("technician", "POST", f"sessions/{session}/submit").json()["data_version"]

    def approve(self, session, data_version, who="qa"):
        signature = {"password": PASSWORD, "data_version": data_version, "deviation": "No register"}
        return self.send(who, "POST", f"sessions/{session}/approve", json=signature)

    def pdf(self, report, seconds=90):
        wait_for(lambda: self.ok("qa", "GET", f"reports/{report}").json()["pdf"], seconds, every=0.3)
        return self.ok("owner", "GET", f"reports/{report}/pdf").content

    def issue(self, session):
        return self.pdf(self.approve(session, self.submit(session)).json()["id"])

    def assert_intact(self):
        checked = self.emclab("check-records")
        assert checked.returncode == 0, checked.stdout + checked.stderr


def together(calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return [future.result() for future in [pool.submit(call) for call in calls]]


def kill(pids):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
