import subprocess

import pytest
import requests

from tests.running import EMCLAB, Server
from tests.services.live import LiveLab


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_schemathesis_finds_no_server_error(database, postgres, tmp_path):
    variables = {"DATABASE_URL": postgres.new_database()} if database == "postgresql" else {}
    lab = LiveLab(tmp_path, **variables).seed(3)
    with Server(tmp_path, **variables) as server:
        lab.url = server.url
        lab.issue(2)
        lab.submit(3)
        # One account with every role in the lab, so that requests get past the permission check.
        every_role = lab.ok("admin", "GET", "users").json()["results"]
        both = next(user["id"] for user in every_role if user["username"] == "both")
        lab.ok("admin", "PATCH", f"users/{both}", json={"is_administrator": True})
        (tmp_path / "schema.yaml").write_bytes(lab.ok("both", "GET", "schema").content)
        common = [
            "run",
            "schema.yaml",
            "--url",
            server.url,
            "--checks",
            "not_a_server_error",
            "--seed",
            "983",
        ]
        common += ["--header", f"Authorization: Token {lab.tokens['both']}", "--max-examples", "20"]
        common += [
            "--phases",
            "coverage,fuzzing" if variables else "fuzzing",
            "--suppress-health-check",
            "all",
        ]
        # The users last, since a request may take this account's roles away.
        for selection in ("--exclude-path-regex", "--include-path-regex"):
            command = [EMCLAB.with_name("schemathesis"), *common, selection, "/users/"]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout[-8000:] + server.output[-8000:]
        assert requests.get(f"{server.url}/health/?only=database", timeout=30).ok
    assert "Internal Server Error" not in server.output
    lab.assert_intact()
