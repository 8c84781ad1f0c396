"""Signs a PDF as PAdES, certified against any change."""

import io

from django.conf import settings
from django.utils.translation import gettext as _
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers, timestamps

from emclab.refusals import Refusal
from reports.keys import SigningKey

TIME_STAMP_WITHIN_S = 10


def certify(pdf: bytes, key: SigningKey) -> bytes:
    signer = signers.SimpleSigner.load_pkcs12_data(key.pkcs12, other_certs=[], passphrase=key.password)
    metadata = signers.PdfSignatureMetadata(
        field_name="Lab",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        # pyHanko's default would still allow forms to be filled in.
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    url = settings.EMCLAB_TIME_STAMP_URL
    stamper = timestamps.HTTPTimeStamper(url, timeout=TIME_STAMP_WITHIN_S) if url else None
    signed = io.BytesIO()
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    try:
        signers.sign_pdf(writer, metadata, signer=signer, timestamper=stamper, output=signed)
    except (timestamps.TimestampRequestError, TimeoutError) as error:
        cause = _(
            "The time-stamp server gave no valid answer, so nothing was issued. Try again when it does."
        )
        raise Refusal(cause) from error
    return signed.getvalue()
