"""The single values that a `calculation` document can ask for, in SI units."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from django.utils.translation import gettext as _
from pydantic import BeforeValidator, Field, model_validator

from emclab.kinds.declaration import Quantity
from emclab.kinds.schema import InvalidDocument, Part, Whole
from emclab.kinds.shielding.ranges import refusing
from emclab.standards.ydt2191 import openings, sheet, transfer
from emclab.standards.ydt2191.physics import COPPER_S_PER_M, DB_PER_NEPER, Floats, per_skin_depth


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(_("Enter a number."))
    return value


P = TypeVar("P", bound=Part)
Real = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_refuse_truth_value)]
Hertz = Annotated[Real, Field(ge=0, le=1e11)]
AlternatingHertz = Annotated[Real, Field(ge=1e-3, le=1e11)]
Metres = Annotated[Real, Field(ge=1e-9, le=1e4)]
# The lower ends keep to good conductors: σ is over 100 ωε0 at every frequency allowed.
Sigma = Annotated[Real, Field(ge=580, le=5.8e8)]
SigmaR = Annotated[Real, Field(ge=1e-5, le=10)]
MuR = Annotated[Real, Field(ge=0.99, le=1e6)]
Ohms = Annotated[Real, Field(ge=0, le=1e6)]
Henries = Annotated[Real, Field(ge=0, le=1e-3)]
Count = Annotated[Whole, Field(ge=1, le=10**9)]
Angle = Annotated[Real, Field(ge=0.01, le=89.99)]


class Nothing(Part):
    pass


class SourceInputs(Part):
    source_type: sheet.Field


class SkinInputs(Part):
    f_Hz: AlternatingHertz
    sigma_r: SigmaR
    mu_r: MuR

    @property
    def metal(self) -> tuple[float, float]:
        """The conductivity in S/m, and the relative permeability."""
        return self.sigma_r * COPPER_S_PER_M, self.mu_r


class AbsorptionInputs(SkinInputs):
    T_m: Metres
    source_type: sheet.Field = "plane"
    r_m: Metres | None = None


class ReflectionInputs(SkinInputs):
    source_type: sheet.Field
    r_m: Metres | None = None
    T_m: Metres | None = None

    @property
    def source(self) -> sheet.Source:
        if self.source_type != "plane" and self.r_m is None:
            raise InvalidDocument({"r_m": _("This field is required.")})
        return sheet.Source(self.source_type, self.r_m or 1)


class Sheet(ReflectionInputs):
    T_m: Metres


class Window(Part):
    f_Hz: Hertz
    L_H: Annotated[Real, Field(gt=0, le=1e-3)]
    R_s_ohm: Ohms
    R_c_ohm: Ohms
    L_s_H: Henries = 0


class Honeycomb(Part):
    T_m: Metres
    W_m: Metres
    N: Count
    f_Hz: Hertz = 0


class Bore(Part):
    d_m: Metres | None = None
    a_m: Metres | None = None
    eps_r: Annotated[Real, Field(ge=1, le=1000)] = 1

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.d_m is None) == (self.a_m is None):
            raise InvalidDocument({"d_m": _("Give the diameter d_m or the longer side a_m, and not both.")})
        return self

    @property
    def wavelength(self) -> float:
        """The cut-off wavelength, in m."""
        if self.d_m is not None:
            return openings.cutoff_wavelength(self.d_m, is_round=True)
        return openings.cutoff_wavelength(self.a_m or 0, is_round=False)


class Waveguide(Bore):
    L_m: Metres
    f_Hz: Hertz


class Tube(Part):
    f_Hz: Hertz
    a_m: Metres
    T_m: Metres
    sigma_S_per_m: Sigma
    mu_r: MuR

    @property
    def log_impedance(self) -> complex:
        return transfer.tube_log_impedance(
            _hz(self), self.a_m, self.T_m, self.sigma_S_per_m, self.mu_r
        ).item()


class Tape(Tube):
    W_m: Metres
    W_ov_m: Annotated[Real, Field(ge=0, le=1e4)] = 0

    @property
    def impedance(self) -> complex:
        angle = transfer.spiral_angle(self.a_m, self.W_m, self.W_ov_m)
        return transfer.tape_impedance(
            _hz(self), self.a_m, self.T_m, angle, self.sigma_S_per_m, self.mu_r
        ).item()


class Connector(Part):
    f_Hz: Hertz
    R_0_ohm: Ohms
    M_H: Henries


class WeaveAngle(Part):
    alpha_deg: Angle


class Weave(WeaveAngle):
    a_m: Metres
    d_m: Metres
    N: Count
    C: Count
    sigma_S_per_m: Sigma | None = None
    mu_r: MuR | None = None

    @property
    def braid(self) -> transfer.Braid:
        return transfer.Braid(self.a_m, self.d_m, self.N, self.C, self.alpha_deg)


class ConductingWeave(Weave):
    sigma_S_per_m: Sigma


class Braid(ConductingWeave):
    mu_r: MuR
    f_Hz: Hertz


def _hz(inputs: Any) -> Floats:
    """Return the inputs' one frequency as an array, which is what the formulas take."""
    return np.array([inputs.f_Hz], np.float64)


