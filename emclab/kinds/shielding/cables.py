"""The make-up of tubes, braids, tapes and connectors."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.kinds.schema import Label, Number, Whole
from emclab.kinds.shielding.theory import Figure, MetalModel, Millimetres, Model, Prediction, metres
from emclab.standards.ydt2191 import transfer
from emclab.standards.ydt2191.physics import COPPER_S_PER_M, DB_PER_NEPER, Floats, decibels

Radius = Annotated[Millimetres, Label(_("Mean radius of the shield (mm)"))]
Thickness = Annotated[Millimetres, Label(_("Thickness (mm)"))]
Count = Annotated[Whole, Field(ge=1, le=1000)]
_RESISTANCE = _("DC resistance (mΩ/m)")


class Tube(MetalModel):
    radius_mm: Radius
    thickness_mm: Thickness

    def predictions(self) -> Sequence[Prediction]:
        def db(hz: Floats) -> Floats:
            radius_m, wall_m = metres(self.radius_mm), metres(self.thickness_mm)
            return DB_PER_NEPER * transfer.tube_log_impedance(hz, radius_m, wall_m, *self.conductor).real

        return [Prediction("impedance", "Ω/m", db)]

    def figures(self) -> Sequence[Figure]:
        sigma, mu_r = self.conductor
        wall_m = metres(self.thickness_mm)
        resistance_ohm_per_m = transfer.tube_resistance(metres(self.radius_mm), wall_m, sigma)
        roll_off_hz = transfer.roll_off_hz(wall_m, sigma, mu_r)
        return [
            *super().figures(),
            Figure(_RESISTANCE, resistance_ohm_per_m * 1e3),
            Figure(_("Start of the roll-off, where δ = T (kHz)"), roll_off_hz / 1e3),
            Figure(
                _("The same for 0.21 mm of copper; the standard names no thickness (kHz)"),
                transfer.roll_off_hz(0.21e-3, COPPER_S_PER_M, 1) / 1e3,
                "≈ 100",
            ),
        ]


class Braid(MetalModel):
    radius_mm: Radius
    strand_mm: Annotated[Millimetres, Label(_("Diameter of a strand (mm)"))]
    strands: Annotated[Count, Label(_("Strands per carrier"))]
    carriers: Annotated[Count, Label(_("Carriers"))]
    angle_deg: Annotated[Number, Field(ge=1, le=89), Label(_("Weave angle from the axis (°)"))]

    @property
    def weave(self) -> transfer.Braid:
        return transfer.Braid(
            metres(self.radius_mm), metres(self.strand_mm), self.strands, self.carriers, float(self.angle_deg)
        )

    def predictions(self) -> Sequence[Prediction]:
        def db(hz: Floats) -> Floats:
            return decibels(self.weave.impedance(hz, *self.conductor))

        return [Prediction("impedance", "Ω/m", db, rough_above_hz=transfer.BRAID_ESTIMATE_HZ)]

    def figures(self) -> Sequence[Figure]:
        weave = self.weave
        sigma, _mu_r = self.conductor
        return [
            *super().figures(),
            Figure(_("Fill F"), weave.fill),
            Figure(_("Optical coverage K"), weave.coverage),
            Figure(_("Eccentricity function λ(α)"), transfer.eccentricity(weave.angle_deg)),
            Figure(_RESISTANCE, weave.resistance(sigma) * 1e3),
            Figure(_("Transfer inductance (nH/m)"), weave.inductance * 1e9),
        ]

    def caveats(self) -> Sequence[str]:
        return ["rough_braid"]


class Tape(MetalModel):
    radius_mm: Radius
    thickness_mm: Thickness
    width_mm: Annotated[Millimetres, Label(_("Width of the tape (mm)"))]
    overlap_mm: Annotated[Annotated[Number, Field(ge=0, le=10_000)] | None, Label(_("Overlap (mm)"))] = None

    @property
    def angle(self) -> float:
        """The spiral angle, in radians."""
        return transfer.spiral_angle(metres(self.radius_mm), metres(self.width_mm), metres(self.overlap_mm))

    def predictions(self) -> Sequence[Prediction]:
        def db(hz: Floats) -> Floats:
            radius_m, thickness_m = metres(self.radius_mm), metres(self.thickness_mm)
            return decibels(transfer.tape_impedance(hz, radius_m, thickness_m, self.angle, *self.conductor))

        return [Prediction("impedance", "Ω/m", db)]

    def figures(self) -> Sequence[Figure]:
        sigma, _mu_r = self.conductor
        radius_m = metres(self.radius_mm)
        solid_ohm_per_m = transfer.tube_resistance(radius_m, metres(self.thickness_mm), sigma)
        return [
            *super().figures(),
            Figure(_("Spiral angle (°)"), math.degrees(self.angle)),
            Figure(_("Turns per metre"), math.tan(self.angle) / (2 * math.pi * radius_m)),
            Figure(_RESISTANCE, solid_ohm_per_m / math.cos(self.angle) ** 2 * 1e3),
        ]

    def caveats(self) -> Sequence[str]:
        return ["turns_apart"]


class Connector(Model):
    resistance_milliohm: Annotated[
        Number, Field(ge=Decimal("0.000001"), le=1_000_000), Label(_("Resistance across it (mΩ)"))
    ]
    mutual_ph: Annotated[Number, Field(ge=0, le=1_000_000), Label(_("Mutual inductance (pH)"))]

    def predictions(self) -> Sequence[Prediction]:
        def db(hz: Floats) -> Floats:
            resistance_ohm = float(self.resistance_milliohm) * 1e-3
            mutual_henries = float(self.mutual_ph) * 1e-12
            return decibels(transfer.connector_impedance(hz, resistance_ohm, mutual_henries))

        return [Prediction("impedance", "Ω", db)]

    def figures(self) -> Sequence[Figure]:
        return [
            Figure(_("Resistance said to be obtainable; not a limit (mΩ)"), None, "< 1"),
            Figure(_("Mutual inductance said to be obtainable; not a limit (pH)"), None, "≈ 10"),
        ]
