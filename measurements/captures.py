"""Takes in long records of samples without holding them in memory."""

import io
from dataclasses import asdict

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_noop
from numpy.typing import NDArray

from emclab import blobs
from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.models import User
from emclab.formats.capture import CaptureHead
from emclab.formats.captures.survey import outline
from emclab.formats.messages import Message
from emclab.formats.readers import open_capture
from emclab.web.uploads import name_of, refusing_unreadable
from measurements.edit_lock import drafting, require_draft
from measurements.models import ReadAs, Session, Upload

# The preview shows a few cycles, whatever the rate. Without one, as many samples as 10 kHz would give.
_START_S, _USUAL_INTERVAL_S = 0.06, 1e-4


def add_capture(user: User, session: Session, file: UploadedFile) -> Upload:
    """A file with any sample that cannot be read is refused before anything is stored."""
    require(user, TECHNICIANS)
    require_draft(session)
    name = name_of(file)
    with refusing_unreadable(name):
        capture = open_capture(file)
        start = max(2, round(_START_S / (capture.head.sample_interval_s or _USUAL_INTERVAL_S)))
        np.savez(packed := io.BytesIO(), whole=outline(capture), start=outline(capture, start))
    stored = {"sha256": blobs.put_file(file), "arrays_sha256": blobs.put(packed.getvalue())}
    with drafting(user, session, gettext_noop("Uploaded a file")):
        return Upload.objects.create(
            session=session,
            name=name,
            size_bytes=file.size or 0,
            uploaded_by=user,
            read_as=ReadAs.WAVEFORM,
            contents=asdict(capture.head),
            **stored,
        )


def head_of(upload: Upload) -> CaptureHead:
    kept = upload.contents
    warnings = tuple(Message(**warning) for warning in kept["warnings"])
    names, units = tuple(kept["names"]), tuple(kept["units"])
    return CaptureHead(kept["format"], kept["samples"], kept["sample_interval_s"], names, units, warnings)


def outlines_of(upload: Upload) -> dict[str, NDArray[np.float64]]:
    """Of its `start`, and of the `whole`."""
    with np.load(io.BytesIO(blobs.get(upload.arrays_sha256))) as arrays:
        return dict(arrays)
