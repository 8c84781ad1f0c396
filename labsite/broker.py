"""Celery's filesystem transport, with messages that appear whole."""

import tempfile
import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Kombu creates the file and then fills it; a worker that polls in between reads nothing and dies.
        folder = Path(self.data_folder_out)
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
            draft.write(dumps(payload))
        Path(draft.name).replace(folder / f"{time.time_ns()}_{uuid.uuid4()}.{queue}.msg")


class Transport(filesystem.Transport):
    Channel = Channel
