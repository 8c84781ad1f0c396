"""Known answers for what a pass must prove in scans, finals and batches.

Class B throughout: 30 dBµV/m up to 230 MHz and 37 above; 56 (QP) and 46 (AV) dBµV from 0.5 to 5 MHz.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from emclab.kinds.schema import Json
from labsite.validation.case import Case, GeneratedFile

_RADIATED = "radiated, validated site"
BASES: dict[str, Json] = {
    _RADIATED: {
        "kind": "radiated",
        "emission_class": "B",
        "band_searched": True,
        "quiet_site": True,
        "site_validated_at_m": 10,
    }
}

# From, to and step, in MHz.
_Steps = tuple[float, float, float]
_ANALYSER: _Steps = (30, 1000, 1)
_PASS = {"overall": "pass"}
_FAIL = {"overall": "fail"}
_INCOMPLETE = {"overall": "incomplete"}
_INCONCLUSIVE = {"overall": "inconclusive"}
_DETECTORS = {"PK": "Peak", "QP": "Quasi-peak"}


def _scan(
    peaks: Mapping[tuple[float, float] | float, float] | None = None,
    *,
    parts: Sequence[_Steps] = (_ANALYSER,),
    detector: str = "PK",
    floor_db: float = 10,
    head: str = "",
) -> GeneratedFile:
    """Return a flat scan. `peaks` gives the level at a frequency in MHz, or from one to another."""
    stretches = {}
    for place, peak_db in (peaks or {}).items():
        if isinstance(place, tuple):
            stretches[place] = peak_db
        else:
            stretches[place, place] = peak_db

    def content() -> bytes:
        pieces = [np.arange(start, stop + step / 2, step) for start, stop, step in parts]
        frequency_mhz = np.concatenate(pieces).round(6)
        level_db = np.full(len(frequency_mhz), float(floor_db))
        for (start, stop), peak_db in stretches.items():
            level_db[(frequency_mhz >= start) & (frequency_mhz <= stop)] = peak_db
        points = zip(frequency_mhz.tolist(), level_db.tolist(), strict=True)
        rows = "".join(f"{mhz},{db}\n" for mhz, db in points)
        return f"{head}Frequency (MHz),{_DETECTORS[detector]} (dBuV/m)\n{rows}".encode()

    words = [f"{detector} {floor_db} dB", *head.splitlines()]
    words += [f"{start}–{stop} MHz, Δ {step}" for start, stop, step in parts]
    for (start, stop), peak_db in stretches.items():
        words.append(f"{start} MHz: {peak_db} dB" if start == stop else f"{start}–{stop} MHz: {peak_db} dB")
    return GeneratedFile("; ".join(words), content)


def _final(mhz: float, level_db: float, detector: str = "QP", **more: object) -> Json:
    return {"line": "H", "frequency_mhz": mhz, "detector": detector, "level_db": level_db, **more}


def _case(
    clause: str,
    expected: Json,
    finals: Sequence[Json] = (),
    scan: GeneratedFile | None = None,
    *,
    row: Json | None = None,
    ambient: GeneratedFile | None = None,
    **given: object,
) -> Case:
    """Return a case for the horizontal polarisation. The vertical one is far under the limit."""
    files = {}
    document: Json = {"readings": [*finals, _final(500, 10, line="V")], **given}
    if scan:
        files["scan.csv"] = scan
        document["scans"] = [{"line": "H", "file": "scan.csv", **(row or {})}]
    if ambient:
        files["ambient.csv"] = ambient
        document["scans"][0]["ambient_file"] = "ambient.csv"
    return Case(clause, _RADIATED, document, expected, files=files)


def _deviation(code: str) -> Json:
    return {"type": "deviation", "code": code}


def _needs_final(mhz: float) -> Json:
    return {"verdict": "incomplete", "frequency_mhz": mhz}


def _coverage() -> Iterator[Case]:
    gap = {"verdict": "incomplete", "start_mhz": 500, "stop_mhz": 504}
    yield _case("5.5.2.5", _PASS, scan=_scan(parts=[(30, 500, 1), (503, 1000, 1)]))
    yield _case("5.5.2.5", gap, scan=_scan(parts=[(30, 500, 1), (504, 1000, 1)]))
    # A 380th of the band is 2.553 MHz.
    yield _case("5.5.2.5", _PASS, scan=_scan(parts=[(30, 1000, 2.5)]))
    yield _case("5.5.2.5", _INCOMPLETE, scan=_scan(parts=[(30, 1002, 2.6)]))
    # One and a half steps past the last point.
    yield _case("5.5.2.5", _PASS, scan=_scan(parts=[(30, 999, 1)]))
    yield _case("5.5.2.5", _INCOMPLETE, scan=_scan(parts=[(30, 998, 1)]))
    rows = "".join(f"{mhz}000000;10;\n" for mhz in range(30, 1001))
    head = "Type;ESRP-7;\nMode;Receiver;\nx-Unit;Hz;\ny-Unit;dBuV/m;\nScan 1:\nStep;1000000;Hz\nTRACE 1:\n"
    text = f"{head}Trace Mode;CLR/WRITE;\nDetector;MAX PEAK;\nValues;971;\n{rows}"
    stepped_scan = GeneratedFile("PK 10 dB; 30–1000 MHz, Δ 1; a receiver's stepped scan", text.encode)
    yield _case("5.5.2.5", _INCOMPLETE | {"code": "band_not_spanned"}, scan=stepped_scan)


def _finals() -> Iterator[Case]:
    first_finals = [_final(500, 30)]
    yield _case("5.2", _needs_final(508), first_finals, _scan({(500, 508): 38, 500: 45, 508: 44}))
    yield _case("5.2", _PASS, first_finals, _scan({(500, 508): 38.01, 500: 45, 508: 44}))
    yield _case("5.2", _needs_final(502), first_finals, _scan({500: 45, 502: 44}))
    yield _case("5.2", _needs_final(501), [_final(500, 45, "PK"), _final(501, 45, "PK"), *first_finals])
    yield _case("5.2", _needs_final(500), [_final(502, 8)], _scan({500: 45}))
    # The point at 230.5 MHz stands for 229.5 to 231.5 MHz.
    bins = [(28.5, 1000.5, 2)]
    yield _case("5.2", _PASS, scan=_scan({230.5: 30}, parts=bins))
    yield _case("5.2", _needs_final(230), [_final(230.5, 25)], _scan({230.5: 30.01}, parts=bins))
    yield _case("5.2", _PASS, [_final(230, 25)], _scan({230.5: 30.01}, parts=bins))
    yield _case("5.2", _needs_final(100), [_final(100, 31, "AV")], _scan({100: 29}))
    yield _case("5.2", _deviation("final_above_scan"), [_final(100, 26.01)], _scan({100: 20}))
    yield _case("5.2", _deviation("final_at_floor") | _PASS, [_final(100, 8)], _scan({100: 40}))
    earlier_failures = [{"line": "H", "frequency_mhz": 100, "limit": "QP"}]
    yield _case("5.2", _needs_final(100), [_final(200, 20)], must_remeasure=earlier_failures)
    yield _case("5.2", _PASS, [_final(100, 20)], must_remeasure=earlier_failures)


def _bandwidths() -> Iterator[Case]:
    # Two thirds of 120 kHz is 80, and 1.2 times is 144.
    for khz, level_db, expected in [
        (79, 30, _INCONCLUSIVE),
        (80, 30, _PASS),
        (79, 31, _FAIL),
        (144, 31, _FAIL),
        (145, 31, _INCOMPLETE),
        (145, 30, _PASS),
    ]:
        yield _case("5.2", expected, [_final(100, level_db, bandwidth_khz=khz)])
    yield _case("5.2", _INCONCLUSIVE, scan=_scan(), row={"bandwidth_khz": 10})
    yield _case("5.2", _PASS, [_final(100, 25)], _scan({100: 40}, detector="QP"), row={"bandwidth_khz": 1000})
    yield _case("5.2", {"code": "bandwidth_assumed", "bandwidth_khz": 120}, [_final(100, 20)])


def _masked_bands() -> Iterator[Case]:
    for stop_mhz, ambient_floor_db, expected in [
        (130, 5, _PASS),
        (131, 5, _INCONCLUSIVE),
        # This ambient is the scan itself.
        (130, 10, _INCONCLUSIVE),
    ]:
        scan = _scan({(100, stop_mhz): 50}, detector="QP")
        ambient = _scan({(100, stop_mhz): 50}, detector="QP", floor_db=ambient_floor_db)
        yield _case("5.5.2.6", expected, scan=scan, ambient=ambient, interpolate_mhz=[[90, 140]])


def _sites() -> Iterator[Case]:
    quiet_finals = [_final(100, 15)]
    too_near = _deviation("very_short_distance") | _PASS
    yield _case("5.5.2.6", too_near, quiet_finals, distance_m=1, site_validated_at_m=1)
    yield _case(
        "5.5.2.6", _deviation("longer_distance") | _PASS, quiet_finals, distance_m=30, site_validated_at_m=30
    )
    yield _case(
        "5.5.2.3", _deviation("site_validation_unknown") | _PASS, quiet_finals, site_validated_at_m=None
    )
    yield _case("5.5.2.3", _INCONCLUSIVE, quiet_finals, site_validated_at_m=3)
    yield _case("5.5.2.3", _INCONCLUSIVE, quiet_finals, site_check_failed=True)


def _files() -> Iterator[Case]:
    yield _case("5.2", _PASS, scan=_scan(floor_db=-30))
    yield _case("5.2", {"refused": "scans.0.unit"}, scan=_scan(floor_db=-31))
    yield _case("5.5.2.5", {"refused": "scans.0.line"}, scan=_scan(head="Polarisation,Vertical\n"))
    lowered_scans = [{"line": "H", "file": "scan.csv", "offset_db": -10}]
    flat_scan = {"scan.csv": _scan()}
    yield Case("5.2", _RADIATED, {"scans": lowered_scans}, _deviation("negative_offset"), files=flat_scan)
    yield _case("5.2", _deviation("all_zero"), scan=_scan(floor_db=0))
    same_scan_twice = [{"line": line, "file": "scan.csv"} for line in "HV"]
    yield Case("5.5.2.5", _RADIATED, {"scans": same_scan_twice}, _deviation("same_trace"), files=flat_scan)
    table = GeneratedFile("0.1–40 MHz: -10 dB", lambda: b"Frequency (MHz),Value (dB)\n0.1,-10\n40,-10\n")
    reading = {"line": "L", "frequency_mhz": 1, "detector": "QP", "reading_db": 50}
    senses: dict[str, Json] = {"loss": {"refused": "corrections.0.sense"}, "gain": {"level_db": 60}}
    for sense, expected in senses.items():
        corrections = [{"name": "Limiter", "sense": sense, "file": "table.csv"}]
        given = {"corrections": corrections, "readings": [reading]}
        yield Case("5.1.1", "conducted", given, expected, files={"table.csv": table})


def _batch(expected: Json, finals: Sequence[Json], scans: Sequence[GeneratedFile] = ()) -> Case:
    """Return a case for a batch whose samples a, b and c have these scans.

    It has the horizontal polarisation alone, so a finding is expected and no overall verdict.
    """
    given: Json = {"series_production": True, "readings": list(finals)}
    files = {}
    scan_rows = []
    for sample, scan in zip("abc", scans, strict=False):
        files[f"{sample}.csv"] = scan
        scan_rows.append({"sample": sample, "line": "H", "file": f"{sample}.csv"})
    if scan_rows:
        given["scans"] = scan_rows
    return Case("5.3", _RADIATED, given, expected, files=files)


def _batches() -> Iterator[Case]:
    def drifting_scans(mean_db: float, detector: str = "QP") -> list[GeneratedFile]:
        levels_db = {100: mean_db - 1, 104: mean_db, 108: mean_db + 1}
        return [_scan({mhz: level_db}, detector=detector) for mhz, level_db in levels_db.items()]

    # S is 1 dB, so the statistic is the mean + 2.04.
    yield _batch({"verdict": "pass", "level_db": 29.04}, [], drifting_scans(27))
    yield _batch({"verdict": "fail", "level_db": 30.04}, [], drifting_scans(28))
    yield _batch(_needs_final(104) | {"samples": ["b"]}, [], drifting_scans(35, "PK"))
    floors = [_final(100, 26, sample="a"), _final(100, 9, sample="b"), _final(100, 9, sample="c")]
    yield _batch({"verdict": "pass", "level_db": 29.04}, floors, drifting_scans(27))
    first_finals = [_final(500, 30, sample=sample) for sample in "abc"]
    yield _batch(
        _needs_final(508), first_finals, [_scan({500: 45, 508: 44}, floor_db=db) for db in (10, 11, 12)]
    )
    # In each statistic, one of six is 30.1 and five are 25: 25.85 + 1.42 · 2.08 = 28.8.
    finals = []
    for loud_sample, mhz in zip("abc", (40, 80, 160), strict=True):
        for sample in "abcdef":
            finals.append(_final(mhz, 30.1 if sample == loud_sample else 25, sample=sample))
    yield _batch({"verdict": "inconclusive", "code": "batch_half_over"}, finals)


CASES: list[Case] = [
    *_coverage(),
    *_finals(),
    *_bandwidths(),
    *_masked_bands(),
    *_sites(),
    *_files(),
    *_batches(),
]
