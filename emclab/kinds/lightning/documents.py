"""The document of a surge exposure study."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.immunity.documents import PortName
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import CAUSES, refusing
from emclab.kinds.lightning.terms import LAYINGS, POINT_NAMES
from emclab.kinds.schema import Flag, InvalidDocument, Label, Part, Whole
from emclab.standards.ydt2059 import exposure, near_building, near_line, site
from emclab.standards.ydt2059.ranges import Limit

MOST_SECTIONS = 12
_NOT_LOWER = _("A value below the default is not used.")


class Section(Part):
    laying: Annotated[Literal["paper", "plastic", "aerial"], Label(_("Cable type"), choices=LAYINGS)]
    length_km: Annotated[inputs.Kilometres, Label(_("Length (km)"))]
    conductors: Annotated[inputs.Count, Label(_("Conductors"), _("Two for each pair."))]
    cross_section_mm2: Annotated[inputs.SquareMillimetres, Label(_("Conductor cross-section (mm²)"))]
    height_m: Annotated[
        Annotated[inputs.Metres, Field(le=100)] | None, Label(inputs.LINE_HEIGHT, _("Only for aerial cable."))
    ] = None
    shield_ohm_per_km: Annotated[
        inputs.Ohms | None, Label(_("Shield resistance (Ω/km)"), _("Empty for unshielded cable."))
    ] = None
    conductor_ohm_per_km: Annotated[inputs.Ohms | None, Label(_("Conductor resistance (Ω/km)"))] = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.laying == "aerial") != (self.height_m is not None):
            raise InvalidDocument(
                {"height_m": gettext("Aerial cable needs a height; buried cable has none.")}
            )
        if self.shield_ohm_per_km and not self.conductor_ohm_per_km:
            raise InvalidDocument({"conductor_ohm_per_km": str(CAUSES[Limit.BOTH_RESISTANCES])})
        return self


class Line(Part):
    shield_bonded: Annotated[
        Flag,
        Label(
            _("The shield is continuous, earthed, and bonded at the entrances"),
            _("Otherwise the cable counts as unshielded."),
        ),
    ] = False
    shared_poles: Annotated[Flag, Label(_("The poles also carry a power line"))] = False
    earth_ohm: Annotated[
        inputs.OhmsOrZero, Label(_("Earth resistance of the shield near the customer (Ω)"))
    ] = Decimal(40)


class Building(Part):
    length_m: Annotated[inputs.Metres, inputs.BUILDING_LENGTH]
    height_m: Annotated[inputs.Metres, inputs.BUILDING_HEIGHT]
    services: Annotated[
        inputs.Count, Label(_("Services that enter"), _("Metal lines and pipes, this line included."))
    ]
    down_conductors: inputs.DownConductors = None
    mesh_m: inputs.Mesh = None

    @model_validator(mode="after")
    def _has_one_system(self) -> Self:
        if (self.down_conductors is None) == (self.mesh_m is None):
            cause = gettext("Give either the number of down conductors or the mesh width.")
            raise InvalidDocument({"down_conductors": cause})
        return self


class Loop(Part):
    height_m: inputs.LoopHeight
    length_m: inputs.LoopLength
    radius_mm: inputs.WireRadius
    distance_m: inputs.LoopDistance
    roof_distance_m: inputs.RoofDistance = None
    shield_factor: inputs.CableFactor = Decimal(1)


class References(Part):
    """The reference voltages of the SPL. A study takes none below its default."""

    loop_kv: Annotated[inputs.Kilovolts, Label(_("S2, in the loop (kV)"), _NOT_LOWER)] = Decimal(
        near_building.REFERENCE_KV
    )
    exchange_kv: Annotated[inputs.Kilovolts, Label(_("S4, at L, E, P and C (kV)"), _NOT_LOWER)] = Decimal(
        near_line.EXCHANGE_REFERENCE_KV
    )
    customer_kv: Annotated[inputs.Kilovolts, Label(_("S4, at D, S and A (kV)"), _NOT_LOWER)] = Decimal(
        near_line.CUSTOMER_REFERENCE_KV
    )


def _given_levels(levels: dict[str, Decimal | None]) -> dict[str, float]:
    return {wave: float(level) for wave, level in levels.items() if level is not None}


class Voltages(Part):
    kv_10_700: Annotated[inputs.Kilovolts | None, Label("10/700 µs (kV)")] = None
    kv_1_2_50: Annotated[inputs.Kilovolts | None, Label("1.2/50 µs (kV)")] = None
    kv_8_20: Annotated[inputs.Kilovolts | None, Label("8/20 µs (kV)")] = None
    kv_0_25_2: Annotated[inputs.Kilovolts | None, Label("0.25/2 µs (kV)")] = None

    @property
    def by_wave(self) -> dict[str, float]:
        return _given_levels(
            {
                "10/700": self.kv_10_700,
                "1.2/50": self.kv_1_2_50,
                "8/20": self.kv_8_20,
                "0.25/2": self.kv_0_25_2,
            }
        )


class Protector(Part):
    place: Annotated[
        Literal["entrance", "port"] | None,
        Label(
            _("Fitted at"),
            _("Empty for no protector. One at the entrance does not guard against the loop's surges."),
            {"entrance": _("The building's entrance"), "port": _("The port")},
        ),
    ] = None
    ka_10_350: Annotated[inputs.Kiloamperes | None, Label(_("Rating for each conductor, 10/350 µs (kA)"))] = (
        None
    )
    ka_8_20: Annotated[inputs.Kiloamperes | None, Label(_("Rating for each conductor, 8/20 µs (kA)"))] = None
    limiting: Annotated[Voltages, Label(_("Protector's limiting voltage, line to earth"))] = Voltages()

    @property
    def rated_ka(self) -> dict[str, float]:
        return _given_levels({"10/350": self.ka_10_350, "8/20": self.ka_8_20})

    @model_validator(mode="after")
    def _is_placed_and_rated(self) -> Self:
        if self.place is None and (self.rated_ka or self.limiting.by_wave):
            raise InvalidDocument({"place": gettext("Say where the protector is fitted.")})
        if self.place and not self.rated_ka:
            raise InvalidDocument({"ka_10_350": gettext("Give at least one of the protector's ratings.")})
        return self


class LeftOut(Part):
    s1: Annotated[Flag, Label(_("S1, strike to the building"))] = False
    s2: Annotated[Flag, Label(_("S2, strike near the building"))] = False
    s3: Annotated[Flag, Label(_("S3, strike to the line"))] = False
    s4: Annotated[Flag, Label(_("S4, strike near the line"))] = False
    reason: Annotated[
        Annotated[str, Field(max_length=500)] | None,
        Label(_("Risk assessment"), _("The document that accepts the risk. The report cites it.")),
    ] = None

    @property
    def sources(self) -> list[str]:
        return [source for source in ("s1", "s2", "s3", "s4") if getattr(self, source)]

    @model_validator(mode="after")
    def _has_a_reason(self) -> Self:
        if self.sources and not (self.reason or "").strip():
            raise InvalidDocument({"reason": gettext("Name the risk assessment that leaves a source out.")})
        return self


class Miss(Part):
    """A surge run in which the port missed criterion B, or may have."""

    kv: Annotated[float, Field(ge=0, allow_inf_nan=False)]
    waveform: Literal["1.2/50", "10/700"]
    coupling: Literal["line_to_line", "line_to_earth"] = "line_to_earth"
    # What shows it: a valid run, an invalid one, or only the failed function check after the test.
    sign: Literal["valid", "invalid", "harm"] = "valid"

    @property
    def refutes_withstand(self) -> bool:
        """Whether a line-to-earth run, valid or not, showed the miss."""
        return self.coupling == "line_to_earth" and self.sign != "harm"


class Tested(Part):
    """What the session's YD/T 983 surge tests show of the port. The levels are line to earth."""

    tests: Annotated[Whole, Field(ge=1)]
    waveform: Literal["1.2/50", "10/700"]
    withstood_kv: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    missed_kv: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None = None
    # The levels that every test withstood, to fall back on when a further test missed a higher one.
    steps_kv: list[Annotated[float, Field(gt=0, allow_inf_nan=False)]] | None = None
    misses: list[Miss] | None = None

    @property
    def every_miss(self) -> list[Miss]:
        """The listed misses, and as a valid one any `missed_kv` that the list does not explain."""
        misses = list(self.misses or ())
        listed_kv = [miss.kv for miss in misses if miss.refutes_withstand]
        if self.missed_kv is not None and self.missed_kv not in listed_kv:
            misses.append(Miss(kv=self.missed_kv, waveform=self.waveform))
        return misses


