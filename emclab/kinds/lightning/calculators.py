"""The lightning calculators, in the order in which they are listed."""

from collections.abc import Sequence

from emclab.kinds.declaration import Calculator
from emclab.kinds.lightning.level_calculators import NEAR_BUILDING, NEAR_LINE
from emclab.kinds.lightning.loop_calculators import FINITE_SPEED, INDUCTION
from emclab.kinds.lightning.study_calculator import STUDY
from emclab.kinds.lightning.wave_calculator import WAVE_SHAPE

CALCULATORS: Sequence[Calculator] = (STUDY, INDUCTION, NEAR_BUILDING, NEAR_LINE, FINITE_SPEED, WAVE_SHAPE)
