"""Who may reach what. A view that does not say is closed to everyone."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from emclab.accounts.models import Role, User
from emclab.web.pages import refusal_page

TECHNICIANS = frozenset({Role.TECHNICIAN})
QA_MANAGERS = frozenset({Role.QA_MANAGER})
ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})
TEST_STAFF = TECHNICIANS | QA_MANAGERS
LAB_STAFF = TEST_STAFF | ADMINISTRATORS
EVERY_ROLE = frozenset(Role)

PUBLIC_BODY_BYTES = 2**20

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
        if getattr(view, "is_public", False):
            return _too_large(request, getattr(view, "most_bytes", PUBLIC_BODY_BYTES))
        if checks_itself:
            return None
        if not request.user.is_authenticated:
            # A background request must not get the sign-in page swapped into the open one.
            if "HX-Request" in request.headers:
                return HttpResponse(status=401)
            return redirect_to_login(request.get_full_path())
        require(request.user, getattr(view, "allowed_roles", ()))
        return None


def _too_large(request: HttpRequest, most_bytes: int) -> HttpResponse | None:
    """Decided before the body is read, so that a stranger cannot fill the disk."""
    length = request.META.get("CONTENT_LENGTH") or "0"
    if length.isdecimal() and int(length) <= most_bytes:
        return None
    text = _("The file is larger than {limit} MB.").format(limit=most_bytes // 2**20)
    return refusal_page(request, text, 413)


def client_address(request: HttpRequest) -> str:
    """Behind the TLS proxy, the address that the proxy appended. Earlier ones are the client's own claim."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.EMCLAB_BEHIND_TLS else ""
    return forwarded.rpartition(",")[2].strip() or str(request.META.get("REMOTE_ADDR", ""))
