from django import forms
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.models import Role
from emclab.accounts.pages import form_page, page_of, posted
from emclab.accounts.receiving import download
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.results import WordedResult
from emclab.measurements.models import Session
from emclab.reports import approval, issuing
from emclab.reports.models import Report, reports_for
from emclab.verdicts.matrix import matrices_of
from emclab.verdicts.standing import standing_of

READERS = TEST_STAFF | {Role.CUSTOMER}


class ApprovalForm(forms.Form):
    data_version = forms.IntegerField(widget=forms.HiddenInput)
    partial = forms.BooleanField(
        label=_("Approve as a partial report"),
        help_text=_("Its cover will say that not everything was tested or decided."),
        required=False,
    )
    deviation = forms.CharField(
        label=_("Deviation"),
        help_text=_("Why the results stand all the same. The report prints it."),
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


@allow(QA_MANAGERS)
def review(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    standing = standing_of(session)
    form = ApprovalForm(posted(request), initial={"data_version": session.data_version})
    if not standing.is_partial:
        del form.fields["partial"]
    if not standing.calibration_gaps:
        del form.fields["deviation"]
    results = [
        (one, WordedResult(one.test.declaration, one.evaluation.result, one.evaluation.plot))
        for one in standing.tests
        if one.evaluation and not one.evaluation.error
    ]
    return form_page(
        request,
        form,
        _("Review"),
        lambda: approval.approve(request, request.user, session, **form.cleaned_data).session,
        template="reports/review.html",
        session=session,
        parent=session,
        standing=standing,
        matrices=matrices_of(standing),
        results=results,
        gaps=standing.calibration_gaps,
        entered_data=session.has_data_from(request.user),
    )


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
    listed = [
        (report, latest_job(Task.REPORT, report.pk))
        for report in reports_for(request.user).filter(session=pk)
    ]
    waiting = any(not hasattr(report, "pdf") and not (job and job.has_failed) for report, job in listed)
    return render(request, "reports/session_reports.html", {"reports": listed, "waiting": waiting})


@allow(QA_MANAGERS)
@require_POST
def issue_again(request: SignedInRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    issuing.issue_again(report)
    return redirect(report.session)


def pdf_of(report: Report) -> FileResponse:
    if not hasattr(report, "pdf"):
        raise Http404
    return download(report.pdf.sha256, f"{report.number}.pdf", "application/pdf")


@allow(READERS)
def report_pdf(request: SignedInRequest, pk: int) -> FileResponse:
    return pdf_of(get_object_or_404(reports_for(request.user), pk=pk))
