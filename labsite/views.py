import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from emclab.accounts.access import public
from labsite.health import examine, is_sound


@public
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Answer with each part's state and no more. `emclab doctor` has the details."""
    conditions = examine(request.GET.getlist("only"))
    states = {name: condition.state for name, condition in conditions.items()}
    return JsonResponse(states, status=200 if is_sound(conditions) else 503)


def server_error(request: HttpRequest) -> HttpResponse:
    """Show the error page without reading the database, which may be what failed."""
    if isinstance(sys.exception(), OperationalError | InterfaceError | OSError):
        status = 503
        text = _(
            "The database cannot be reached, or the disk is full. Go back to find what you typed, and tell "
            "the administrator. Check whether it was saved before you send it again."
        )
    else:
        status = 500
        text = _(
            "The request was not carried out. Go back to find what you typed, and tell the administrator: "
            "the server's log has the cause."
        )
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": text}, status=status)
    return HttpResponse(
        render_to_string("refused.html", {"title": _("Server error"), "text": text}), status=status
    )
