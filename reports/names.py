"""What a report calls a test, or its place in the plan."""

from django.utils.translation import gettext as _

from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from measurements.models import MODES


def place_of(snapshot: Json, item: Json) -> str:
    """The port, and for a UPS the mode. The item is a test or a cell of the plan."""
    names = {port["id"]: port["name"] for port in snapshot["ports"]}
    port = names.get(item["port"]) or item.get("removal", {}).get("port_name") or _("Enclosure")
    return f"{port} · {MODES[item['mode']]}" if snapshot["eut"]["is_ups"] else str(port)


def name_of(snapshot: Json, item: Json) -> str:
    name = f"{KINDS[item['kind']].title} · {place_of(snapshot, item)}"
    return f"{name} · {_('Retest')}" if item.get("retest_of") else name
