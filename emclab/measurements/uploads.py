"""Takes in instruments' files, and gives their traces back to the rules."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab import blobs
from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.models import User
from emclab.formats.messages import Message, UnreadableFile
from emclab.formats.reading import MAX_FILE_BYTES, read_traces
from emclab.formats.trace import Trace, TraceFile
from emclab.kinds.schema import Json
from emclab.measurements.drafting import drafting, require_draft
from emclab.measurements.models import Session, Upload
from emclab.refusals import Refusal

ARRAYS = ("frequency_hz", "level")


def received(user: User, session: Session, file: UploadedFile) -> tuple[str, bytes]:
    require(user, TECHNICIANS)
    require_draft(session)
    return PurePosixPath(file.name or "file").name[:255], file.read(MAX_FILE_BYTES + 1)


@contextmanager
def refusing_unreadable(name: str) -> Iterator[None]:
    try:
        yield
    except UnreadableFile as unreadable:
        cause = _("{name} cannot be read. {cause}").format(name=name, cause=unreadable.worded(_))
        raise Refusal({"file": cause}) from None


def keep(user: User, session: Session, name: str, data: bytes, **reading: Any) -> Upload:
    sha256 = blobs.put(data)
    with drafting(user, session, gettext_noop("Uploaded a file")):
        return Upload.objects.create(
            session=session, name=name, sha256=sha256, size_bytes=len(data), uploaded_by=user, **reading
        )


def add_upload(user: User, session: Session, file: UploadedFile) -> Upload:
    """A file that cannot be read is refused before anything is stored."""
    name, data = received(user, session, file)
    with refusing_unreadable(name):
        read = read_traces(data)
    return keep(user, session, name, data, arrays_sha256=blobs.put(_arrays(read)), contents=_contents(read))


def traces_of(upload: Upload) -> TraceFile:
    contents = upload.contents
    with np.load(io.BytesIO(blobs.get(upload.arrays_sha256))) as arrays:
        traces = tuple(
            Trace(**facts, **{name: arrays[f"{name}_{index}"] for name in ARRAYS})
            for index, facts in enumerate(contents["traces"])
        )
    warnings = tuple(Message(**warning) for warning in contents["warnings"])
    return TraceFile(contents["format"], traces, contents["assumed_frequency_unit"], warnings)


class SessionFiles:
    """A stored document names a file by its upload's id, never by a path."""

    def __init__(self, session: Session) -> None:
        self._uploads = {str(upload.pk): upload for upload in session.trace_uploads()}
        self._read: dict[str, TraceFile] = {}

    def traces(self, name: str) -> TraceFile:
        if name not in self._uploads:
            raise UnreadableFile(gettext_noop("This session has no upload with the id {name}."), name=name)
        if name not in self._read:
            self._read[name] = traces_of(self._uploads[name])
        return self._read[name]


def _arrays(read: TraceFile) -> bytes:
    packed = io.BytesIO()
    arrays = {
        f"{name}_{index}": getattr(trace, name) for index, trace in enumerate(read.traces) for name in ARRAYS
    }
    np.savez(packed, **arrays)
    return packed.getvalue()


def _contents(read: TraceFile) -> Json:
    names = [field.name for field in fields(Trace) if field.name not in ARRAYS]
    return {
        "format": read.format,
        "traces": [{name: getattr(trace, name) for name in names} for trace in read.traces],
        "assumed_frequency_unit": read.assumed_frequency_unit,
        "warnings": [asdict(warning) for warning in read.warnings],
    }
