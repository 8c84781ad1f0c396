"""Draws an unsigned PDF from a stored snapshot."""

import base64
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import segno
from django.template.loader import render_to_string
from django.utils import translation
from weasyprint import HTML
from weasyprint.urls import URLFetcher

from emclab import blobs
from emclab.kinds.schema import Json
from emclab.kinds.wording import NO_VALUE
from emclab.web.pictures import media_type
from reports.contents import compose_contents
from reports.fonts import unprintable
from reports.front_pages import Certificate, languages_of
from reports.keys import SigningKey
from reports.plots import chart_uri
from reports.sections import ReportSection
from reports.snapshot_format import Snapshot

# The caption and the data URI of each picture.
Figures = list[tuple[str, str]]


def render_html(snapshot: Json, key: SigningKey | None = None, issued_on: date | None = None) -> str:
    """Return the report as one HTML page, with the whole of it in each of its languages.

    With no key it is a draft.
    """
    loaded = Snapshot.load(snapshot)
    certificate = Certificate(key.subject, key.fingerprint, key.is_self_signed) if key else None
    pictures = {name: _picture_uri(sha256) for name, sha256 in loaded.lab.pictures.items()}
    seal = pictures.pop("seal", None)
    in_every_language = {
        "snapshot": loaded,
        "issued_on": issued_on.isoformat() if issued_on else NO_VALUE,
        "marks": pictures,
        "stamps": _stamps(loaded, seal) if key else None,
    }
    languages = languages_of(loaded)
    parts = []
    for language in languages:
        with translation.override(language):
            contents = compose_contents(loaded, certificate)
            context = {
                **in_every_language,
                "contents": contents,
                "illustrated_sections": [_illustrate(section) for section in contents.sections],
                "language": language,
                "is_last_part": language == languages[-1],
            }
            parts.append(render_to_string("reports/pdf/body.html", context))
    with translation.override(languages[0]):
        return render_to_string("reports/pdf/report.html", {"snapshot": loaded, "parts": parts})


def write_pdf(html: str) -> bytes:
    # Everything that the report shows is inside its HTML.
    fetcher = URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    with _refuse_missing_glyphs():
        pdf: bytes = HTML(string=html, url_fetcher=fetcher).write_pdf(pdf_variant="pdf/a-3b")
    return pdf


def render_pdf(snapshot: Json, key: SigningKey | None = None, issued_on: date | None = None) -> bytes:
    return write_pdf(render_html(snapshot, key, issued_on))


def _stamps(snapshot: Snapshot, seal: str | None) -> Json:
    """Return the seal and the QR code, which only a signed report bears."""
    qr_code = segno.make(snapshot.verify_url or "", error="m")
    return {"seal": seal, "qr_code": qr_code.svg_data_uri(border=2, scale=3)}


def _illustrate(section: ReportSection) -> tuple[ReportSection, Figures, Figures]:
    """Return the section with its charts and its photos."""
    charts = [(chart.title, chart_uri(chart)) for chart in section.result.charts]
    photos = [(photo.caption, _picture_uri(photo.sha256)) for photo in section.test.photos]
    return section, charts, photos


def _picture_uri(sha256: str) -> str:
    data = blobs.get(sha256)
    return f"data:{media_type(data)};base64,{base64.b64encode(data).decode()}"


@contextmanager
def _refuse_missing_glyphs() -> Iterator[None]:
    """Refuse a PDF that would show a box for a character. WeasyPrint itself only logs that.

    Unlike the check at approval, this also covers the report's own words.
    """
    missing_characters: list[str] = []

    def collect_missing_glyph(record: logging.LogRecord) -> bool:
        if ".notdef" not in str(record.msg):
            return True
        character, *_code_point = record.args or ["?"]
        missing_characters.append(str(character))
        return False

    logger = logging.getLogger("weasyprint")
    logger.addFilter(collect_missing_glyph)
    try:
        yield
    finally:
        logger.removeFilter(collect_missing_glyph)
    if missing_characters:
        raise unprintable(missing_characters[0])
