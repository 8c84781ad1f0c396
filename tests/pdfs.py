"""Reads PDFs with poppler, which shares no code with what wrote them."""

import subprocess


def text_of(pdf, *options):
    done = subprocess.run(
        ["pdftotext", *options, "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    )
    return " ".join(done.stdout.decode().split())


def signature_of(pdf, folder):
    path = folder / "checked.pdf"
    path.write_bytes(pdf)
    return subprocess.run(["pdfsig", "-nocert", path], capture_output=True, text=True).stdout


def with_one_byte_changed(pdf):
    at = pdf.index(b"stream") + 20
    return pdf[:at] + bytes([pdf[at] ^ 1]) + pdf[at + 1 :]
