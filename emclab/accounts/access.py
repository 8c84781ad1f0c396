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
    """The request that a view behind `allow` receives. It is only for annotations."""

    user: User


def require(user: Any, roles: Collection[Role]) -> None:
    """Raise PermissionDenied unless the user holds at least one of the roles."""
    if isinstance(user, User) and any(role in roles for role in user.roles):
        return
    if not roles:
        raise PermissionDenied(_("No role may do this."))
    role_names = ", ".join(str(role.label) for role in Role if role in roles)
    raise PermissionDenied(_("This needs one of these roles: {roles}.").format(roles=role_names))


def allow(roles: Collection[Role]) -> Callable[[V], V]:
    """Open a page to signed-in users who hold one of the roles."""

    def mark(view: V) -> V:
        view.allowed_roles = roles  # type: ignore[attr-defined]
        return view

    return mark


def public(view: V) -> V:
    """Open a view to anyone, signed in or not."""
    view.is_public = True  # type: ignore[attr-defined]
    return view


class RolePermission(BasePermission):
    """An API view lists its `roles` by action, or by method where it has no actions."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        roles_by_action: Mapping[str, Collection[Role]] = getattr(view, "roles", {})
        action = getattr(view, "action", None) or str(request.method)
        require(request.user, roles_by_action.get(action, ()))
        return True


class DenyByDefault(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if getattr(view, "is_public", False):
            return _refuse_large_body(request, getattr(view, "most_bytes", PUBLIC_BODY_BYTES))
        # API views check for themselves, once they have read the token.
        api_view_class = getattr(view, "cls", None)
        if RolePermission in getattr(api_view_class, "permission_classes", ()):
            return None
        if not request.user.is_authenticated:
            # A background request must not get the sign-in page swapped into the open one.
            if "HX-Request" in request.headers:
                return HttpResponse(status=401)
            return redirect_to_login(request.get_full_path())
        require(request.user, getattr(view, "allowed_roles", ()))
        return None


def _refuse_large_body(request: HttpRequest, most_bytes: int) -> HttpResponse | None:
    """Return a refusal if the body is too large, or else None.

    This is decided before the body is read, so that a stranger cannot fill the disk.
    """
    length = request.META.get("CONTENT_LENGTH") or "0"
    if length.isdecimal() and int(length) <= most_bytes:
        return None
    text = _("The file is larger than {limit} MB.").format(limit=most_bytes // 2**20)
    return refusal_page(request, text, 413)


def client_address(request: HttpRequest) -> str:
    """Return the client's IP address.

    Behind the TLS proxy, that is the one that the proxy appended. Earlier ones are the client's own claim.
    """
    if settings.EMCLAB_BEHIND_TLS:
        last_forwarded = request.headers.get("X-Forwarded-For", "").split(",")[-1].strip()
        if last_forwarded:
            return last_forwarded
    return str(request.META.get("REMOTE_ADDR", ""))
