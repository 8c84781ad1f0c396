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
    """Return the label, the URL and whether it is current, for each page whose own rules admit this user."""
    user_roles = getattr(context.get("user"), "roles", ())
    current_path = getattr(context.get("request"), "path", "")
    links: list[tuple[Text, str, bool]] = []
    for url_name, label in MENU.items():
        url = reverse(url_name)
        allowed_roles = getattr(resolve(url).func, "allowed_roles", ())
        if any(role in allowed_roles for role in user_roles):
            links.append((label, url, current_path.startswith(url)))
    return links
