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
    key = f"verify:{client_address(request)}:{int(time.time()) // 60}"
    cache.add(key, 0, 60)
    if cache.incr(key) > MOST_A_MINUTE:
        return refusal_page(request, _("Too many checks from your address. Try again in a minute."), 429)
    report = get_object_or_404(Report.objects.defer("snapshot"), token=token, pdf__isnull=False)
    matches = None
    for file in request.FILES.getlist("file")[:1]:
        digest = hashlib.sha256()
        for chunk in file.chunks():
            digest.update(chunk)
        matches = digest.hexdigest() == report.pdf.sha256
    response = render(request, "reports/verify.html", {"report": report, "matches": matches})
    response["X-Robots-Tag"] = "noindex"
    return response


verify.most_bytes = MOST_BYTES  # type: ignore[attr-defined]
