"""Files kept under their SHA-256, and checked against it whenever they are read."""

import hashlib
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from django.core.files.base import ContentFile, File
from django.core.files.storage import FileSystemStorage, default_storage
from django.utils.translation import gettext as _

from emclab.refusals import Conflict


class DurableStorage(FileSystemStorage):
    """Puts a file on the disk, whole, before the row that names it commits."""

    def _save(self, name: str, content: Any) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch) / path.name
            with draft.open("wb") as file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
        return name


def _storage_name(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def put(data: bytes) -> str:
    """Store the bytes and return their SHA-256."""
    sha256 = hashlib.sha256(data).hexdigest()
    default_storage.save(_storage_name(sha256), ContentFile(data))
    return sha256


def put_file(file: IO[bytes]) -> str:
    """Store the file from its start, a piece at a time, and return its SHA-256."""
    sha256 = _hash_file(file)
    default_storage.save(_storage_name(sha256), File(file))
    return sha256


def get(sha256: str) -> bytes:
    """Return the stored bytes. A file that is missing or altered raises Conflict."""
    with _open_unchecked(sha256) as file:
        data = file.read()
    _require_hash(hashlib.sha256(data).hexdigest(), sha256)
    return data


def opened(sha256: str) -> IO[bytes]:
    """Check the stored file a piece at a time, and return it open at its start. The caller closes it."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(_open_unchecked(sha256))
        _require_hash(_hash_file(file), sha256)
        on_failure.pop_all()
    return file


def _hash_file(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    file.seek(0)
    while piece := file.read(2**20):
        digest.update(piece)
    file.seek(0)
    return digest.hexdigest()


def _open_unchecked(sha256: str) -> IO[bytes]:
    try:
        return default_storage.open(_storage_name(sha256))
    except FileNotFoundError:
        raise Conflict(
            _("The stored file {sha256} is missing. Restore it from a backup.").format(sha256=sha256)
        ) from None


def _require_hash(actual_sha256: str, sha256: str) -> None:
    if actual_sha256 != sha256:
        raise Conflict(
            _("The stored file {sha256} was altered. Restore it from a backup.").format(sha256=sha256)
        )
