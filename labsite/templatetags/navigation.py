from django import template
from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from emclab.kinds.schema import Text

register = template.Library()
MENU = {
    "portal": _("Your jobs"),
    "my-work": _("My work"),
    "sessions": _("Sessions"),
    "euts": _("EUTs"),
    "equipment": _("Equipment"),
    "limit-sets": _("Limit sets"),
    "calculators": _("Calculators"),
    "customers": _("Customers"),
    "reports": _("Reports"),
    "users": _("Users"),
    "lab": _("Lab details"),
    "audit": _("Audit trail"),
}


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> list[tuple[Text, str, bool]]:
    """The pages whose own rules admit this user."""
    roles = set(getattr(context.get("user"), "roles", ()))
    path = getattr(context.get("request"), "path", "")
    urls = {reverse(name): label for name, label in MENU.items()}
    return [
        (label, url, path.startswith(url))
        for url, label in urls.items()
        if roles & set(getattr(resolve(url).func, "allowed_roles", ()))
    ]
