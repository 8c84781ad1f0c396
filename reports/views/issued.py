"""Reports, for the lab and for its customers."""

import io
from collections.abc import Callable

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.models import Role, User
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.schema import Text
from emclab.web.pages import ReasonForm, form_page, page_of, posted
from emclab.web.uploads import download
from measurements.models import Session
from reports import amendments, issue_jobs
from reports.models import Report, Status, reports_for

READERS = TEST_STAFF | {Role.CUSTOMER}


@allow(READERS)
def reports(request: SignedInRequest) -> HttpResponse:
    issued = reports_for(request.user).filter(pdf__isnull=False)
    return render(request, "reports/reports.html", {"page": page_of(request, issued)})


@allow(TEST_STAFF)
def instrument_reports(request: SignedInRequest, pk: int) -> HttpResponse:
    page = page_of(request, reports_for(request.user).filter(instruments=pk))
    return render(request, "reports/instrument_reports.html", {"page": page})


@allow(TEST_STAFF)
def session_reports(request: SignedInRequest, pk: int) -> HttpResponse:
    rows, is_waiting = [], False
    for report in reports_for(request.user).filter(session=pk):
        job = latest_job(Task.REPORT, report.pk)
        rows.append((report, job))
        has_failed = job is not None and job.has_failed
        if report.status is Status.PENDING and not has_failed:
            is_waiting = True
    return render(request, "reports/session_reports.html", {"reports": rows, "waiting": is_waiting})


@allow(QA_MANAGERS)
@require_POST
def issue_again(request: SignedInRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    issue_jobs.issue_again(report)
    return redirect(report.session)


def pdf_of(report: Report) -> FileResponse:
    if not hasattr(report, "pdf"):
        raise Http404
    return download(report.pdf.sha256, f"{report}.pdf", "application/pdf")


@allow(READERS)
def report_pdf(request: SignedInRequest, pk: int) -> FileResponse:
    return pdf_of(get_object_or_404(reports_for(request.user), pk=pk))


def xlsx_of(report: Report) -> FileResponse:
    # openpyxl is slow to import, and seldom needed.
    from reports.workbook import workbook_of

    if not hasattr(report, "pdf"):
        raise Http404
    return FileResponse(io.BytesIO(workbook_of(report)), as_attachment=True, filename=f"{report}.xlsx")


@allow(READERS)
def report_xlsx(request: SignedInRequest, pk: int) -> FileResponse:
    return xlsx_of(get_object_or_404(reports_for(request.user), pk=pk))


@allow({Role.CUSTOMER})
def portal(request: SignedInRequest) -> HttpResponse:
    """Show a customer's sessions. Of one under way it shows how far it is, and no reading or verdict."""
    sessions = Session.objects.filter(eut__customer=request.user.customer_id).select_related("eut", "listed")
    page = page_of(request, sessions.prefetch_related("samples"))
    issued = list(reports_for(request.user).filter(session__in=page.records))
    rows = []
    for session in page:
        rows.append((session, [report for report in issued if report.session_id == session.pk]))
    return render(request, "reports/portal.html", {"page": page, "jobs": rows})


def _ask_for_reason(
    request: SignedInRequest, pk: int, change: Callable[[User, Report, str], None], title: Text, text: Text
) -> HttpResponse:
    """Show a form that asks for a reason, and make the change to the report once it is sent."""
    report = get_object_or_404(Report, pk=pk)
    form = ReasonForm(posted(request))

    def save() -> Session:
        change(request.user, report, form.cleaned_data["reason"])
        return report.session

    heading = f"{title} · {report}"
    return form_page(request, form, heading, save, button=title, text=text, parent=report.session)


@allow(QA_MANAGERS)
def amend(request: SignedInRequest, pk: int) -> HttpResponse:
    text = _("The session goes back to draft. The next revision prints your reason and what changed.")
    return _ask_for_reason(request, pk, amendments.amend, _("Amend"), text)


@allow(QA_MANAGERS)
def withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    text = _(
        "The customer sees your reason, and the QR code says that the report is withdrawn. This is final."
    )
    return _ask_for_reason(request, pk, amendments.withdraw, _("Withdraw"), text)
