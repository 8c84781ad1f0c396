"""What a formula predicts for a device, for the calculators and the assessment alike."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.schema import InvalidDocument, Label, Number, Part, Text
from emclab.kinds.shielding.ranges import refusing
from emclab.standards.ydt2191.physics import COPPER_S_PER_M, METALS, Cause, Floats

Millimetres = Annotated[Number, Field(ge=Decimal("0.00001"), le=10_000)]
FrequencyMhz = Annotated[Number, Field(ge=Decimal("0.00001"), le=10_000)]

CAVEATS: Mapping[str, Text] = {
    "infinite_sheet": _(
        "The theory is that of an infinite sheet with a constant permeability. It does not describe "
        "a real enclosure, where seams and openings dominate."
    ),
    "open_aperture": _(
        "A window's theory is for the magnetic field only, and relative to the open aperture, not "
        "to the incident field."
    ),
    "estimated_inductance": _(
        "The window's inductance is estimated as that of a round window, µ0·a/2. The standard does "
        "not define it."
    ),
    "cells_in_phase": _(
        "The honeycomb formula takes all cells to leak in phase. Above 0.14 of the cut-off "
        "frequency it is too optimistic."
    ),
    "lowest_mode": _(
        "The waveguide formula covers the lowest mode, and leaves out the losses at the entrance."
    ),
    "rough_braid": _(
        "Above about 1 MHz a braid's theory is an estimate: prefer measured data. Its diffusion "
        "term is accurate only near 45°."
    ),
    "turns_apart": _(
        "The tape's turns are taken not to touch. With overlap, their capacitance lowers the "
        "impedance at high frequencies, which is not modelled."
    ),
}
METAL_NAMES: Mapping[Any, Text] = {
    "copper": _("Copper"),
    "aluminium": _("Aluminium"),
    "brass": _("Brass"),
    "iron": _("Iron"),
    "steel": _("Mild steel"),
    "stainless": _("Non-magnetic stainless steel"),
    "other": _("Another metal"),
}


@dataclass(frozen=True)
class Prediction:
    """The curve that a formula gives for one quantity."""

    quantity: str
    # What `db` is relative to, as in a measured curve.
    base: str
    db: Callable[[Floats], Floats]
    # The formula holds below this frequency, and `cause` says why no further.
    highest_hz: float = math.inf
    cause: Cause = Cause.ABOVE_CUTOFF
    rough_above_hz: float = math.inf

    def sweep(self, start_hz: float, stop_hz: float) -> Floats:
        """Return the frequencies to draw it at. There are none if the band is wholly outside its range."""
        stop_hz = min(stop_hz, self.highest_hz * 0.999)
        if start_hz >= stop_hz:
            return np.empty(0)
        return np.geomspace(start_hz, stop_hz, 200)


@dataclass(frozen=True)
class Figure:
    """A value that does not depend on frequency, as computed, as published, or both."""

    name: Text
    computed: float | None
    published: str = ""


class Model(Part):
    """A device's make-up. One that is outside its formula's range at every frequency is refused."""

    def predictions(self) -> Sequence[Prediction]:
        raise NotImplementedError

    def figures(self) -> Sequence[Figure]:
        return ()

    def caveats(self) -> Sequence[str]:
        """Return the codes, in CAVEATS, of what the formula leaves out."""
        return ()

    def check(self) -> None:
        """Raise InvalidDocument where fields contradict each other."""

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        self.check()
        with refusing():
            for prediction in self.predictions():
                prediction.db(np.ones(1))
        return self


class MetalModel(Model):
    metal: Annotated[
        Literal["copper", "aluminium", "brass", "iron", "steel", "stainless", "other"],
        Label(_("Metal"), choices=METAL_NAMES),
    ]
    sigma_r: Annotated[
        Annotated[Number, Field(ge=Decimal("0.00001"), le=10)] | None,
        Label(_("Conductivity relative to copper"), _("For another metal only.")),
    ] = None
    mu_r: Annotated[
        Annotated[Number, Field(ge=1, le=1_000_000)] | None,
        Label(_("Relative permeability"), _("For another metal only.")),
    ] = None

    def check(self) -> None:
        for name in ("sigma_r", "mu_r"):
            if self.metal == "other" and getattr(self, name) is None:
                raise InvalidDocument({name: gettext("This field is required.")})
            if self.metal != "other" and getattr(self, name) is not None:
                raise InvalidDocument({name: gettext("For another metal only.")})

    @property
    def conductor(self) -> tuple[float, float]:
        """The conductivity in S/m, and the relative permeability."""
        if self.metal in METALS:
            sigma_r, mu_r = METALS[self.metal]
        else:
            sigma_r, mu_r = float(self.sigma_r or 0), float(self.mu_r or 0)
        return sigma_r * COPPER_S_PER_M, mu_r

    def figures(self) -> Sequence[Figure]:
        sigma, mu_r = self.conductor
        return [
            Figure(_("Conductivity relative to copper"), sigma / COPPER_S_PER_M),
            Figure(_("Relative permeability"), mu_r),
        ]


def metres(millimetres: Decimal | None) -> float:
    """Convert a field's length to m. An empty field counts as 0."""
    return float((millimetres or Decimal(0)) / 1000)
