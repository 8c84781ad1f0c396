"""Writes this version's archive, and what it must always hold."""

import json
import sqlite3
import sys
import tarfile
from contextlib import closing
from pathlib import Path

from emclab import __version__
from labsite.commands.demo import _demo_lab


def main():
    path = Path(__file__).with_name(f"{__version__}.tar.xz")
    if path.exists():
        sys.exit(f"{path.name} exists, and must not change.")
    with _demo_lab("127.0.0.1", "en", "https://lab.example") as (lab, supervisor):
        from django.conf import settings

        from emclab.accounts.models import User
        from emclab.jobs.models import Job
        from measurements.models import Session
        from reports.models import SignedPdf
        from verdicts.standing import standing_of

        lab.add_sessions_in_every_state()
        while Job.objects.filter(state__in=["queued", "running"]).exists():
            supervisor.watch(0.5)
        for user in User.objects.all():
            user.set_unusable_password()
            user.save()
        expected = {
            "verdicts": {session.pk: standing_of(session).verdict for session in Session.objects.all()},
            "pdfs": dict(SignedPdf.objects.values_list("report", "sha256")),
        }
        folder = settings.EMCLAB_DATA_DIR
        (folder / "expected.json").write_text(json.dumps(expected))
        with closing(sqlite3.connect(folder / "emclab.sqlite3")) as database:
            database.execute("VACUUM INTO ?", [str(folder / "copy.sqlite3")])
        with tarfile.open(path, "w:xz") as archive:
            archive.add(folder / "copy.sqlite3", "data/emclab.sqlite3")
            archive.add(folder / "files", "data/files")
            archive.add(folder / "expected.json", "expected.json")


if __name__ == "__main__":
    main()
