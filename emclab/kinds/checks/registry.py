"""Every check, in the standard's order. They are not among KINDS, which make up a session's plan."""

from collections.abc import Mapping

from emclab.kinds.checks.cdn_impedance import CDN_IMPEDANCE
from emclab.kinds.checks.field_uniformity import FIELD_UNIFORMITY
from emclab.kinds.checks.site_attenuation import SITE_ATTENUATION
from emclab.kinds.checks.surge_generator import SURGE_GENERATOR
from emclab.kinds.declaration import Check

CHECKS: Mapping[str, Check] = {
    check.kind.name: check for check in (SITE_ATTENUATION, FIELD_UNIFORMITY, CDN_IMPEDANCE, SURGE_GENERATOR)
}
