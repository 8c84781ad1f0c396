"""Who may reach what. A view that does not say is closed to everyone."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from emclab.accounts.models import Role, User

TECHNICIANS = frozenset({Role.TECHNICIAN})
QA_MANAGERS = frozenset({Role.QA_MANAGER})
ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})
TEST_STAFF = TECHNICIANS | QA_MANAGERS
LAB_STAFF = TEST_STAFF | ADMINISTRATORS
EVERY_ROLE = frozenset(Role)

V = TypeVar("V", bound=Callable[..., Any])


class SignedInRequest(HttpRequest):
    """For annotations: what a view behind `allow` receives."""

    user: User


def require(user: Any, roles: Collection[Role]) -> None:
    if not (isinstance(user, User) and any(role in roles for role in user.roles)):
        needed = ", ".join(str(role.label) for role in Role if role in roles)
        raise PermissionDenied(
            _("This needs one of these roles: {roles}.").format(roles=needed)
            if roles
            else _("No role may do this.")
        )


def allow(roles: Collection[Role]) -> Callable[[V], V]:
    def mark(view: V) -> V:
        view.allowed_roles = roles  # type: ignore[attr-defined]
        return view

    return mark


def public(view: V) -> V:
    view.is_public = True  # type: ignore[attr-defined]
    return view


class RolePermission(BasePermission):
    """An API view lists its `roles` by action, or by method where it has no actions."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        roles: Mapping[str, Collection[Role]] = getattr(view, "roles", {})
        require(request.user, roles.get(getattr(view, "action", None) or str(request.method), ()))
        return True


class DenyByDefault(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        # API views check for themselves, once they have read the token.
        checks_itself = RolePermission in getattr(getattr(view, "cls", None), "permission_classes", ())
        if checks_itself or getattr(view, "is_public", False):
            return None
        if not request.user.is_authenticated:
            # A background request must not get the sign-in page swapped into the open one.
            if "HX-Request" in request.headers:
                return HttpResponse(status=401)
            return redirect_to_login(request.get_full_path())
        require(request.user, getattr(view, "allowed_roles", ()))
        return None
