from django.urls import path

from reports.views import issued, recheck, review_page, verification

urlpatterns = [
    path("sessions/<int:pk>/review/", review_page.review, name="review"),
    path("sessions/<int:pk>/draft/", review_page.draft, name="draft"),
    path("sessions/<int:pk>/draft/pdf/", review_page.draft_pdf, name="draft-pdf"),
    path("sessions/<int:pk>/reports/", issued.session_reports, name="session-reports"),
    path("instruments/<int:pk>/reports/", issued.instrument_reports, name="instrument-reports"),
    path("portal/", issued.portal, name="portal"),
    path("reports/", issued.reports, name="reports"),
    path("reports/recheck/", recheck.recheck_page, name="recheck"),
    path("reports/<int:pk>/pdf/", issued.report_pdf, name="report-pdf"),
    path("reports/<int:pk>/xlsx/", issued.report_xlsx, name="report-xlsx"),
    path("reports/<int:pk>/issue/", issued.issue_again, name="issue-again"),
    path("reports/<int:pk>/amend/", issued.amend, name="amend"),
    path("reports/<int:pk>/withdraw/", issued.withdraw, name="withdraw"),
    path("v/<slug:token>/", verification.verify, name="verify"),
]
