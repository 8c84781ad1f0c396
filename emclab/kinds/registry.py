"""Every kind of test, in the standard's order."""

from collections.abc import Mapping
from typing import Any

from emclab.kinds.declaration import Kind
from emclab.kinds.emissions.kind import CONDUCTED, RADIATED
from emclab.kinds.flicker.kind import FLICKER
from emclab.kinds.harmonics.kind import HARMONICS
from emclab.kinds.immunity.kind import IMMUNITY_KINDS
from emclab.kinds.lightning.kind import SURGE_STUDY
from emclab.kinds.shielding.kind import SHIELDING

_ALL: list[Kind[Any]] = [CONDUCTED, RADIATED, HARMONICS, FLICKER, *IMMUNITY_KINDS, SURGE_STUDY, SHIELDING]
KINDS: Mapping[str, Kind[Any]] = {kind.name: kind for kind in _ALL}
