"""What was measured in an emission test, and under which conditions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from emclab.standards.ydt983.emissions.frequencies import Range
from emclab.standards.ydt983.emissions.limits import Detector, LimitSet
from emclab.standards.ydt983.emissions.sweeps import Sweep

# 1 mW into 50 Ω.
DBM_TO_DBUV = 106.99
# What a lone sample is called when nobody named it.
UNNAMED = ""
# 5.3: one sample stands for a batch only this far under the limit.
SINGLE_SAMPLE_MARGIN_DB = 2.0


@dataclass(frozen=True)
class Reading:
    """A level that was read at one frequency, with its factors added, in dBµV or dBµV/m."""

    line: str
    frequency_hz: float
    detector: Detector
    level_db: float
    ambient_db: float | None = None
    sample: str = UNNAMED
    # What was added to the receiver's reading to give the level, where that was done here.
    factor_db: float | None = None
    bandwidth_hz: float | None = None


@dataclass(frozen=True)
class Scan:
    """A sweep of one line of the running unit, with the ambient that was measured for it."""

    line: str
    sweep: Sweep
    ambient: Sweep | None = None
    sample: str = UNNAMED
    factor_db_at: Callable[[float], float] | None = None


@dataclass(frozen=True)
class Place:
    """Where something is to be measured, and against which limit."""

    sample: str
    line: str
    frequency_hz: float
    limit: Detector


@dataclass(frozen=True, kw_only=True)
class EmissionTest:
    """One port, or the enclosure, in one mode. A polarisation is a line here."""

    limits_by_class: Mapping[str, LimitSet]
    emission_class: str
    lines: Sequence[str]
    samples: Sequence[str] = (UNNAMED,)
    readings: Sequence[Reading] = ()
    scans: Sequence[Scan] = ()
    quiet_site: bool = False
    band_searched: bool = False
    series_production: bool = False
    signal_port: bool = False
    distance_m: float | None = None
    interpolate_hz: Sequence[Range] = ()
    site_validated_at_m: float | None = None
    user_premises: bool = False
    guard_band_db: float = 0.0
    site_check_failed: bool = False
    # Where the tests that this one replaces were over a limit.
    must_remeasure: Sequence[Place] = ()

    def __post_init__(self) -> None:
        rows: list[Reading | Scan] = [*self.readings, *self.scans]
        # The rules go through the lines and samples, so any other row would escape them.
        if any(row.line not in self.lines or row.sample not in self.samples for row in rows):
            raise ValueError("a reading or scan is of a line or sample that the test does not have")
        for names in (self.lines, self.samples):
            if not names or len(set(names)) < len(names):
                raise ValueError("a test needs lines and samples, each named once")

    @property
    def tabled_limits(self) -> LimitSet:
        """The limits of the test's class, as the standard's tables print them."""
        return self.limits_by_class[self.emission_class]

    @property
    def limits(self) -> LimitSet:
        """The limits in force: at the test's distance, less any guard band, and less for a batch of one."""
        shift_db = self.tabled_limits.distance_shift_db(self.distance_m) - self.guard_band_db
        if self.batch_size == 1:
            shift_db -= SINGLE_SAMPLE_MARGIN_DB
        return self.tabled_limits.shifted(shift_db)

    @property
    def batch_size(self) -> int:
        """The number of samples that stand for a batch (5.3), or zero outside series production."""
        return len(self.samples) if self.series_production else 0

    @property
    def has_batch_statistic(self) -> bool:
        """Whether mean + K·S decides, which takes three or more samples (5.3)."""
        return self.batch_size > 2

    def is_a_scan(self, ambient: Sweep) -> bool:
        """Whether what is given as an ambient is also given as a scan of the running unit."""
        return any(ambient.repeats(scan.sweep) for scan in self.scans)

    def readings_of(self, sample: str, line: str) -> list[Reading]:
        """Return the readings of one sample and line that lie in the band."""
        return [
            reading
            for reading in self.readings
            if (reading.sample, reading.line) == (sample, line)
            and self.tabled_limits.covers(reading.frequency_hz)
        ]

    def scans_of(self, sample: str, line: str) -> list[Scan]:
        return [scan for scan in self.scans if (scan.sample, scan.line) == (sample, line)]