def _quantity(inputs: type[P], unit: str, formula: Callable[[P], float | Floats]) -> Quantity:
    def compute(given: P) -> float:
        with refusing():
            return float(np.asarray(formula(given)).item())

    return Quantity(inputs, unit, compute)


QUANTITIES: Mapping[str, Quantity] = {
    "skin_depth": _quantity(SkinInputs, "m", lambda given: 1 / per_skin_depth(_hz(given), *given.metal)),
    "absorption_loss": _quantity(
        AbsorptionInputs, "dB", lambda given: sheet.absorption_db(_hz(given), given.T_m, *given.metal)
    ),
    "absorption_per_skin_depth": _quantity(Nothing, "dB", lambda given: DB_PER_NEPER),
    "reflection_constant": _quantity(
        SourceInputs, "dB", lambda given: sheet.reflection_constant_db(given.source_type)
    ),
    "reflection_loss_exact": _quantity(
        ReflectionInputs, "dB", lambda given: sheet.reflection_db(_hz(given), given.source, *given.metal)
    ),
    "reflection_loss_printed": _quantity(
        ReflectionInputs,
        "dB",
        lambda given: sheet.printed_reflection_db(_hz(given), given.source, *given.metal),
    ),
    "multiple_reflection_term": _quantity(
        Sheet, "dB", lambda given: sheet.rereflection_db(_hz(given), given.source, given.T_m, *given.metal)
    ),
    "sheet_shielding_effectiveness": _quantity(
        Sheet, "dB", lambda given: sheet.effectiveness_db(_hz(given), given.source, given.T_m, *given.metal)
    ),
    "window_magnetic_attenuation": _quantity(
        Window,
        "dB",
        lambda given: openings.window_db(_hz(given), given.L_H, given.R_s_ohm, given.R_c_ohm, given.L_s_H),
    ),
    "honeycomb_constant": _quantity(Nothing, "dB", lambda given: openings.EXACT_HONEYCOMB_DB),
    "honeycomb_shielding_effectiveness": _quantity(
        Honeycomb, "dB", lambda given: openings.honeycomb_db(_hz(given), given.T_m, given.W_m, given.N)
    ),
    "waveguide_constant": _quantity(Nothing, "dB", lambda given: openings.EXACT_WAVEGUIDE_DB),
    "circular_cutoff_wavelength_over_diameter": _quantity(
        Nothing, "1", lambda given: openings.EXACT_ROUND_CUTOFF
    ),
    "waveguide_cutoff_frequency": _quantity(
        Bore, "Hz", lambda given: openings.cutoff_hz(given.wavelength, given.eps_r)
    ),
    "waveguide_attenuation": _quantity(
        Waveguide,
        "dB",
        lambda given: openings.waveguide_db(_hz(given), given.wavelength, given.L_m, given.eps_r),
    ),
    "tube_transfer_impedance_magnitude": _quantity(
        Tube, "ohm/m", lambda given: math.exp(given.log_impedance.real)
    ),
    "tube_transfer_impedance_phase": _quantity(
        Tube, "deg", lambda given: math.remainder(math.degrees(given.log_impedance.imag), 360)
    ),
    "connector_transfer_impedance_magnitude": _quantity(
        Connector,
        "ohm",
        lambda given: np.abs(transfer.connector_impedance(_hz(given), given.R_0_ohm, given.M_H)),
    ),
    "braid_eccentricity_function": _quantity(
        WeaveAngle, "1", lambda given: transfer.eccentricity(given.alpha_deg)
    ),
    "braid_optical_coverage": _quantity(Weave, "1", lambda given: given.braid.coverage),
    "braid_dc_resistance": _quantity(
        ConductingWeave, "ohm/m", lambda given: given.braid.resistance(given.sigma_S_per_m)
    ),
    "braid_transfer_inductance": _quantity(Weave, "H/m", lambda given: given.braid.inductance),
    "braid_transfer_impedance_magnitude": _quantity(
        Braid,
        "ohm/m",
        lambda given: np.abs(given.braid.impedance(_hz(given), given.sigma_S_per_m, given.mu_r)),
    ),
    "tape_transfer_impedance_magnitude": _quantity(Tape, "ohm/m", lambda given: abs(given.impedance)),
}
