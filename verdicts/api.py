"""The REST API for a session's standing and export, a test's result, and the steps of review."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emclab.accounts.access import QA_MANAGERS, TECHNICIANS, TEST_STAFF
from emclab.jobs.models import Job, Task
from emclab.jobs.queue import latest_job
from emclab.kinds.evaluation import with_reasons
from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict
from emclab.web.rest import (
    ReadViewSet,
    ReasonSerializer,
    RecordSerializer,
    Strict,
    roles_to,
    user_of,
    validated,
)
from measurements.models import Session
from measurements.serializers import SessionSerializer
from measurements.unsaved_rows import unsaved_rows_of
from measurements.views.tests import live_test
from verdicts import evaluation_jobs, review
from verdicts.export import plan_findings_of, plan_of, worded_export_of, worded_plan_findings
from verdicts.judged_tests import judged_test_of
from verdicts.models import Comment, ReviewStep
from verdicts.session_rules import deviations_of
from verdicts.standing import Standing, standing_of


class JobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = ["state", "attempts", "error"]


class StepSerializer(serializers.ModelSerializer[ReviewStep]):
    class Meta:
        model = ReviewStep
        fields = ["step", "user", "name", "reason", "at"]


class StandingSerializer(serializers.Serializer[Any]):
    verdict = serializers.ChoiceField([verdict.value for verdict in Verdict])
    is_evaluated = serializers.BooleanField(
        help_text="False while a worker has yet to judge the latest data."
    )
    is_partial = serializers.BooleanField()
    covers_standard = serializers.BooleanField()
    further = serializers.ListField(child=serializers.DictField())
    data_version = serializers.IntegerField(source="session.data_version")
    steps = StepSerializer(source="session.steps", many=True)
    plan = serializers.SerializerMethodField()
    plan_findings = serializers.SerializerMethodField(help_text="What the EUT's ports still lack.")
    deviations = serializers.SerializerMethodField(help_text="An approval answers each by its `key`.")
    unsaved_rows = serializers.SerializerMethodField(help_text="How many. Any stops the submission.")
    job = serializers.SerializerMethodField()

    def get_plan_findings(self, standing: Standing) -> list[dict[str, Any]]:
        return worded_plan_findings(plan_findings_of(standing))

    def get_deviations(self, standing: Standing) -> list[dict[str, Any]]:
        return [deviation.as_worded_json() for deviation in deviations_of(standing)]

    def get_unsaved_rows(self, standing: Standing) -> int:
        return unsaved_rows_of(standing.session).count()

    def get_plan(self, standing: Standing) -> list[dict[str, Any]]:
        return plan_of(standing)

    def get_job(self, standing: Standing) -> dict[str, Any] | None:
        job = latest_job(Task.EVALUATE, standing.session.pk)
        return JobSerializer(job).data if job else None


class ResultSerializer(serializers.Serializer[Any]):
    input_hash = serializers.CharField()
    error = serializers.CharField()
    result = serializers.JSONField(
        allow_null=True, help_text="Null until the test is evaluated as it now stands."
    )


class SessionStanding(APIView):
    roles = {"GET": TEST_STAFF}
    serializer_class = StandingSerializer

    def get(self, request: Request, pk: int) -> Response:
        session = get_object_or_404(Session, pk=pk)
        return Response(StandingSerializer(standing_of(session)).data)


class SessionExport(APIView):
    roles = {"GET": TEST_STAFF}

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        session = get_object_or_404(Session, pk=pk)
        return Response(worded_export_of(standing_of(session)))


class TestResult(APIView):
    roles = {"GET": TEST_STAFF}
    serializer_class = ResultSerializer

    def get(self, request: Request, pk: int) -> Response:
        test = live_test(pk)
        judged_test = judged_test_of(test)
        body: Json = {"input_hash": judged_test.input_hash, "error": "", "result": None}
        if judged_test.evaluation:
            body["error"] = judged_test.evaluation.error
            body["result"] = with_reasons(test.declaration, judged_test.evaluation.result)
        return Response(body)


class Evaluate(APIView):
    roles = {"POST": TEST_STAFF}

    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, pk: int) -> Response:
        evaluation_jobs.evaluate_again(get_object_or_404(Session, pk=pk))
        return Response(status=status.HTTP_202_ACCEPTED)


class Submit(APIView):
    roles = {"POST": TECHNICIANS}

    @extend_schema(request=None, responses=SessionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        session = get_object_or_404(Session, pk=pk)
        session = review.submit(user_of(request), session)
        return Response(SessionSerializer(session).data)


class SendBack(APIView):
    roles = {"POST": QA_MANAGERS}

    @extend_schema(request=ReasonSerializer, responses=SessionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        session = get_object_or_404(Session, pk=pk)
        session = review.send_back(user_of(request), session, **validated(ReasonSerializer, request.data))
        return Response(SessionSerializer(session).data)


class SignatureSerializer(Strict):
    password = serializers.CharField(trim_whitespace=False)
    data_version = serializers.IntegerField(help_text="That of the session as you reviewed it.")


class SignReview(APIView):
    roles = {"POST": QA_MANAGERS}

    @extend_schema(request=SignatureSerializer, responses=SessionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        session = get_object_or_404(Session, pk=pk)
        values = validated(SignatureSerializer, request.data)
        session = review.sign_review(request._request, user_of(request), session, **values)
        return Response(SessionSerializer(session).data)


class CommentSerializer(RecordSerializer[Comment]):
    class Meta:
        model = Comment
        fields = ["id", "test", "user", "text", "at"]
        read_only_fields = ["user", "at"]


class Comments(ReadViewSet[Comment]):
    queryset = Comment.objects.all()
    serializer_class = CommentSerializer
    roles = roles_to(TEST_STAFF, TEST_STAFF)
    filterset_fields = ["test"]

    def create(self, request: Request) -> Response:
        comment = review.comment(self.user, **validated(CommentSerializer, request.data))
        return Response(CommentSerializer(comment).data, status.HTTP_201_CREATED)
