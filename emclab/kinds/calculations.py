"""Values with no verdict: the calculators, and `calculation` documents."""

import math
from collections.abc import Mapping
from typing import Any, Literal

from django.utils.translation import gettext as _

from emclab.kinds.declaration import Calculator, Quantity
from emclab.kinds.lightning import calculators as lightning_calculators
from emclab.kinds.lightning import quantities as lightning_quantities
from emclab.kinds.names import by_name, merged
from emclab.kinds.schema import InvalidDocument, Json, Part, parse
from emclab.kinds.shielding import calculators as shielding_calculators
from emclab.kinds.shielding import quantities as shielding_quantities

CALCULATORS: Mapping[str, Calculator] = by_name(
    [*lightning_calculators.CALCULATORS, *shielding_calculators.CALCULATORS]
)
QUANTITIES: Mapping[str, Quantity] = merged(lightning_quantities.QUANTITIES, shielding_quantities.QUANTITIES)


class Calculation(Part):
    kind: Literal["calculation"] = "calculation"
    quantity: str
    inputs: dict[str, Any]


def calculate(data: Any) -> Json:
    asked = parse(Calculation, data)
    if asked.quantity not in QUANTITIES:
        raise InvalidDocument(
            {"quantity": _("Must be one of {expected}.").format(expected=", ".join(QUANTITIES))}
        )
    quantity = QUANTITIES[asked.quantity]
    try:
        value = float(quantity.value(parse(quantity.inputs, asked.inputs)))
    except InvalidDocument as invalid:
        raise InvalidDocument(
            {f"inputs.{path}".rstrip("."): text for path, text in invalid.problems.items()}
        ) from None
    if not math.isfinite(value):
        raise InvalidDocument({"inputs": _("The formula has no finite value for these inputs.")})
    return {"value": value, "unit": quantity.unit}
