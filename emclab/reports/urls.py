from django.urls import path

from emclab.reports import views

urlpatterns = [
    path("sessions/<int:pk>/review/", views.review, name="review"),
    path("sessions/<int:pk>/reports/", views.session_reports, name="session-reports"),
    path("instruments/<int:pk>/reports/", views.instrument_reports, name="instrument-reports"),
    path("reports/", views.reports, name="reports"),
    path("reports/<int:pk>/pdf/", views.report_pdf, name="report-pdf"),
    path("reports/<int:pk>/issue/", views.issue_again, name="issue-again"),
]
