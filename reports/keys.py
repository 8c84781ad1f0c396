"""The key that signs reports: the lab's PKCS#12, or else one made here."""

import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.conf import settings
from django.utils.translation import gettext as _

from emclab.refusals import Refusal

OWN_KEY_LIFE = timedelta(days=3653)


@dataclass(frozen=True)
class SigningKey:
    pkcs12: bytes = field(repr=False)
    password: bytes | None = field(repr=False)
    certificate: x509.Certificate

    @property
    def subject(self) -> str:
        return self.certificate.subject.rfc4514_string()

    @property
    def is_self_signed(self) -> bool:
        return self.certificate.issuer == self.certificate.subject

    @property
    def fingerprint(self) -> str:
        return self.certificate.fingerprint(hashes.SHA256()).hex()


def signing_key() -> SigningKey:
    """Return the lab's key, or a self-signed one if the lab has set none.

    A lab's key that cannot be used is an error: it never falls back to a self-signed one.
    """
    if settings.EMCLAB_SIGNING_KEY:
        password = settings.EMCLAB_SIGNING_PASSWORD.encode() or None
        return _load(Path(settings.EMCLAB_SIGNING_KEY), password)
    path = settings.EMCLAB_DATA_DIR / "self-signed.p12"
    if not path.exists():
        _write_once(path, _make_self_signed_key())
    return _load(path, None)


# Checking an RSA key takes a fifth of a second.
_open_pkcs12 = lru_cache(1)(pkcs12.load_key_and_certificates)


def _load(path: Path, password: bytes | None) -> SigningKey:
    try:
        data = path.read_bytes()
        key, certificate, _chain = _open_pkcs12(data, password)
    except (OSError, ValueError) as error:
        raise Refusal(
            _("The signing key {path} cannot be opened: {cause}").format(path=path, cause=error)
        ) from None
    if key is None or certificate is None:
        raise Refusal(_("The signing key {path} lacks its private key or its certificate.").format(path=path))
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not start <= datetime.now(UTC) <= end:
        cause = _("The certificate in {path} is valid only from {start} to {end}.")
        raise Refusal(cause.format(path=path, start=start.date(), end=end.date()))
    return SigningKey(data, password, certificate)


def _make_self_signed_key() -> bytes:
    key = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "emclab self-signed report key")])
    now = datetime.now(UTC)
    for_signatures = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + OWN_KEY_LIFE)
        .add_extension(for_signatures, critical=True)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .sign(key, hashes.SHA256())
    )
    return pkcs12.serialize_key_and_certificates(
        b"emclab", key, certificate, None, serialization.NoEncryption()
    )


def _write_once(path: Path, data: bytes) -> None:
    """Write a file that only its owner can read. Of two processes that start together, the first wins."""
    with tempfile.NamedTemporaryFile(dir=path.parent) as draft, suppress(FileExistsError):
        draft.write(data)
        draft.flush()
        os.fsync(draft.fileno())
        os.link(draft.name, path)
