"""Runs a command with the test suite's database on a throw-away PostgreSQL."""

import os
import subprocess
import sys

from tests.services.servers import Postgres

if __name__ == "__main__":
    with Postgres() as postgres:
        status = subprocess.call(
            sys.argv[1:], env=os.environ | {"TEST_DATABASE_URL": postgres.new_database()}
        )
    sys.exit(status)
