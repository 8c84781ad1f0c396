"""Known answers for what a pass must prove in immunity, surge studies and shielding."""

from emclab.kinds.schema import Json
from emclab.labsite.validation.case import Case

BASES: dict[str, Json] = {}
CASES: list[Case] = []
