"""The facts about equipment under test (EUT) on which the standard's requirements depend."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

# Harmonics, flicker and dips apply up to this input current on each phase (6.1, 6.2, 7.4.6).
MOST_PHASE_CURRENT_A = 16


class PortType(StrEnum):
    """The five kinds of port in Table 9."""

    ENCLOSURE = "enclosure"
    OUTDOOR_TELECOM = "outdoor_telecom"
    INDOOR_TELECOM = "indoor_telecom"
    DC_POWER = "dc_power"
    AC_POWER = "ac_power"


class Mode(StrEnum):
    """A UPS is tested with and without mains (5.4.2, 7.1.2); any other EUT has one mode."""

    NORMAL = "normal"
    BATTERY = "battery"


@dataclass(frozen=True)
class PortFacts:
    id: int
    name: str
    type: PortType
    is_output: bool = False
    lines: tuple[str, ...] = ()
    cable_length_m: Decimal | None = None
    external_network: bool = True
    internal: bool = False
    # Control ports of one type that name the same interface stand for each other (7.1.2).
    interface: str = ""

    @property
    def is_power(self) -> bool:
        return self.type in (PortType.AC_POWER, PortType.DC_POWER)


@dataclass(frozen=True)
class EutFacts:
    emission_class: str
    input_current_a: Decimal
    # The enclosure is not among the ports: every EUT has one.
    ports: tuple[PortFacts, ...] = ()
    is_ups: bool = False
    samples: tuple[str, ...] = ()
    series_production: bool = False
    input_power_w: Decimal = Decimal(0)
    phases: int = 1
    balanced: bool = False
    portable: bool = False
    # The input current stays inside the envelope of Figure 13 (6.1.1).
    special_wave_shape: bool = False
    # "dc" or "ac" where the unit has a secondary output (7.2.4).
    secondary_output: str = ""
    input_voltage_v: Decimal = Decimal(0)
    # The tests that the session leaves out or waives: each one's kind, port id and mode.
    left_out: frozenset[tuple[str, int | None, str]] = frozenset()

    @property
    def modes(self) -> tuple[Mode, ...]:
        return tuple(Mode) if self.is_ups else (Mode.NORMAL,)


def is_off_nominal(input_v: float | Decimal | None, rated_v: float | Decimal | None, mode: str) -> bool:
    """Whether a test on mains was made more than 5 % off the rated voltage. False if either is unknown.

    YD/T 983, 5.4.2 and 7.1.2 ask for the nominal voltage. The 5 % is ours.
    """
    if mode != Mode.NORMAL or not input_v or not rated_v:
        return False
    return abs(float(input_v) / float(rated_v) - 1) > 0.05


# Released names.
EquipmentFacts = EutFacts
