"""What every upload and download shares."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse
from django.utils.translation import gettext as _

from emclab import blobs
from emclab.formats.limits import MAX_FILE_BYTES, MEGABYTE
from emclab.formats.messages import UnreadableFile
from emclab.refusals import Refusal


def content_of(file: UploadedFile, field: str = "file") -> tuple[str, bytes]:
    """The name and the bytes."""
    if (file.size or 0) > MAX_FILE_BYTES:
        raise Refusal(
            {field: _("The file is larger than {limit} MB.").format(limit=MAX_FILE_BYTES // MEGABYTE)}
        )
    return name_of(file), file.read()


def name_of(file: UploadedFile) -> str:
    """Without any folder or control character."""
    name = "".join(filter(str.isprintable, PurePosixPath(file.name or "").name))
    return name[:255] or "file"


@contextmanager
def refusing_unreadable(name: str, field: str = "file") -> Iterator[None]:
    try:
        yield
    except UnreadableFile as unreadable:
        cause = _("{name} cannot be read. {cause}").format(name=name, cause=unreadable.worded(_))
        raise Refusal({field: cause}) from None


def download(sha256: str, name: str, content_type: str = "application/octet-stream") -> FileResponse:
    return FileResponse(blobs.opened(sha256), as_attachment=True, filename=name, content_type=content_type)
