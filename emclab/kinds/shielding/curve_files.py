"""From a document's rows and files to curves in dB. What does not fit together is refused."""

from dataclasses import dataclass, field, replace

import numpy as np
from django.utils.translation import gettext as _

from emclab.formats.messages import UnreadableFile
from emclab.formats.shielding import named_in
from emclab.formats.trace import HZ_PER_UNIT, Trace, TraceFile
from emclab.kinds.declaration import Files
from emclab.kinds.file_messages import answered
from emclab.kinds.schema import InvalidDocument
from emclab.kinds.shielding.documents import CurveRow, ShieldingDocument
from emclab.kinds.shielding.terms import UNITS, UNITS_IN_FILES
from emclab.standards.findings import Finding, Note
from emclab.standards.ydt2191.curves import Curve
from emclab.standards.ydt2191.data_sheets import FIELDS
from emclab.standards.ydt2191.physics import Floats, decibels


@dataclass
class LoadedCurves:
    curves: list[Curve] = field(default_factory=list)
    # From what the readers said of the files. The findings block a pass, and name their quantity.
    findings: list[Finding] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def load(document: ShieldingDocument, files: Files) -> tuple[list[Curve], list[Note]]:
    """Raises InvalidDocument, for each row with a problem."""
    loaded = load_curves(document, files)
    return loaded.curves, loaded.notes


def load_curves(document: ShieldingDocument, files: Files) -> LoadedCurves:
    """Raises InvalidDocument, for each row with a problem."""
    loaded = LoadedCurves()
    problems: dict[str, str] = {}
    for index, row in enumerate(document.curves):
        try:
            file = files.traces(row.file)
            loaded.curves.append(_curve(document, row, file))
        except UnreadableFile as unreadable:
            problems[f"curves.{index}.file"] = unreadable.worded(_)
        except InvalidDocument as invalid:
            problems |= {f"curves.{index}.{name}": text for name, text in invalid.problems.items()}
        else:
            source = {"code": "curve_source", "curve": index + 1, "quantity": row.quantity}
            findings, notes = answered(file.warnings, "4.3", source)
            for finding in findings:
                loaded.findings.append(replace(finding, values={**finding.values, "quantity": row.quantity}))
            loaded.notes += notes
    if problems:
        raise InvalidDocument(problems)
    return loaded


def _curve(document: ShieldingDocument, row: CurveRow, file: TraceFile) -> Curve:
    trace = _chosen(file, row.trace)
    named = named_in(trace.name.lower())
    if named - ({row.quantity, "attenuation"} if row.quantity in FIELDS else {row.quantity}):
        raise InvalidDocument(
            {"quantity": _("The heading “{heading}” names another quantity.").format(heading=trace.name)}
        )
    unit = _unit(row, trace)
    if problem := document.unit_problem(row.quantity, unit):
        raise InvalidDocument({"unit" if row.unit else "quantity": problem})
    hz = _hz(row, file, trace)
    if hz[0] <= 0:
        raise InvalidDocument(
            {
                "file": _(
                    "The curve has a point at 0 Hz. Remove it: DC resistance is an item of the data sheet."
                )
            }
        )
    if not unit.startswith("dB") and trace.level.min() <= 0:
        raise InvalidDocument(
            {
                "file": _(
                    "A magnitude in {unit} must be more than 0. Check whether the curve is in dB."
                ).format(unit=unit)
            }
        )
    if unit == "dB" and np.median(trace.level) < 0:
        raise InvalidDocument(
            {
                "file": _(
                    "Most values are negative, as those of a transmission are. Give the "
                    "attenuation, with its sign positive."
                )
            }
        )
    base, size_db = UNITS[unit]
    db = (trace.level if unit.startswith("dB") else decibels(trace.level)) + size_db
    return Curve(row.quantity, base, hz, db, trace.is_finals, row.label or "")


def _chosen(file: TraceFile, number: int | None) -> Trace:
    count = len(file.traces)
    if number is None and count != 1:
        cause = _("The file has {count} traces: say which one, from 1 to {count}.")
    elif (number or 1) > count:
        cause = _("The file has no such trace: the last one with data is number {count}.")
    else:
        return file.traces[(number or 1) - 1]
    raise InvalidDocument({"trace": cause.format(count=count)})


def _unit(row: CurveRow, trace: Trace) -> str:
    in_file = trace.unit and UNITS_IN_FILES.get(trace.unit, trace.unit)
    if not (unit := in_file or row.unit):
        raise InvalidDocument({"unit": _("The file does not say, so it must be stated.")})
    # The readers drop a bare "dB", since it names no reference. It still rules out a linear unit.
    if not in_file and "db" in trace.name.lower() and not unit.startswith("dB"):
        in_file = "dB"
    if in_file and row.unit and in_file != row.unit:
        raise InvalidDocument(
            {"unit": _("The file says {in_file}, not {stated}.").format(in_file=in_file, stated=row.unit)}
        )
    return unit


def _hz(row: CurveRow, file: TraceFile, trace: Trace) -> Floats:
    scale = 1.0
    if file.assumed_frequency_unit:
        if not row.frequency_unit:
            raise InvalidDocument(
                {"frequency_unit": _("The file does not name its frequency unit, so it must be stated.")}
            )
        scale = HZ_PER_UNIT[row.frequency_unit] / HZ_PER_UNIT[file.assumed_frequency_unit]
    # Float noise must not move a point out of a band.
    return (trace.frequency_hz * scale).round(3)
