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
    try:
        table = read_harmonic_table(data, unit=options.unit)
    except UnitProblem as problem:
        raise InvalidDocument({"unit": problem.worded(gettext)}) from None
    phases = _named(table.phases, options.phase, facts.get("phase_names") or ())
    messages = list(table.warnings)
    if len(phases) < len(table.phases):
        messages.append(Message(gettext_noop("Only phase {name} was read."), {"name": str(options.phase)}))
    return Imported(
        [{"name": name, "currents_a": plain(currents)} for name, currents in phases.items()],
        {"interval_s": table.interval_s} if table.interval_s else {},
        [message.worded(gettext) for message in messages],
        messages,
    )


def _named(
    phases: dict[str | None, Currents], stated: str | None, allowed: Sequence[str]
) -> dict[str, Currents]:
    only = allowed[0] if len(allowed) == 1 else None
    # An analyser calls the one phase of a single-phase supply L1.
    if None in phases or (only and list(phases) == ["L1"]):
        if not (name := stated or only):
            raise InvalidDocument({"phase": gettext("The table does not name its phase: say which it is.")})
        named = {name: next(iter(phases.values()))}
    else:
        named = {str(name): currents for name, currents in phases.items()}
    found = ", ".join(named)
    if allowed and not set(named) <= set(allowed):
        cause = gettext("The table is of {found}, but the equipment has {expected}.")
        raise InvalidDocument({"phase": cause.format(found=found, expected=", ".join(allowed))})
    if stated and stated not in named:
        cause = gettext("The table is of {found}, not of {stated}.")
        raise InvalidDocument({"phase": cause.format(found=found, stated=stated)})
    return {stated: named[stated]} if stated else named


IMPORTER = Importer(
    help=_(
        "CSV, text or Excel. Either a row for each order, with a column of currents for each phase; "
        "or a row for each time, with a column for each order."
    ),
    options=ImportOptions,
    read=read,
)
