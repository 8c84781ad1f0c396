"""Sets of emission limits beyond YD/T 983's: what defines one, and those that ship."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.emissions.terms import DETECTORS, UNITS
from emclab.kinds.presentation import Chart, Series
from emclab.kinds.schema import Flag, InvalidDocument, Json, Label, Name, Number, Part, Whole
from emclab.standards import fcc15
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions import limits
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.limits import Detector, Limit, LimitSet

_TABLED = {"conducted": limits.CONDUCTED_LIMITS, "radiated": limits.RADIATED_LIMITS}
Mhz = Annotated[Number, Field(gt=0, le=100_000)]
Db = Annotated[Number, Field(ge=-20, le=160)]


class Segment(Part):
    detector: Annotated[Literal["PK", "QP", "AV"], Label(_("Detector"), choices=DETECTORS)]
    start_mhz: Annotated[Mhz, Label(_("Start (MHz)"))]
    stop_mhz: Annotated[Mhz, Label(_("Stop (MHz)"))]
    start_db: Annotated[Db, Label(_("Limit at the start (dB)"))]
    stop_db: Annotated[Db | None, Label(_("Limit at the stop, if it differs (dB)"))] = None

    @property
    def piece(self) -> limits.Segment:
        stop_db = self.start_db if self.stop_db is None else self.stop_db
        start_hz, stop_hz = self.start_mhz * 10**6, self.stop_mhz * 10**6
        return limits.Segment(float(start_hz), float(stop_hz), float(self.start_db), float(stop_db))


class Definition(Part):
    name: Name
    version: Annotated[Whole, Field(ge=1)] = 1
    kind: Literal["conducted", "radiated"]
    source: Annotated[str, Field(min_length=1, max_length=500)]
    distance_m: Annotated[Number, Field(ge=1, le=300)] | None = None
    ac_input_only: Flag = False
    segments: Annotated[list[Segment], Field(min_length=1, max_length=100)]

    @property
    def limit_set(self) -> LimitSet:
        tabled = _TABLED[self.kind]["B"]
        lines = []
        for detector, numbered in self._by_detector():
            lines.append(Limit(detector, tuple(segment.piece for _index, segment in numbered)))
        distance_m = None if self.distance_m is None else float(self.distance_m)
        return LimitSet(self.name, self.name, tabled.unit, tabled.bandwidth_hz, tuple(lines), distance_m)

    def _by_detector(self) -> Iterator[tuple[Detector, list[tuple[int, Segment]]]]:
        """Each detector's segments in ascending order, with their indexes in the definition."""
        ascending = sorted(enumerate(self.segments), key=lambda item: item[1].start_mhz)
        for detector in Detector:
            numbered = [(index, segment) for index, segment in ascending if segment.detector == detector]
            if numbered:
                yield detector, numbered

    @model_validator(mode="after")
    def _is_one_unbroken_band(self) -> Self:
        if problems := dict(self._problems()):
            raise InvalidDocument(problems)
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        if (self.kind == "radiated") != (self.distance_m is not None):
            yield "distance_m", gettext("A radiated limit, and only a radiated one, has a distance.")
        if self.kind == "radiated" and self.ac_input_only:
            yield "ac_input_only", gettext("A radiated limit has no port.")
        tabled = _TABLED[self.kind]["B"]
        for index, segment in enumerate(self.segments):
            if segment.stop_mhz <= segment.start_mhz:
                yield f"segments.{index}.stop_mhz", gettext("A band must end above its start.")
            elif not (tabled.covers(segment.piece.start_hz) and tabled.covers(segment.piece.stop_hz)):
                cause = gettext("A session is measured only from {start:g} to {stop:g} MHz.")
                yield (
                    f"segments.{index}.stop_mhz",
                    cause.format(start=tabled.band_hz[0] / 1e6, stop=tabled.band_hz[1] / 1e6),
                )
        spans = set()
        for _detector, numbered in self._by_detector():
            segments = [segment for _index, segment in numbered]
            spans.add((segments[0].start_mhz, segments[-1].stop_mhz))
            for (_index, below), (index, above) in pairwise(numbered):
                if above.start_mhz != below.stop_mhz:
                    cause = gettext("This must start where the segment before it stops, at {stop} MHz.")
                    yield f"segments.{index}.start_mhz", cause.format(stop=below.stop_mhz)
        if len(spans) > 1:
            yield "segments", gettext("Each detector's limit must span the same band.")

    def chart(self) -> Chart:
        limit_set = self.limit_set
        series = [
            Series(limit.detector, "second_limit" if index else "limit", *corners(limit))
            for index, limit in enumerate(limit_set.limits)
        ]
        level = gettext("Level ({unit})").format(unit=UNITS[limit_set.unit])
        return Chart(
            self.name,
            gettext("Frequency (MHz)"),
            level,
            (series[0].x[0], series[0].x[-1]),
            series,
            log_x=True,
        )


def corners(limit: Limit) -> tuple[list[float], list[float]]:
    """The frequencies in MHz and levels in dB at both ends of each segment, so that a step is upright."""
    frequencies_mhz, levels_db = [], []
    for segment in limit.segments:
        frequencies_mhz += [mhz(segment.start_hz), mhz(segment.stop_hz)]
        levels_db += [round_db(segment.start_db), round_db(segment.stop_db)]
    return frequencies_mhz, levels_db


def _fcc(emission_class: str) -> Iterator[tuple[str, Json]]:
    """The key and definition of a class's conducted and radiated limits (47 CFR 15.107 and 15.109)."""
    conducted = []
    for limit in limits.CONDUCTED_LIMITS[emission_class].limits:
        for segment in limit.segments:
            conducted.append(
                {
                    "detector": limit.detector.value,
                    "start_mhz": mhz(segment.start_hz),
                    "stop_mhz": mhz(segment.stop_hz),
                    "start_db": segment.start_db,
                    "stop_db": segment.stop_db,
                }
            )
    radiated = [
        {"detector": "QP", "start_mhz": start, "stop_mhz": stop, "start_db": round(db, 6)}
        for start, stop, db in fcc15.radiated_steps(emission_class)
    ]
    sections: dict[str, Json] = {
        "15.107": {"kind": "conducted", "ac_input_only": True, "segments": conducted},
        "15.109": {"kind": "radiated", "distance_m": fcc15.RADIATED[emission_class][0], "segments": radiated},
    }
    for section, values in sections.items():
        names = {
            "name": f"FCC {section} {emission_class}",
            "version": 1,
            "source": f"47 CFR {section}, Class {emission_class}",
        }
        yield f"fcc-{section}-{emission_class.lower()}", names | values


# Sessions store these keys. A corrected set gets a new key and version, and the old one stays.
SHIPPED: Mapping[str, Json] = dict(sorted([*_fcc("A"), *_fcc("B")], key=lambda item: item[0]))
