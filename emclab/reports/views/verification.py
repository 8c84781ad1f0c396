"""The public page behind a report's QR code. It names no customer, product or verdict."""

import hashlib

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from emclab.accounts.access import public
from emclab.reports.models import Report


@public
@never_cache
def verify(request: HttpRequest, token: str) -> HttpResponse:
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
