from collections.abc import Sequence

from emclab.kinds.declaration import Calculator

CALCULATORS: Sequence[Calculator] = ()
