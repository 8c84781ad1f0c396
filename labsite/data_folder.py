"""The folder that holds a lab's database, files and secrets."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def data_dir() -> Path:
    chosen = os.environ.get("EMCLAB_DATA_DIR")
    usual = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "emclab"
    folder = Path(chosen).expanduser().resolve() if chosen else usual
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Linked into place whole, so that processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text()
