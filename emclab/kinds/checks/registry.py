"""Every check, in the standard's order. They are not among KINDS, which make up a session's plan."""

from collections.abc import Mapping

from emclab.kinds.checks.cdn_impedance import CDN_IMPEDANCE
from emclab.kinds.checks.field_uniformity import FIELD_UNIFORMITY
from emclab.kinds.checks.site_attenuation import SITE_ATTENUATION
from emclab.kinds.checks.surge_generator import SURGE_GENERATOR
from emclab.kinds.declaration import Check
from emclab.kinds.names import merged

CHECKS: Mapping[str, Check] = merged(
    {SITE_ATTENUATION.kind.name: SITE_ATTENUATION},
    {FIELD_UNIFORMITY.kind.name: FIELD_UNIFORMITY},
    {CDN_IMPEDANCE.kind.name: CDN_IMPEDANCE},
    {SURGE_GENERATOR.kind.name: SURGE_GENERATOR},
)
