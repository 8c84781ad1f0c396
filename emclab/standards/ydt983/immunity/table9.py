"""The least level and the criterion for each port and phenomenon (7.3, Table 9)."""

from dataclasses import dataclass
from enum import StrEnum

from emclab.standards.comparisons import at_least, at_most, equal
from emclab.standards.ydt983.eut import PortType


class Phenomenon(StrEnum):
    ESD = "esd"
    RADIATED_RF = "radiated_rf"
    EFT = "eft"
    CONDUCTED_RF = "conducted_rf"
    SURGE = "surge"
    DIPS = "dips"

    @property
    def clause(self) -> str:
        return _CLAUSES[self]

    @property
    def needs_own_level(self) -> bool:
        """Whether a row needs a run at its own level, and not merely at a higher one.

        A unit can survive a higher level of these phenomena and not a lower one (7.4.1.4, 7.4.5.4).
        """
        return self in (Phenomenon.ESD, Phenomenon.SURGE, Phenomenon.DIPS)


_CLAUSES = {
    Phenomenon.ESD: "7.4.1",
    Phenomenon.RADIATED_RF: "7.4.2",
    Phenomenon.EFT: "7.4.3",
    Phenomenon.CONDUCTED_RF: "7.4.4",
    Phenomenon.SURGE: "7.4.5",
    Phenomenon.DIPS: "7.4.6",
}


class Criterion(StrEnum):
    """The performance criteria of 7.2, from the strictest to a unit that does not recover."""

    A = "A"
    B = "B"
    C = "C"
    NONE = "none"

    def meets(self, required: "Criterion") -> bool:
        return list(Criterion).index(self) <= list(Criterion).index(required)


class Reach(StrEnum):
    """Which levels count as a row's own."""

    EXACTLY = "exactly"
    OR_MORE = "or_more"
    OVER = "over"


@dataclass(frozen=True)
class Row:
    """A stress, and the criterion that the unit must meet under it.

    The level is in kV for ESD, EFT and surge, in V/m for radiated RF, in V for conducted RF, and is a dip's
    depth in per cent.
    """

    level: float
    criterion: Criterion
    coupling: str | None = None
    periods: float | None = None
    reach: Reach = Reach.EXACTLY
    # ESD by contact: "direct" or "indirect", where the plan asks for each.
    application: str | None = None
    # A retest's repeat of a run that missed, with that run's test point and RF span.
    is_repeat: bool = False
    point: str | None = None
    span_mhz: tuple[float, float] | None = None

    def is_level(self, level: float) -> bool:
        """Whether a level counts as the row's own."""
        if self.reach is Reach.OVER:
            return not at_most(level, self.level)
        if self.reach is Reach.OR_MORE:
            return at_least(level, self.level)
        return equal(level, self.level)

    def is_at_or_below(self, level: float) -> bool:
        """Whether a level is below the row's, or counts as the row's own."""
        return at_most(level, self.level) or self.is_level(level)

    def is_exceeded_by(self, other: "Row") -> bool:
        """Whether `other` asks at least as much, of the same stress."""
        same_stress = (other.coupling, other.periods) == (self.coupling, self.periods)
        high_enough = self.is_level(other.level) or not at_most(other.level, self.level)
        return same_stress and high_enough and other.criterion.meets(self.criterion)


SPAN_MHZ: dict[Phenomenon, tuple[float, float]] = {
    Phenomenon.RADIATED_RF: (80, 1000),
    Phenomenon.CONDUCTED_RF: (0.15, 80),
}

_A, _B, _C = Criterion.A, Criterion.B, Criterion.C
_SURGES = (Row(0.5, _B, "line_to_line"), Row(1, _B, "line_to_earth"))


TABLE_9: dict[PortType, dict[Phenomenon, tuple[Row, ...]]] = {
    PortType.ENCLOSURE: {
        Phenomenon.RADIATED_RF: (Row(1, _A),),
        Phenomenon.ESD: (Row(4, _B, "contact"), Row(4, _B, "air")),
    },
    PortType.OUTDOOR_TELECOM: {
        Phenomenon.CONDUCTED_RF: (Row(1, _A),),
        Phenomenon.EFT: (Row(0.25, _B), Row(0.5, _C)),
        Phenomenon.SURGE: _SURGES,
    },
    PortType.INDOOR_TELECOM: {
        Phenomenon.CONDUCTED_RF: (Row(1, _A),),
        Phenomenon.EFT: (Row(0.25, _B), Row(0.5, _C)),
        Phenomenon.SURGE: _SURGES,
    },
    PortType.DC_POWER: {
        Phenomenon.CONDUCTED_RF: (Row(1, _A),),
        Phenomenon.EFT: (Row(0.25, _B), Row(0.5, _C)),
    },
    PortType.AC_POWER: {
        Phenomenon.CONDUCTED_RF: (Row(1, _A),),
        Phenomenon.EFT: (Row(0.5, _B), Row(1, _C)),
        Phenomenon.SURGE: _SURGES,
        Phenomenon.DIPS: (
            Row(95, _B, periods=0.5, reach=Reach.OVER),
            Row(30, _C, periods=25),
            Row(95, _C, periods=250, reach=Reach.OR_MORE),
        ),
    },
}


def rows_of(port: PortType, phenomenon: Phenomenon) -> tuple[Row, ...]:
    return TABLE_9[port].get(phenomenon, ())


def surge_waveform(port: PortType) -> str:
    return "10/700" if port is PortType.OUTDOOR_TELECOM else "1.2/50"
