"""Signs a PDF as PAdES, certified against any change."""

import io

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers

from emclab.reports.keys import SigningKey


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
    signed = io.BytesIO()
    signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), metadata, signer=signer, output=signed)
    return signed.getvalue()
