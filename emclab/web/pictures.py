"""Uploaded pictures are decoded and written anew, so nothing but their pixels is kept."""

import io
import warnings

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from emclab import blobs
from emclab.refusals import Refusal
from emclab.web.uploads import content_of

MOST_MEGAPIXELS = 64
KEPT_PIXELS = 1600


def store_picture(file: UploadedFile, field: str, *, transparent: bool = False) -> str:
    name, data = content_of(file, field)
    too_large = _("{name} has more than {limit} megapixels.").format(name=name, limit=MOST_MEGAPIXELS)
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(data), formats=["JPEG", "PNG", "WEBP"])
        if opened.width * opened.height > MOST_MEGAPIXELS * 10**6:
            raise Refusal({field: too_large})
        opened.thumbnail((KEPT_PIXELS, KEPT_PIXELS))
        picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise Refusal({field: too_large}) from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal(
            {field: _("{name} is not a whole JPEG, PNG or WebP picture.").format(name=name)}
        ) from None
    fresh = Image.new("RGBA", picture.size, (255, 255, 255, 0 if transparent else 255))
    fresh.alpha_composite(picture)
    written = io.BytesIO()
    if transparent:
        fresh.save(written, "PNG")
    else:
        fresh.convert("RGB").save(written, "JPEG", quality=85)
    return blobs.put(written.getvalue())


def media_type(data: bytes) -> str:
    return "image/png" if data.startswith(b"\x89PNG") else "image/jpeg"


def picture_response(sha256: str) -> HttpResponse:
    data = blobs.get(sha256)
    return HttpResponse(data, content_type=media_type(data), headers={"Cache-Control": "private, no-cache"})
