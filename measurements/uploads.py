"""Takes in instruments' files, and gives their traces back to the rules."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_noop

from emclab import blobs
from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import User
from emclab.equipment import tables
from emclab.equipment.models import ColumnChoice
from emclab.formats import remarks
from emclab.formats.capture import Capture, CaptureHead
from emclab.formats.correction import Correction
from emclab.formats.messages import Message, UnreadableFile
from emclab.formats.picked_columns import Layout, layout_of, read_picked
from emclab.formats.readers import open_capture, read_traces, read_waveform
from emclab.formats.trace import Trace, TraceFile
from emclab.formats.waveform import Waveform
from emclab.kinds.schema import Json
from emclab.web.uploads import content_of, refusing_unreadable
from measurements.captures import head_of
from measurements.edit_lock import drafting, require_draft
from measurements.models import ReadAs, Session, Upload

ARRAYS = ("frequency_hz", "level")
# Raise it when the readers learn to see more in a file: earlier uploads are then read again.
READER_VERSION = 2


def received(user: User, session: Session, file: UploadedFile) -> tuple[str, bytes]:
    require(user, TECHNICIANS)
    require_draft(session)
    return content_of(file)


def keep(user: User, session: Session, name: str, data: bytes, **reading: Any) -> Upload:
    sha256 = blobs.put(data)
    with drafting(user, session, gettext_noop("Uploaded a file")):
        return Upload.objects.create(
            session=session, name=name, sha256=sha256, size_bytes=len(data), uploaded_by=user, **reading
        )


def add_upload(user: User, session: Session, file: UploadedFile, picked: Json | None = None) -> Upload:
    """A file that cannot be read is refused before anything is stored. `picked` names its columns."""
    name, data = received(user, session, file)
    with refusing_unreadable(name):
        read = read_picked(data, **picked) if picked else _read(data)
    contents = _contents(read) | {"picked": picked}
    return keep(user, session, name, data, arrays_sha256=blobs.put(_arrays(read)), contents=contents)


def _read(data: bytes) -> TraceFile:
    try:
        return read_traces(data)
    except UnreadableFile:
        layout = pickable(data)
        choice = layout and ColumnChoice.objects.filter(fingerprint=layout.fingerprint).first()
        if not (layout and choice):
            raise
    read = read_picked(
        data, **choice.picked | {"first_line": layout.first_line + choice.picked["first_line"]}
    )
    told = Message(remarks.SAVED_COLUMNS, {"name": choice.name})
    return replace(read, warnings=(told, *read.warnings))


def pickable(data: bytes) -> Layout | None:
    try:
        return layout_of(data)
    except UnreadableFile:
        return None


def save_columns(user: User, name: str, layout: Layout, picked: Json) -> None:
    """The first line is kept relative to the proposed one, since titles vary in length."""
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Saved a choice of columns")):
        choice = ColumnChoice.objects.filter(fingerprint=layout.fingerprint).first() or ColumnChoice()
        relative = picked | {"first_line": picked["first_line"] - layout.first_line}
        choice.store({"name": name, "fingerprint": layout.fingerprint, "picked": relative})


def traces_of(upload: Upload) -> TraceFile:
    stored = _as_stored(upload)
    if upload.contents.get("reader_version") == READER_VERSION:
        return stored
    return _confirmed(stored, _read_again(upload))


def _read_again(upload: Upload) -> TraceFile | None:
    data, picked = blobs.get(upload.sha256), upload.contents.get("picked")
    try:
        return read_picked(data, **picked) if picked else _read(data)
    except UnreadableFile:
        return None


def _confirmed(stored: TraceFile, today: TraceFile | None) -> TraceFile:
    """The stored traces in their order, which rows refer to, with what today's reader says of each."""
    traces, messages = [], list((today or stored).warnings)
    for trace in stored.traces:
        twins = [other for other in (today.traces if today else ()) if _has_same_points(trace, other)]
        if twins:
            traces.append(next((twin for twin in twins if twin.detector == trace.detector), twins[0]))
        else:
            traces.append(trace)
            messages.append(Message(remarks.READ_OTHERWISE, {"heading": trace.heading or trace.name}))
    return replace(stored, traces=tuple(traces), warnings=tuple(messages))


def _has_same_points(trace: Trace, other: Trace) -> bool:
    return all(np.array_equal(getattr(trace, name), getattr(other, name)) for name in ARRAYS)


def _as_stored(upload: Upload) -> TraceFile:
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
        self._session = session
        self._read: dict[str, TraceFile] = {}

    def traces(self, name: str) -> TraceFile:
        if name not in self._read:
            self._read[name] = traces_of(self._upload(name, ReadAs.TRACE))
        return self._read[name]

    def correction(self, name: str) -> Correction:
        """Only a test's set-up gives these names."""
        return tables.load(name)

    def waveform(self, name: str) -> Waveform:
        return read_waveform(blobs.get(self._upload(name, ReadAs.WAVEFORM).sha256))

    @contextmanager
    def capture(self, name: str) -> Iterator[Capture]:
        with blobs.opened(self._upload(name, ReadAs.WAVEFORM).sha256) as file:
            yield open_capture(file)

    def capture_head(self, name: str) -> CaptureHead:
        return head_of(self._upload(name, ReadAs.WAVEFORM))

    def _upload(self, name: str, read_as: ReadAs) -> Upload:
        uploads = self._session.uploads.filter(read_as=read_as)
        if not (re.fullmatch("[1-9][0-9]{0,17}", name) and (upload := uploads.filter(pk=name).first())):
            raise UnreadableFile(gettext_noop("This session has no upload with the id {name}."), name=name)
        return upload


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
        "reader_version": READER_VERSION,
        "format": read.format,
        "traces": [{name: getattr(trace, name) for name in names} for trace in read.traces],
        "assumed_frequency_unit": read.assumed_frequency_unit,
        "warnings": [asdict(warning) for warning in read.warnings],
    }
