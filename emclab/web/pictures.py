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
    """Store the picture, scaled down, and return its SHA-256.

    It is stored as a PNG if `transparent`, or else as a JPEG on white. A refusal is shown at `field`.
    """
    picture = _decode(file, field)
    background_alpha = 0 if transparent else 255
    canvas = Image.new("RGBA", picture.size, (255, 255, 255, background_alpha))
    canvas.alpha_composite(picture)
    output = io.BytesIO()
    if transparent:
        canvas.save(output, "PNG")
    else:
        canvas.convert("RGB").save(output, "JPEG", quality=85)
    return blobs.put(output.getvalue())


def _decode(file: UploadedFile, field: str) -> Image.Image:
    """Return the picture upright, in RGBA, and at most KEPT_PIXELS on a side."""
    name, data = content_of(file, field)
    too_large = _("{name} has more than {limit} megapixels.").format(name=name, limit=MOST_MEGAPIXELS)
    try:
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(io.BytesIO(data), formats=["JPEG", "PNG", "WEBP"])
        if picture.width * picture.height > MOST_MEGAPIXELS * 10**6:
            raise Refusal({field: too_large})
        picture.thumbnail((KEPT_PIXELS, KEPT_PIXELS))
        return ImageOps.exif_transpose(picture).convert("RGBA")
    except Image.DecompressionBombError:
        raise Refusal({field: too_large}) from None
    except (OSError, ValueError, SyntaxError):
        cause = _("{name} is not a whole JPEG, PNG or WebP picture.").format(name=name)
        raise Refusal({field: cause}) from None


def media_type(data: bytes) -> str:
    return "image/png" if data.startswith(b"\x89PNG") else "image/jpeg"


def picture_response(sha256: str) -> HttpResponse:
    data = blobs.get(sha256)
    return HttpResponse(data, content_type=media_type(data), headers={"Cache-Control": "private, no-cache"})
