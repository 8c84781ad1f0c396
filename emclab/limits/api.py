from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF
from emclab.limits import drafts
from emclab.limits.models import DEFINING_FIELDS, LimitSet
from emclab.web.rest import RecordSerializer, RecordViewSet, Strict, roles_to, validated


class LimitSetSerializer(RecordSerializer[LimitSet]):
    class Meta:
        model = LimitSet
        fields = ["id", "version", *DEFINING_FIELDS, "segments", "number", "published"]
        read_only_fields = ["number", "published"]


class PublishSerializer(Strict):
    version = serializers.IntegerField(help_text="That of the draft as you read it.")


class LimitSets(RecordViewSet[LimitSet]):
    queryset = LimitSet.objects.all()
    serializer_class = LimitSetSerializer
    roles = roles_to(TEST_STAFF, QA_MANAGERS, publish=QA_MANAGERS)
    operation = drafts.save_draft

    @extend_schema(request=PublishSerializer)
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, pk: str) -> Response:
        draft = self.get_object()
        limit_set = drafts.publish(self.user, draft, **validated(PublishSerializer, request.data))
        return Response(self.get_serializer(limit_set).data)
