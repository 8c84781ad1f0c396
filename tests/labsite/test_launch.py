import requests

from tests.running import Server
from tests.services.servers import wait_for


def test_files_in_the_working_directory_do_not_stand_in_for_the_apps(tmp_path):
    for name in ("labsite", "measurements", "reports", "verdicts"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('A file of the lab was run.')")
    with Server(tmp_path) as server:
        assert wait_for(lambda: requests.get(f"{server.url}/health/", timeout=30).ok)
    assert "was run" not in server.output
