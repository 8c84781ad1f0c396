"""A simulated bench: units whose true levels are known, and a technician who does what the findings say.

It knows the limits of Tables 1 to 4, and none of emclab's other rules.
For counts over many units: `python -m tests.kinds.emissions.bench 2000`.
"""

import sys
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from emclab.formats.trace import Trace, TraceFile
from emclab.kinds.evaluation import evaluate

MOST_ROUNDS = 6
INSTRUMENTS = ("receiver", "analyser", "gap", "coarse", "narrow", "wide")


@dataclass(frozen=True)
class Band:
    kind: str
    lines: str
    unit: str
    start_mhz: float
    stop_mhz: float
    bandwidth_mhz: float
    steps_mhz: tuple
    floor_db: float


CONDUCTED = Band("conducted", "LN", "dBuV", 0.15, 30, 0.009, (0.5, 5), 22)
RADIATED = Band("radiated", "HV", "dBuV/m", 30, 1000, 0.12, (230,), 12)


def limits_db(band, emission_class, mhz):
    if band is RADIATED:
        return {"QP": np.where(mhz <= 230, 30, 37) + (10 if emission_class == "A" else 0)}
    if emission_class == "A":
        return {"QP": np.where(mhz < 0.5, 79, 73), "AV": np.where(mhz < 0.5, 66, 60)}
    sloping = 66 - 10 * np.log10(mhz / 0.15) / np.log10(0.5 / 0.15)
    quasi_peak = np.where(mhz < 0.5, sloping, np.where(mhz <= 5, 56, 60))
    return {"QP": quasi_peak, "AV": quasi_peak - 10}


@dataclass(frozen=True)
class Emitter:
    mhz: float
    # Between its −6 dB points. A spectral line has none.
    width_mhz: float
    levels_db: dict

    def seen(self, band, detector, mhz, bandwidth_mhz, bin_mhz=0.0):
        """Through a Gaussian filter tuned to each frequency, or swept over a bin around it."""
        off_mhz = np.maximum(np.abs(mhz - self.mhz) - bin_mhz / 2, 0)
        level_db = self.levels_db[detector] - 6 * (2 * off_mhz / np.hypot(self.width_mhz, bandwidth_mhz)) ** 2
        if self.width_mhz:
            level_db += 10 * np.log10(bandwidth_mhz / band.bandwidth_mhz)
        return level_db

    def with_excess(self, band, emission_class, excess_db):
        """The same emitter, raised until this is the most by which a receiver finds it over any limit."""
        reach_mhz = 2 * (self.width_mhz + band.bandwidth_mhz)
        mhz = np.append(self.mhz + np.linspace(-reach_mhz, reach_mhz, 201), band.steps_mhz)
        mhz = mhz.clip(band.start_mhz, band.stop_mhz)
        if excess_db > 0 and not self.width_mhz:
            # A line is over the limit at its own frequency, not only where the filter leaks across a step.
            mhz = np.array([self.mhz])
        present_db = max(
            (self.seen(band, detector, mhz, band.bandwidth_mhz) - limit_db).max()
            for detector, limit_db in limits_db(band, emission_class, mhz).items()
        )
        levels_db = {name: level_db + excess_db - present_db for name, level_db in self.levels_db.items()}
        return replace(self, levels_db=levels_db)


