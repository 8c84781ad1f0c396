"""Every kind of test, in the standard's order."""

from collections.abc import Mapping
from typing import Any

from emclab.kinds.declaration import Kind
from emclab.kinds.emissions.kind import CONDUCTED, RADIATED

KINDS: Mapping[str, Kind[Any]] = {kind.name: kind for kind in (CONDUCTED, RADIATED)}
