from collections.abc import Mapping

from emclab.kinds.declaration import Quantity

QUANTITIES: Mapping[str, Quantity] = {}
