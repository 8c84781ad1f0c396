"""What an emission document takes from the session, and from the set-up that it was measured with."""

from collections.abc import Sequence

from emclab.kinds.conditions import Conditions
from emclab.kinds.schema import Json, plain
from emclab.standards.ydt983.eut import PortType

_OF_THE_SITE = ("site_validated_at_m", "site_check_failed")


def conducted_fields(conditions: Conditions, facts: Json) -> Json:
    fields = _shared_fields("conducted", conditions)
    for name in _OF_THE_SITE:
        fields.pop(name, None)
    if joined := _joined_lines_in_use(conditions):
        fields["lines"] = [*facts["lines"], *joined]
    return fields


def radiated_fields(conditions: Conditions, facts: Json) -> Json:
    fields = _shared_fields("radiated", conditions)
    # A check at another distance does not outweigh what the technician states from the site's certificate.
    is_elsewhere = fields.get("site_validated_at_m") not in (None, distance_m(conditions.settings))
    has_certificate = conditions.setup is not None and conditions.setup.has_site_certificate
    if is_elsewhere and has_certificate and "site_validated_at_m" in conditions.settings:
        del fields["site_validated_at_m"]
    return fields


def distance_m(values: Json) -> float | None:
    return float(values["distance_m"]) if "distance_m" in values else None


def ordered_limit_sets(facts: Json) -> Sequence[Json]:
    """The head that each further limit set has in a result."""
    return [
        {"code": "limit_set", "name": limit_set["name"], "version": limit_set["version"]}
        for limit_set in facts.get("limit_sets", ())
    ]


def _shared_fields(kind: str, conditions: Conditions) -> Json:
    fields: Json = {"decision_rule": conditions.decision_rule}
    if conditions.guard_band_db is not None:
        fields["guard_band_db"] = plain(conditions.guard_band_db)
    if conditions.setup:
        fields |= conditions.setup.as_document_fields()
    if limit_sets := conditions.limit_sets():
        port = conditions.port
        is_mains_input = port is not None and port.type is PortType.AC_POWER and not port.is_output
        fields["limit_sets"] = [
            limit_set
            for limit_set in limit_sets
            if limit_set["kind"] == kind and (is_mains_input or not limit_set.get("ac_input_only"))
        ]
    return fields


def _joined_lines_in_use(conditions: Conditions) -> list[str]:
    """A joined name stays a line of the test for as long as one of its rows is on it."""
    joined = conditions.joined_lines()
    if not joined:
        return []
    lines_in_use = {row.get("line") for row in conditions.stored_rows()}
    return [name for name in joined if name in lines_in_use]