def fields_as_floats(part: Part) -> dict[str, Any]:
    """Return the part's fields by name, with each Decimal as a float."""
    fields = {}
    for name, value in part:
        fields[name] = float(value) if isinstance(value, Decimal) else value
    return fields


class Study(Part):
    """The site, the port and its protector, as typed in a session or in the calculator."""

    point: Annotated[
        Literal["L", "A", "M", "I"],
        Label(_("Transition point of the port"), choices={point: POINT_NAMES[point] for point in "LAMI"}),
    ]
    level: inputs.Level
    flashes_per_km2: inputs.FlashDensity
    sections: Annotated[list[Section], Field(max_length=MOST_SECTIONS)] = []
    line: Annotated[Line, Label(_("Telecom line"))] = Line()
    building: Annotated[Building, Label(_("Building"))]
    loop: Annotated[Loop, Label(_("Wiring loop"))]
    stated: Annotated[Voltages, Label(_("Port's stated withstand, line to earth"))] = Voltages()
    protector: Annotated[Protector, Label(_("Primary protector"))] = Protector()
    left_out: Annotated[LeftOut, Label(_("Sources of damage left out of the verdict"))] = LeftOut()
    references: Annotated[References, Label(_("Reference voltages of the SPL"))] = References()

    @property
    def raised_references_kv(self) -> dict[str, float]:
        """The defaults of the references that are given lower, which would lower every expected voltage."""
        given_kv = fields_as_floats(self.references)
        defaults_kv = fields_as_floats(References())
        return {name: kv for name, kv in defaults_kv.items() if given_kv[name] < kv}

    @property
    def site(self) -> site.Site:
        sections = [site.Section(**fields_as_floats(section)) for section in self.sections]
        references_kv = fields_as_floats(self.references) | self.raised_references_kv
        return site.Site(
            level=self.level,
            flashes_per_km2=float(self.flashes_per_km2),
            line=site.Line(sections=sections, **fields_as_floats(self.line)),
            building=site.Building(**fields_as_floats(self.building)),
            loop=site.Loop(**fields_as_floats(self.loop)),
            references=site.References(**references_kv),
        )

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if self.building.mesh_m and self.loop.roof_distance_m is None:
            raise InvalidDocument({"loop.roof_distance_m": gettext("A grid shield needs this distance.")})
        with refusing({Limit.THIN_WIRE: "loop.radius_mm", Limit.MESH: "building.mesh_m"}):
            exposure.self_inductance_uh(self.site)
            exposure.mutual_inductance_uh(self.site)
        return self


class StudyDocument(Study):
    kind: Literal["surge_study"] = "surge_study"
    port: PortName = "enclosure"
    # How many operating modes the surge tests must cover.
    modes: Annotated[Whole, Field(ge=1)] = 1
    tested: Tested | None = None

    @model_validator(mode="after")
    def _fits_the_port(self) -> Self:
        if self.port == "outdoor_telecom" and self.point not in site.ENTRANCES:
            raise InvalidDocument(
                {"point": gettext("An outdoor port is on external cabling: choose L or A.")}
            )
        return self