@dataclass
class Job:
    """One unit or a batch, the data taken of it so far, and the files behind that data."""

    band: Band
    emission_class: str
    random: np.random.Generator
    # By sample and line.
    emitters: dict = field(default_factory=dict)
    readings: list = field(default_factory=list)
    scans: list = field(default_factory=list)
    files: dict = field(default_factory=dict)

    def traces(self, name):
        return TraceFile("bench", (self.files[name],))

    def result(self):
        document = {
            "kind": self.band.kind,
            "emission_class": self.emission_class,
            "quiet_site": True,
            "series_production": len(self.emitters) > len(self.band.lines),
            "readings": self.readings,
            "scans": self.scans,
        }
        return evaluate(document, self).result

    def levels_db(self, place, detector, mhz, bandwidth_mhz, bin_mhz=0.0):
        floor_db = self.band.floor_db - {"PK": 0, "QP": 5, "AV": 10}[detector]
        level_db = floor_db + self.random.normal(0, 1, len(mhz))
        for emitter in self.emitters[place]:
            level_db = np.maximum(level_db, emitter.seen(self.band, detector, mhz, bandwidth_mhz, bin_mhz))
        return level_db.round(2)

    def scan(self, place, mhz, bandwidth_mhz, bin_mhz=0.0, detector="PK"):
        name = f"scan-{len(self.files)}"
        level_db = self.levels_db(place, detector, mhz, bandwidth_mhz, bin_mhz)
        self.files[name] = Trace(
            mhz * 1e6, level_db, unit=self.band.unit, detector=detector, bandwidth_hz=bandwidth_mhz * 1e6
        )
        self.scans.append({"sample": place[0], "line": place[1], "file": name})

    def final(self, place, detector, start_mhz, stop_mhz):
        """The highest level in a range."""
        lines_mhz = [emitter.mhz for emitter in self.emitters[place]]
        mhz = np.unique(np.clip([(start_mhz + stop_mhz) / 2, *lines_mhz], start_mhz, stop_mhz))
        level_db = self.levels_db(place, detector, mhz, self.band.bandwidth_mhz)
        self.readings.append(
            {
                "sample": place[0],
                "line": place[1],
                "frequency_mhz": round(mhz[level_db.argmax()].item(), 9),
                "detector": detector,
                "level_db": level_db.max().item(),
            }
        )

    def do_what_is_asked(self, finding):
        for sample in finding.get("samples") or [finding["sample"]]:
            place = sample, finding["line"]
            if "frequency_mhz" in finding:
                for range_mhz in ranges_named_in(finding):
                    self.final(place, finding["limit"], *range_mhz)
            elif "count" not in finding:
                mhz = receiver_steps(self.band, finding["start_mhz"], finding["stop_mhz"])
                self.scan(place, mhz, self.band.bandwidth_mhz)


def ranges_named_in(finding):
    if "start_mhz" in finding:
        return [(finding["start_mhz"], finding["stop_mhz"])]
    return finding.get("search_mhz", [(finding["frequency_mhz"],) * 2])


def receiver_steps(band, start_mhz, stop_mhz):
    """Steps of 0.4 bandwidths lose under 1 dB of a line that lies between two of them."""
    return np.linspace(start_mhz, stop_mhz, int((stop_mhz - start_mhz) / (0.4 * band.bandwidth_mhz)) + 2)


def design(band, random, resolution_mhz):
    """A supply's emitters. The last is where a scan is most easily misread."""

    def emitter(mhz, width_mhz=0.0, most_peak_db=12):
        levels_db = {"PK": random.uniform(0, most_peak_db), "QP": 0.0, "AV": -random.uniform(0, 18)}
        return Emitter(mhz, width_mhz, levels_db)

    def anywhere_mhz():
        return np.exp(random.uniform(np.log(band.start_mhz * 1.1), np.log(band.stop_mhz / 1.1)))

    switching_mhz = band.start_mhz * random.uniform(1.1, 2.5)
    emitters = [emitter(switching_mhz * order) for order in range(1, random.integers(2, 9))]
    emitters += [emitter(anywhere_mhz()) for _spur in range(random.integers(1, 4))]
    hump_mhz = anywhere_mhz()
    emitters.append(emitter(hump_mhz, hump_mhz * random.uniform(0.03, 0.15), most_peak_db=8))
    trap = random.choice(["none", "second spike", "step"])
    if trap == "second spike":
        first_mhz = random.uniform(band.stop_mhz / 3, band.stop_mhz / 1.2)
        apart_mhz = max(first_mhz * random.uniform(0.001, 0.02), 4 * resolution_mhz)
        emitters += [emitter(first_mhz), emitter(first_mhz + apart_mhz, most_peak_db=2)]
    elif trap == "step":
        step_mhz = random.choice(band.steps_mhz)
        emitters.append(emitter(step_mhz + random.uniform(-1, 1) * resolution_mhz, most_peak_db=4))
    else:
        random.shuffle(emitters)
    return resolved(emitters, resolution_mhz)


