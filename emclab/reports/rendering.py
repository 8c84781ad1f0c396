"""From a snapshot to an unsigned PDF."""

from datetime import date

from django.template.loader import render_to_string
from weasyprint import HTML
from weasyprint.urls import URLFetcher

from emclab.kinds.schema import Json
from emclab.reports.contents import contents_of
from emclab.reports.keys import SigningKey


def render_html(snapshot: Json, key: SigningKey, issued_on: date) -> str:
    signature = {"subject": key.subject, "self_signed": key.is_self_signed, "fingerprint": key.fingerprint}
    context = contents_of(snapshot) | {"signature": signature, "issued_on": issued_on.isoformat()}
    return render_to_string("reports/pdf/report.html", context)


def render_pdf(snapshot: Json, key: SigningKey, issued_on: date) -> bytes:
    # Everything that the report shows is inside its HTML.
    fetcher = URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    document = HTML(string=render_html(snapshot, key, issued_on), url_fetcher=fetcher)
    pdf: bytes = document.write_pdf(pdf_variant="pdf/a-3b")
    return pdf
