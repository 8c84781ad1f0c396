"""The public page behind a report's QR code. It names no customer, product or verdict."""

import hashlib
import time

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from emclab.accounts.access import client_address, public
from emclab.web.pages import refusal_page
from reports.models import Report

MOST_A_MINUTE = 30
MOST_BYTES = 64 * 2**20


@public
@never_cache
def verify(request: HttpRequest, token: str) -> HttpResponse:
    if _count_request(request) > MOST_A_MINUTE:
        return refusal_page(request, _("Too many checks from your address. Try again in a minute."), 429)
    report = get_object_or_404(Report.objects.defer("snapshot"), token=token, pdf__isnull=False)
    matches = None
    if files := request.FILES.getlist("file"):
        digest = hashlib.sha256()
        for chunk in files[0].chunks():
            digest.update(chunk)
        matches = digest.hexdigest() == report.pdf.sha256
    response = render(request, "reports/verify.html", {"report": report, "matches": matches})
    response["X-Robots-Tag"] = "noindex"
    return response


verify.most_bytes = MOST_BYTES  # type: ignore[attr-defined]


def _count_request(request: HttpRequest) -> int:
    """Count this request, and return how many its address has made in the present minute."""
    minute = int(time.time()) // 60
    key = f"verify:{client_address(request)}:{minute}"
    cache.add(key, 0, 60)
    return cache.incr(key)
