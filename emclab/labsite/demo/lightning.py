"""The demo's surge exposure study, for an outdoor telecom port."""

from emclab.kinds.lightning.example import EXAMPLE
from emclab.kinds.schema import Json

# The settings, and the rows under "sections". It is the study that the calculator opens with.
STUDY: Json = EXAMPLE
