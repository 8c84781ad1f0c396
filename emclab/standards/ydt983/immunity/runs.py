"""What was done to the unit, and what it did."""

from collections.abc import Sequence
from dataclasses import dataclass

from emclab.standards.comparisons import at_most
from emclab.standards.ydt983.eut import PortType
from emclab.standards.ydt983.immunity.lines import surged_lines
from emclab.standards.ydt983.immunity.table9 import Criterion, Phenomenon, Row


@dataclass(frozen=True)
class Observed:
    """What the technician saw the unit do, during a run and after it."""

    output_ok_during: bool
    upset_during: bool
    output_ok_at_once: bool
    upset_after: bool
    recovered: bool

    @property
    def criterion(self) -> Criterion:
        """The criterion that these observations meet: A (7.2.1), B (7.2.2), C (7.2.3) or none."""
        if not self.recovered:
            return Criterion.NONE
        if not self.output_ok_at_once or self.upset_after:
            return Criterion.C
        if not self.output_ok_during or self.upset_during:
            return Criterion.B
        return Criterion.A


@dataclass(frozen=True, kw_only=True)
class Run:
    """One stress that was applied, and what the unit did. A field that is None was not recorded."""

    level: float
    observed: Observed
    coupling: str | None = None
    application: str | None = None
    periods: float | None = None
    noise_mv: float | None = None
    fluctuation_percent: float | None = None
    count: int | None = None
    interval_s: float | None = None
    duration_s: float | None = None
    waveform: str | None = None
    start_mhz: float | None = None
    stop_mhz: float | None = None
    am_percent: float | None = None
    am_khz: float | None = None
    step_percent: float | None = None
    sweep_decades_per_s: float | None = None
    dwell_s: float | None = None
    faces: int | None = None
    point: str | None = None
    phase_angles: Sequence[int] | None = None
    function_lost_s: float | None = None

    @property
    def criterion(self) -> Criterion:
        """The criterion that was observed, but at most B if a function was lost for any time."""
        if self.observed.criterion is Criterion.A and self.function_lost_s:
            return Criterion.B
        return self.observed.criterion

    @property
    def has_unobserved_loss(self) -> bool:
        """Whether a function was lost for longer than the run, yet all was said to be well at its end."""
        if self.function_lost_s is None or self.duration_s is None:
            return False
        return not at_most(self.function_lost_s, self.duration_s) and self.criterion.meets(Criterion.B)

    def belongs_to(self, row: Row) -> bool:
        """Whether the run applies the row's kind of stress, at whatever level."""
        same_stress = (self.coupling, self.periods) == (row.coupling, row.periods)
        return same_stress and row.application in (None, self.application)

    def counts_against(self, row: Row) -> bool:
        """Whether the run asks no more of the unit than the row does, so that a miss in it counts."""
        if not row.is_at_or_below(self.level):
            return False
        if self.periods is not None and row.periods is not None:
            return at_most(self.periods, row.periods)
        return self.belongs_to(row)


@dataclass(frozen=True)
class Climate:
    temperature_c: float | None = None
    humidity_percent: float | None = None
    pressure_kpa: float | None = None


@dataclass(frozen=True, kw_only=True)
class ImmunityTest:
    """One phenomenon on one port, with its runs and the facts that decide what is required."""

    port: PortType
    phenomenon: Phenomenon
    runs: Sequence[Run] = ()
    climate: Climate = Climate()
    cable_length_m: float | None = None
    external_network: bool = True
    internal: bool = False
    is_output: bool = False
    input_current_a: float | None = None
    secondary_output: str | None = None
    # Asks for all that a report must state (7.1.2), and for ESD both direct and indirect (7.4.1.4).
    full_record: bool = False
    output_power_w: float | None = None
    works_before: bool | None = None
    works_after: bool | None = None
    # The lines of an AC port. With none, it has the usual ones.
    lines: Sequence[str] = ()
    three_phase: bool = False
    # The name of the port of the same interface that is tested in this one's place (7.1.2).
    represented_by: str | None = None
    # It replaces a test in which the unit missed a criterion, or was harmed.
    repeats_a_miss: bool = False
    # The stresses that were missed there.
    missed_before: Sequence[Row] = ()

    @property
    def has_phase_angles(self) -> bool:
        return self.port is PortType.AC_POWER and self.phenomenon in (Phenomenon.SURGE, Phenomenon.DIPS)

    @property
    def is_mains_surge(self) -> bool:
        return self.port is PortType.AC_POWER and self.phenomenon is Phenomenon.SURGE

    @property
    def surged_lines(self) -> tuple[str, ...]:
        return surged_lines(self.lines, self.three_phase)
