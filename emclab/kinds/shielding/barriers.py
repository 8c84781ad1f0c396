"""The make-up of sheets, windows, honeycombs and waveguides."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Annotated, Literal

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.kinds.schema import Flag, InvalidDocument, Label, Number, Whole
from emclab.kinds.shielding.theory import Figure, MetalModel, Millimetres, Model, Prediction, metres
from emclab.standards.ydt2191 import openings, sheet
from emclab.standards.ydt2191.physics import COPPER_S_PER_M, DB_PER_NEPER, Cause, Floats

Ohms = Annotated[Number, Field(ge=0, le=1_000_000)]
_CUTOFF = _("Cut-off frequency (MHz)")


class Sheet(MetalModel):
    thickness_mm: Annotated[Millimetres, Label(_("Thickness (mm)"))]
    distance_m: Annotated[
        Annotated[Number, Field(ge=Decimal("0.001"), le=1000)] | None,
        Label(
            _("Distance to the source (m)"),
            _("For electric and magnetic sources. Leave it empty for the plane wave alone."),
        ),
    ] = None

    @property
    def sources(self) -> list[sheet.Source]:
        sources = [sheet.Source("plane")]
        if self.distance_m:
            sources.append(sheet.Source("electric", float(self.distance_m)))
            sources.append(sheet.Source("magnetic", float(self.distance_m)))
        return sources

    def predictions(self) -> Sequence[Prediction]:
        def db(source: sheet.Source, hz: Floats) -> Floats:
            return sheet.effectiveness_db(hz, source, metres(self.thickness_mm), *self.conductor)

        return [
            Prediction(source.field, "dB", partial(db, source), source.highest_hz, Cause.FAR_FIELD)
            for source in self.sources
        ]

    def figures(self) -> Sequence[Figure]:
        return [
            *super().figures(),
            Figure(
                _("Constant of A, for T in mm"),
                sheet.absorption_db(np.ones(1), 1e-3, COPPER_S_PER_M, 1).item(),
                "0.1315",
            ),
            Figure(_("Absorption per skin depth (dB)"), DB_PER_NEPER, "8.69"),
            Figure(_("Constant of R, plane wave (dB)"), sheet.reflection_constant_db("plane"), "168"),
            Figure(_("Constant of R, electric field (dB)"), sheet.reflection_constant_db("electric"), "322"),
            Figure(_("Constant of R, magnetic field (dB)"), sheet.reflection_constant_db("magnetic"), "15"),
            Figure(
                _("Cut-off of the wire-mesh rooms of Figure 1, which no formula gives (MHz)"), None, "≈ 80"
            ),
        ]

    def caveats(self) -> Sequence[str]:
        return ["infinite_sheet"]


class Window(Model):
    size_mm: Annotated[Millimetres, Label(_("Diameter or diagonal (mm)"))]
    surface_ohm: Annotated[Ohms, Label(_("Surface resistance (Ω per square)"))]
    contact_ohm: Annotated[Ohms, Label(_("Contact resistance of the whole rim (Ω)"))]
    mesh_nh: Annotated[
        Annotated[Number, Field(ge=0, le=1000)] | None,
        Label(_("Mesh inductance (nH per square)"), _("Leave it empty for a film.")),
    ] = None
    inductance_nh: Annotated[
        Annotated[Number, Field(gt=0, le=100_000)] | None,
        Label(_("Equivalent inductance (nH)"), _("Leave it empty to estimate it from the size.")),
    ] = None

    @property
    def inductance(self) -> float:
        """The equivalent inductance in H: as given, or else estimated from the size."""
        given_henries = float(self.inductance_nh or 0) * 1e-9
        if given_henries:
            return given_henries
        return openings.window_inductance(metres(self.size_mm) / 2)

    def predictions(self) -> Sequence[Prediction]:
        def db(hz: Floats) -> Floats:
            mesh_henries = float(self.mesh_nh or 0) * 1e-9
            return openings.window_db(
                hz, self.inductance, float(self.surface_ohm), float(self.contact_ohm), mesh_henries
            )

        highest_hz = openings.window_highest_hz(metres(self.size_mm))
        return [Prediction("magnetic", "dB", db, highest_hz, Cause.LARGE_WINDOW)]

    def figures(self) -> Sequence[Figure]:
        return [Figure(_("Equivalent inductance (nH)"), self.inductance * 1e9)]

    def caveats(self) -> Sequence[str]:
        caveats = ["open_aperture"]
        if not self.inductance_nh:
            caveats.append("estimated_inductance")
        return caveats


class Honeycomb(Model):
    depth_mm: Annotated[Millimetres, Label(_("Depth of the honeycomb (mm)"))]
    width_mm: Annotated[Millimetres, Label(_("Width of a cell (mm)"))]
    cells: Annotated[Whole, Field(ge=1, le=10**9), Label(_("Number of cells"))]

    @property
    def cutoff_hz(self) -> float:
        return openings.cutoff_hz(2 * metres(self.width_mm))

    def predictions(self) -> Sequence[Prediction]:
        def db(hz: Floats) -> Floats:
            return openings.honeycomb_db(hz, metres(self.depth_mm), metres(self.width_mm), self.cells)

        return [
            Prediction("plane", "dB", db, self.cutoff_hz, rough_above_hz=openings.FLAT_SHARE * self.cutoff_hz)
        ]

    def figures(self) -> Sequence[Figure]:
        return [
            Figure(_CUTOFF, self.cutoff_hz / 1e6),
            Figure(_("Constant of the formula (dB)"), openings.EXACT_HONEYCOMB_DB, "27"),
        ]

    def caveats(self) -> Sequence[str]:
        return ["cells_in_phase"]


class Waveguide(Model):
    shape: Annotated[
        Literal["round", "rectangular"],
        Label(_("Cross-section"), choices={"round": _("Round"), "rectangular": _("Rectangular")}),
    ]
    size_mm: Annotated[Millimetres, Label(_("Diameter or longer side (mm)"))]
    length_mm: Annotated[Millimetres, Label(_("Length (mm)"))]
    eps_r: Annotated[
        Annotated[Number, Field(ge=1, le=1000)] | None,
        Label(_("Relative permittivity of the filling"), _("Leave it empty for air.")),
    ] = None
    has_conductor: Annotated[Flag, Label(_("A conductor passes through it"))]

    def check(self) -> None:
        if self.has_conductor:
            cause = gettext(
                "With a conductor through it, a tube has no cut-off, and the formula gives no value."
            )
            raise InvalidDocument({"has_conductor": cause})

    def predictions(self) -> Sequence[Prediction]:
        wavelength_m = openings.cutoff_wavelength(metres(self.size_mm), is_round=self.shape == "round")
        eps_r = float(self.eps_r or 1)

        def db(hz: Floats) -> Floats:
            return openings.waveguide_db(hz, wavelength_m, metres(self.length_mm), eps_r)

        return [Prediction("plane", "dB", db, openings.cutoff_hz(wavelength_m, eps_r))]

    def figures(self) -> Sequence[Figure]:
        return [
            Figure(_CUTOFF, self.predictions()[0].highest_hz / 1e6),
            Figure(_("Constant of the formula (dB)"), openings.EXACT_WAVEGUIDE_DB, "54.6"),
            Figure(_("Cut-off wavelength over diameter"), openings.EXACT_ROUND_CUTOFF, "1.7"),
        ]

    def caveats(self) -> Sequence[str]:
        return ["lowest_mode"]
