"""Checks a signed PDF from its own bytes. It needs no settings, database or network."""

import io
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import cms
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext


class NotSigned(Exception):
    """The file has no signature that can be read."""


@dataclass(frozen=True)
class Verification:
    signer: str
    fingerprint: str
    self_signed: bool
    intact: bool
    stamped_at: datetime | None


def verify(pdf: bytes) -> Verification:
    """Return who signed the PDF, and whether it is still as they signed it."""
    try:
        signature = PdfFileReader(io.BytesIO(pdf)).embedded_signatures[0]
        certificate = signature.signer_cert
        status = validate_pdf_signature(
            signature, ValidationContext(trust_roots=[certificate]), skip_diff=True
        )
        # The signature's own slot is the one part that it cannot cover.
        slot = signature.pkcs7_content
        signature_length = len(cms.ContentInfo.load(slot).dump())
        padding = slot[signature_length:]
    except Exception as error:
        # A damaged PDF fails in any of the parser's ways.
        raise NotSigned(
            "This file has no signature that can be read: it is altered, or was never signed."
        ) from error
    stamp = status.timestamp_validity
    is_stamp_intact = stamp is None or (stamp.intact and stamp.valid)
    is_whole = status.coverage == SignatureCoverageLevel.ENTIRE_FILE and not any(padding)
    return Verification(
        signer=certificate.subject.human_friendly,
        fingerprint=certificate.sha256.hex(),
        self_signed=certificate.self_issued,
        intact=is_whole and status.intact and status.valid and is_stamp_intact,
        stamped_at=stamp.timestamp if stamp else None,
    )
