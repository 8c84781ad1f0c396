"""Known answers for what a pass must prove in harmonics and flicker."""

from emclab.kinds.schema import Json
from emclab.labsite.validation.case import Case

BASES: dict[str, Json] = {}
CASES: list[Case] = []
