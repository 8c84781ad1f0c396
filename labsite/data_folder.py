"""The folder that holds a lab's database, files and secrets."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def data_dir() -> Path:
    """Return the data folder, and create it if it is missing."""
    chosen_path = os.environ.get("EMCLAB_DATA_DIR")
    if chosen_path:
        folder = Path(chosen_path).expanduser().resolve()
    else:
        data_home = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
        folder = Path(data_home) / "emclab"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    """Return the lab's secret key, which is made at the first start."""
    path = folder / "secret-key"
    if not path.exists():
        # Linked into place whole, so that processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text()
