"""Turns an uploaded or pasted table into the phases of a test."""

from collections.abc import Sequence
from typing import Annotated, Literal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.formats.harmonic_table import Currents, UnitProblem, read_harmonic_table
from emclab.formats.messages import Message, gettext_noop
from emclab.kinds.declaration import Imported, Importer
from emclab.kinds.schema import InvalidDocument, Json, Label, Name, Part, plain


class ImportOptions(Part):
    phase: Annotated[Name | None, Label(_("Phase"), _("Needed when the table does not name its phases."))] = (
        None
    )
    unit: Annotated[
        Literal["A", "mA"] | None, Label(_("Unit of the currents"), _("Needed when the table does not say."))
    ] = None


def read(data: bytes, options: ImportOptions, facts: Json) -> Imported:
    """Return a row for each phase of the table, with its interval and what the reader said of it."""
    try:
        table = read_harmonic_table(data, unit=options.unit)
    except UnitProblem as problem:
        raise InvalidDocument({"unit": problem.worded(gettext)}) from None
    phases = _name_phases(table.phases, options.phase, facts.get("phase_names") or ())
    messages = list(table.warnings)
    if len(phases) < len(table.phases):
        messages.append(Message(gettext_noop("Only phase {name} was read."), {"name": str(options.phase)}))
    return Imported(
        rows=[{"name": name, "currents_a": plain(currents)} for name, currents in phases.items()],
        settings={"interval_s": table.interval_s} if table.interval_s else {},
        warnings=[message.worded(gettext) for message in messages],
        messages=messages,
    )


def _name_phases(
    phases: dict[str | None, Currents], stated_name: str | None, eut_phases: Sequence[str]
) -> dict[str, Currents]:
    """Return the table's currents under the EUT's names for its phases. A stated phase is returned alone."""
    only_eut_phase = eut_phases[0] if len(eut_phases) == 1 else None
    table_names = list(phases)
    # An analyser calls the one phase of a single-phase supply L1.
    if None in table_names or (only_eut_phase and table_names == ["L1"]):
        name = stated_name or only_eut_phase
        if not name:
            raise InvalidDocument({"phase": gettext("The table does not name its phase: say which it is.")})
        currents_by_phase = {name: phases[table_names[0]]}
    else:
        currents_by_phase = {str(name): currents for name, currents in phases.items()}

    names_text = ", ".join(currents_by_phase)
    if eut_phases and any(name not in eut_phases for name in currents_by_phase):
        cause = gettext("The table is of {found}, but the equipment has {expected}.")
        raise InvalidDocument({"phase": cause.format(found=names_text, expected=", ".join(eut_phases))})
    if not stated_name:
        return currents_by_phase
    if stated_name not in currents_by_phase:
        cause = gettext("The table is of {found}, not of {stated}.")
        raise InvalidDocument({"phase": cause.format(found=names_text, stated=stated_name)})
    return {stated_name: currents_by_phase[stated_name]}


IMPORTER = Importer(
    help=_(
        "CSV, text or Excel. Either a row for each order, with a column of currents for each phase; "
        "or a row for each time, with a column for each order."
    ),
    options=ImportOptions,
    read=read,
)
