"""The REST API of approval and of reports."""

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.web.rest import ReadViewSet, ReasonSerializer, roles_to, user_of, validated
from measurements.models import Session
from reports import amendments, approval, issue_jobs
from reports.models import Report, SignedPdf, reports_for
from reports.views.issued import READERS, pdf_of, xlsx_of
from verdicts.api import JobSerializer, SignatureSerializer

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class SignedPdfSerializer(serializers.ModelSerializer[SignedPdf]):
    class Meta:
        model = SignedPdf
        fields = ["sha256", "signer", "self_signed", "issued_at"]


class ReportSerializer(serializers.ModelSerializer[Report]):
    pdf = SignedPdfSerializer(read_only=True, allow_null=True, help_text="Null until a worker has issued it.")

    class Meta:
        model = Report
        fields = [
            "id",
            "number",
            "revision",
            "status",
            "session",
            "customer",
            "product",
            "verdict",
            "partial",
            "covers_standard",
            "approved_at",
            "pdf",
        ]


class ApprovalSerializer(SignatureSerializer):
    partial = serializers.BooleanField(default=False)  # type: ignore[assignment]
    deviation = serializers.CharField(
        required=False,
        max_length=2000,
        help_text="Answers every deviation that `answers` does not. A gap in equipment needs an answer.",
    )
    answers = serializers.DictField(
        child=serializers.CharField(max_length=2000), required=False, help_text="By each deviation's `key`."
    )
    not_accepted = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The keys of removed or exempted failures that still count, though they are answered.",
    )


class Approve(APIView):
    roles = {"POST": QA_MANAGERS}

    @extend_schema(request=ApprovalSerializer, responses={201: ReportSerializer})
    def post(self, request: Request, pk: int) -> Response:
        session = get_object_or_404(Session, pk=pk)
        values = validated(ApprovalSerializer, request.data)
        report = approval.approve(request._request, user_of(request), session, **values)
        return Response(ReportSerializer(report).data, status.HTTP_201_CREATED)


class Reports(ReadViewSet[Report]):
    queryset = Report.objects.none()
    serializer_class = ReportSerializer
    roles = roles_to(
        READERS,
        pdf=READERS,
        xlsx=READERS,
        job=TEST_STAFF,
        issue=QA_MANAGERS,
        amend=QA_MANAGERS,
        withdraw=QA_MANAGERS,
    )
    filterset_fields = ["verdict", "instruments"]

    def get_queryset(self) -> QuerySet[Report]:
        # The schema is generated with no user.
        if getattr(self, "swagger_fake_view", False):
            return Report.objects.none()
        return reports_for(self.user)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> FileResponse:
        return pdf_of(self.get_object())

    @extend_schema(responses=JobSerializer)
    @action(detail=True)
    def job(self, request: Request, pk: str) -> Response:
        return Response(JobSerializer(latest_job(Task.REPORT, self.get_object().pk)).data)

    @extend_schema(request=None, responses={202: None})
    @action(detail=True, methods=["post"])
    def issue(self, request: Request, pk: str) -> Response:
        issue_jobs.issue_again(self.get_object())
        return Response(status=status.HTTP_202_ACCEPTED)

    @extend_schema(responses={(200, XLSX): OpenApiTypes.BINARY})
    @action(detail=True)
    def xlsx(self, request: Request, pk: str) -> FileResponse:
        return xlsx_of(self.get_object())

    @extend_schema(request=ReasonSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def amend(self, request: Request, pk: str) -> Response:
        amendments.amend(self.user, self.get_object(), **validated(ReasonSerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=ReasonSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        amendments.withdraw(self.user, self.get_object(), **validated(ReasonSerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)
