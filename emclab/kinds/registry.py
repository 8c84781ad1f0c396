"""Every kind of test, in the standard's order."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from emclab.kinds.declaration import Kind
from emclab.kinds.emissions.kind import CONDUCTED, RADIATED
from emclab.kinds.flicker.kind import FLICKER
from emclab.kinds.harmonics.kind import HARMONICS
from emclab.kinds.immunity.kind import IMMUNITY_KINDS
from emclab.kinds.lightning.kind import SURGE_STUDY
from emclab.kinds.names import by_name
from emclab.kinds.shielding.kind import SHIELDING

_ALL: list[Kind[Any]] = [CONDUCTED, RADIATED, HARMONICS, FLICKER, *IMMUNITY_KINDS, SURGE_STUDY, SHIELDING]
KINDS: Mapping[str, Kind[Any]] = by_name(_ALL)
NOT_WAIVABLE = _("Only surge can be waived under the standard.")
