"""From a snapshot to an unsigned PDF."""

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
from emclab.web.pictures import media_type
from reports.contents import contents_of, languages_of
from reports.fonts import unprintable
from reports.keys import SigningKey
from reports.plots import chart_uri


def render_html(snapshot: Json, key: SigningKey | None = None, issued_on: date | None = None) -> str:
    """With no key it is a draft. A report in both languages is the whole of it in each."""
    shared: Json = {
        "signature": key
        and {"subject": key.subject, "self_signed": key.is_self_signed, "fingerprint": key.fingerprint},
        "issued_on": issued_on and issued_on.isoformat(),
        "pictures": {name: _picture_uri(sha256) for name, sha256 in snapshot["lab"]["pictures"].items()},
        "qr_code": key and segno.make(snapshot["verify_url"], error="m").svg_data_uri(border=2, scale=3),
    }
    languages, parts = languages_of(snapshot), []
    for language in languages:
        with translation.override(language):
            context: Json = (
                contents_of(snapshot) | shared | {"language": language, "is_last": language == languages[-1]}
            )
            context["illustrated"] = [
                (
                    section,
                    [(chart.title, chart_uri(chart)) for chart in section.result.charts],
                    [(photo["caption"], _picture_uri(photo["sha256"])) for photo in section.test["photos"]],
                )
                for section in context["sections"]
            ]
            parts.append(
                render_to_string("reports/pdf/body.html", context | {"is_bilingual": len(languages) > 1})
            )
    with translation.override(languages[0]):
        return render_to_string("reports/pdf/report.html", snapshot | {"parts": parts})


def write_pdf(html: str) -> bytes:
    # Everything that the report shows is inside its HTML.
    fetcher = URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    with _refusing_boxes():
        pdf: bytes = HTML(string=html, url_fetcher=fetcher).write_pdf(pdf_variant="pdf/a-3b")
    return pdf


def render_pdf(snapshot: Json, key: SigningKey | None = None, issued_on: date | None = None) -> bytes:
    return write_pdf(render_html(snapshot, key, issued_on))


def _picture_uri(sha256: str) -> str:
    data = blobs.get(sha256)
    return f"data:{media_type(data)};base64,{base64.b64encode(data).decode()}"


@contextmanager
def _refusing_boxes() -> Iterator[None]:
    """WeasyPrint only logs a missing glyph. This also covers the report's own words."""
    missing: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if is_box := ".notdef" in str(record.msg):
            missing.append(str(next(iter(record.args or "?"))))
        return not is_box

    logger = logging.getLogger("weasyprint")
    logger.addFilter(note)
    try:
        yield
    finally:
        logger.removeFilter(note)
    if missing:
        raise unprintable(missing[0])
