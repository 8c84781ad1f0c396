"""What the API of every app shares."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from django.db import models
from django.utils.translation import gettext as _
from rest_framework import mixins, serializers, status, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from emclab.refusals import Conflict, Refusal, as_refusal

if TYPE_CHECKING:
    from emclab.accounts.models import Role, User

M = TypeVar("M", bound=models.Model)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer a Conflict with 409 and any other Refusal with 400. Leave the rest to the framework."""
    error = as_refusal(error)
    if not isinstance(error, Refusal):
        return views.exception_handler(error, context)
    body = {name or "non_field_errors": [text] for name, text in error.problems.items()}
    if isinstance(error, Conflict):
        return Response(body, status.HTTP_409_CONFLICT)
    return Response(body, status.HTTP_400_BAD_REQUEST)


class Strict(serializers.Serializer[Any]):
    """A misspelt field is an error, not a value silently dropped."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            unknown_names = data.keys() - self.fields.keys()
            if unknown_names:
                problems = {name: [_("There is no such field.")] for name in unknown_names}
                raise serializers.ValidationError(problems)
        return super().to_internal_value(data)


class RecordSerializer(Strict, serializers.ModelSerializer[M]):
    def get_validators(self) -> list[Any]:
        """Return no validators: the operation checks constraints, against the locked row."""
        return []


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


def roles_to(
    read: Collection[Role], write: Collection[Role] = (), **actions: Collection[Role]
) -> dict[str, Any]:
    """Return a view set's `roles`: who may read, who may write, and who may take each further action."""
    return {
        "list": read,
        "retrieve": read,
        "create": write,
        "partial_update": write,
        "destroy": write,
        **actions,
    }


def user_of(request: Request) -> User:
    assert request.user.is_authenticated
    return request.user


def validated(serializer: type[serializers.Serializer[Any]], data: Any) -> dict[str, Any]:
    """Return the data as the serializer reads it. Invalid data raises the framework's ValidationError."""
    bound_serializer = serializer(data=data)
    bound_serializer.is_valid(raise_exception=True)
    return dict(bound_serializer.validated_data)


class ReadViewSet(viewsets.ReadOnlyModelViewSet[M]):
    roles: ClassVar[Mapping[str, Collection[Role]]] = {}
    http_method_names = ["get", "head", "post", "patch", "delete"]
    lookup_value_regex = r"\d{1,18}"

    @property
    def user(self) -> User:
        return user_of(self.request)


class RecordViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, ReadViewSet[M]):
    """Writes through `operation(user, record or None, values)`, the same function that the pages call."""

    operation: Callable[..., M]

    def perform_create(self, serializer: serializers.BaseSerializer[M]) -> None:
        # Read from the class, so that Python does not bind it as a method.
        operation = type(self).operation
        serializer.instance = operation(self.user, serializer.instance, serializer.validated_data)

    def perform_update(self, serializer: serializers.BaseSerializer[M]) -> None:
        self.perform_create(serializer)