def resolved(emitters, resolution_mhz):
    """Without those that would merge with a later one in the scan: no peak scan can tell such two apart."""
    kept = []
    for emitter in reversed(emitters):
        if all(
            abs(emitter.mhz - other.mhz) > 3.5 * resolution_mhz + emitter.width_mhz + other.width_mhz
            for other in kept
        ):
            kept.insert(0, emitter)
    return kept


def new_job(seed, is_over, sample_count):
    """Each unit is 1 to 7 dB over a limit with one emitter, or at least 3 dB under with all of them."""
    random = np.random.default_rng([seed, is_over, sample_count])
    band = (CONDUCTED, RADIATED)[seed % 2]
    instrument = INSTRUMENTS[seed // 2 % len(INSTRUMENTS)]
    job = Job(band, str(random.choice(["A", "B", "B"])), random)

    mhz, bin_mhz = receiver_steps(band, band.start_mhz, band.stop_mhz), 0.0
    bandwidth_mhz = band.bandwidth_mhz * {"narrow": 0.1, "wide": 3}.get(instrument, 1)
    if instrument == "coarse":
        mhz = np.linspace(band.start_mhz, band.stop_mhz, 101)
    elif instrument in ("analyser", "narrow", "wide"):
        start_mhz = band.start_mhz * random.choice([1, random.uniform(0.7, 1)])
        mhz, bin_mhz = np.linspace(start_mhz, band.stop_mhz, random.choice([401, 1001, 4001]), retstep=True)

    designs = {line: design(band, random, max(bin_mhz, bandwidth_mhz)) for line in band.lines}
    excesses_db = {line: -random.uniform(4, 14, len(designs[line])) for line in band.lines}
    if is_over:
        excesses_db[random.choice(list(band.lines))][-1] = random.uniform(2, 6)
    for sample in range(sample_count):
        # Switching frequencies differ between units by a few per cent.
        drift = random.uniform(0.96, 1.04) if sample else 1
        for line in band.lines:
            place = f"S{sample}", line
            job.emitters[place] = [
                replace(emitter, mhz=emitter.mhz * drift).with_excess(
                    band, job.emission_class, excess_db + random.uniform(-1, 1)
                )
                for emitter, excess_db in zip(designs[line], excesses_db[line], strict=True)
            ]
            scanned_mhz = mhz
            if instrument == "gap":
                hidden_mhz = job.emitters[place][-1].mhz
                scanned_mhz = mhz[np.abs(mhz - hidden_mhz) > max(0.008 * hidden_mhz, band.bandwidth_mhz)]
            job.scan(place, scanned_mhz, bandwidth_mhz, bin_mhz)
            if band is CONDUCTED and instrument == "receiver" and seed % 24 >= 12:
                job.scan(place, scanned_mhz, bandwidth_mhz, detector="AV")
    return job


def run(job):
    """The last verdict, and how many rounds of measurements led to it."""
    rounds = 0
    while (result := job.result())["verdict"] not in ("pass", "fail") and rounds < MOST_ROUNDS:
        rounds += 1
        for finding in result["findings"]:
            is_a_stretch = "start_mhz" in finding
            if finding["verdict"] == "incomplete" or (finding["verdict"] == "inconclusive" and is_a_stretch):
                job.do_what_is_asked(finding)
    return result["verdict"], rounds


def print_counts(count):
    """Of `count` single units, and a quarter as many batches, over a limit and under."""
    for name, jobs in (("unit", count), ("batch", count // 4)):
        for is_over in (True, False):
            verdicts, rounds = Counter(), Counter()
            for seed in range(jobs):
                verdict, taken = run(new_job(seed, is_over, 1 if name == "unit" else 3 + seed // 12 % 4))
                verdicts[verdict] += 1
                rounds[taken] += 1
            print(name, "over" if is_over else "under", dict(verdicts), "rounds:", sorted(rounds.items()))


if __name__ == "__main__":
    from django.conf import settings

    settings.configure(USE_I18N=False)
    print_counts(int(sys.argv[1]))
