"""Takes in long records of samples without holding them in memory."""

import io
from dataclasses import asdict

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from numpy.typing import NDArray

from emclab import blobs
from emclab.accounts.models import User
from emclab.formats.capture import Capture, CaptureHead
from emclab.formats.captures.survey import outline
from emclab.formats.messages import Message
from emclab.formats.readers import open_capture
from emclab.web.uploads import name_of, refusing_unreadable
from measurements.models import ReadAs, Session, Upload
from measurements.upload_records import record_upload, require_may_upload

# The preview of the start shows a few cycles, whatever the sample rate.
_PREVIEW_LENGTH_S = 0.06
# A file that states no rate is previewed as if it were sampled at 10 kHz.
_USUAL_INTERVAL_S = 1e-4


def add_capture(user: User, session: Session, file: UploadedFile) -> Upload:
    """Store a capture. A file with any sample that cannot be read is refused before anything is stored."""
    require_may_upload(user, session)
    name = name_of(file)
    with refusing_unreadable(name):
        capture = open_capture(file)
        packed_outlines = _pack_outlines(capture)
    return record_upload(
        user,
        session,
        name=name,
        sha256=blobs.put_file(file),
        size_bytes=file.size or 0,
        read_as=ReadAs.WAVEFORM,
        contents=asdict(capture.head),
        arrays_sha256=blobs.put(packed_outlines),
    )


def _pack_outlines(capture: Capture) -> bytes:
    interval_s = capture.head.sample_interval_s or _USUAL_INTERVAL_S
    preview_samples = max(2, round(_PREVIEW_LENGTH_S / interval_s))
    packed = io.BytesIO()
    np.savez(packed, whole=outline(capture), start=outline(capture, preview_samples))
    return packed.getvalue()


def head_of(upload: Upload) -> CaptureHead:
    contents = upload.contents
    return CaptureHead(
        contents["format"],
        contents["samples"],
        contents["sample_interval_s"],
        tuple(contents["names"]),
        tuple(contents["units"]),
        tuple(Message(**warning) for warning in contents["warnings"]),
    )


def outlines_of(upload: Upload) -> dict[str, NDArray[np.float64]]:
    """Return the stored outlines of a capture, under the keys `start` and `whole`."""
    with np.load(io.BytesIO(blobs.get(upload.arrays_sha256))) as arrays:
        return dict(arrays)
