"""The one way in which an upload is recorded, whether it holds traces, a table or a capture."""

from typing import Any

from django.utils.translation import gettext_noop

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.models import User
from measurements.edit_lock import drafting, require_draft
from measurements.models import Session, Upload


def require_may_upload(user: User, session: Session) -> None:
    """Refuse early, before a file is read or stored. `record_upload` checks again under the lock."""
    require(user, TECHNICIANS)
    require_draft(session)


def record_upload(
    user: User, session: Session, *, name: str, sha256: str, size_bytes: int, **how_read: Any
) -> Upload:
    """Record a file whose bytes are stored. `how_read` is its `read_as`, `contents` and `arrays_sha256`."""
    with drafting(user, session, gettext_noop("Uploaded a file")):
        return Upload.objects.create(
            session=session, name=name, sha256=sha256, size_bytes=size_bytes, uploaded_by=user, **how_read
        )
