from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, views
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from emclab.accounts import administration, credentials
from emclab.accounts.access import ADMINISTRATORS, EVERY_ROLE, LAB_STAFF, QA_MANAGERS
from emclab.accounts.forms import LAB_FIELDS, USER_FIELDS
from emclab.accounts.history import WordedEntry
from emclab.accounts.models import AuditEntry, Customer, Lab, User
from emclab.refusals import Refusal
from emclab.web.rest import (
    ReadViewSet,
    RecordSerializer,
    RecordViewSet,
    Strict,
    roles_to,
    user_of,
    validated,
)


class CustomerSerializer(RecordSerializer[Customer]):
    class Meta:
        model = Customer
        fields = ["id", "version", "name", "address", "contact"]


class Customers(RecordViewSet[Customer]):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    roles = roles_to(LAB_STAFF, administration.CUSTOMER_EDITORS)
    operation = administration.save_customer


class UserSerializer(RecordSerializer[User]):
    password = serializers.CharField(write_only=True, required=False, trim_whitespace=False)

    class Meta:
        model = User
        fields = ["id", "version", *USER_FIELDS, "password"]


class Users(RecordViewSet[User]):
    queryset = User.objects.all()
    serializer_class = UserSerializer
    roles = roles_to(ADMINISTRATORS, ADMINISTRATORS)
    operation = administration.save_user


class LabSerializer(RecordSerializer[Lab]):
    class Meta:
        model = Lab
        fields = ["version", *LAB_FIELDS]


class LabDetails(views.APIView):
    roles = {"GET": LAB_STAFF, "PUT": ADMINISTRATORS}
    serializer_class = LabSerializer

    def get(self, request: Request) -> Response:
        return Response(LabSerializer(Lab.current()).data)

    def put(self, request: Request) -> Response:
        lab = administration.save_lab(user_of(request), validated(LabSerializer, request.data))
        return Response(LabSerializer(lab).data)


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    why = serializers.SerializerMethodField()

    class Meta:
        model = AuditEntry
        fields = [
            "id",
            "at",
            "user",
            "actor",
            "why",
            "record_type",
            "record_id",
            "belongs_to",
            "before",
            "after",
            "sha256",
        ]

    def get_why(self, entry: AuditEntry) -> str:
        return WordedEntry(entry).why


class AuditEntries(ReadViewSet[AuditEntry]):
    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    roles = roles_to(QA_MANAGERS | ADMINISTRATORS)
    filterset_fields = ["user", "record_type", "record_id", "belongs_to"]


class CredentialsSerializer(Strict):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(trim_whitespace=False)
    code = serializers.CharField(default="", max_length=20, help_text="Where the account has one-time codes.")


class TokenSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()
    token_key = serializers.CharField()
    expiry = serializers.DateTimeField()


class NewToken(views.APIView):
    authentication_classes = []
    permission_classes = [AllowAny]

    @extend_schema(request=CredentialsSerializer, responses={201: TokenSerializer})
    def post(self, request: Request) -> Response:
        given_credentials = validated(CredentialsSerializer, request.data)
        user = credentials.user_with_password(request._request, **given_credentials)
        if user is None:
            raise Refusal(_("The user name, the password or the code is wrong."))
        record, token = credentials.create_token(user)
        body = TokenSerializer({"token": token, "token_key": record.token_key, "expiry": record.expiry})
        return Response(body.data, status.HTTP_201_CREATED)


class Token(views.APIView):
    roles = {"DELETE": EVERY_ROLE}

    @extend_schema(responses={204: None})
    def delete(self, request: Request, token_key: str) -> Response:
        credentials.revoke_token(user_of(request), token_key)
        return Response(status=status.HTTP_204_NO_CONTENT)
