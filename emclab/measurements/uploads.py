"""Takes in instruments' files, and gives their traces back to the rules."""

import io
from dataclasses import asdict, fields
from pathlib import PurePosixPath

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.models import User
from emclab.accounts.refusals import Refusal
from emclab.formats.messages import Message, UnreadableFile
from emclab.formats.reading import MAX_FILE_BYTES, read_traces
from emclab.formats.trace import Trace, TraceFile
from emclab.kinds.schema import Json
from emclab.measurements import blobs
from emclab.measurements.drafting import drafting, require_draft
from emclab.measurements.models import Session, Upload

ARRAYS = ("frequency_hz", "level")


def add_upload(user: User, session: Session, file: UploadedFile) -> Upload:
    """A file that cannot be read is refused before anything is stored."""
    require(user, TECHNICIANS)
    require_draft(session)
    name = PurePosixPath(file.name or "file").name[:255]
    data = file.read(MAX_FILE_BYTES + 1)
    try:
        read = read_traces(data)
    except UnreadableFile as unreadable:
        cause = _("{name} cannot be read. {cause}").format(name=name, cause=unreadable.worded(_))
        raise Refusal({"file": cause}) from None
    sha256, arrays_sha256 = blobs.put(data), blobs.put(_arrays(read))
    with drafting(user, session, gettext_noop("Uploaded a file")):
        return Upload.objects.create(
            session=session,
            name=name,
            sha256=sha256,
            size_bytes=len(data),
            arrays_sha256=arrays_sha256,
            contents=_contents(read),
            uploaded_by=user,
        )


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
        self._uploads = {str(upload.pk): upload for upload in session.uploads.all()}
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
