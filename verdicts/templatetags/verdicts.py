from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import template
from django.forms import BoundField
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from emclab.equipment.traceability import CalibrationState
from emclab.kinds.conclusions import verdict_word
from emclab.kinds.declaration import Kind
from emclab.kinds.fields import shown_settings
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import NO_VALUE
from emclab.standards.findings import Verdict
from measurements.models import Test

register = template.Library()


@register.filter
def badge(verdict: str | None, kinds: str | Sequence[str] = ()) -> SafeString:
    """Show a verdict as a word and a colour. `kinds` names the kind of test, or several, that it is on."""
    if not verdict:
        return format_html('<span class="badge pending">{}</span>', _("Evaluating…"))
    if isinstance(kinds, str):
        kinds = [kinds]
    return format_html('<span class="badge {}">{}</span>', verdict, verdict_word(verdict, kinds))


@register.filter
def cells_of(table: ResultTable, row: ResultRow) -> list[tuple[Column, str]]:
    return list(zip(table.columns, row.cells, strict=True))


@register.filter
def plain_number(value: Decimal | float | None) -> str:
    """Show a number without the trailing zeros of a database column."""
    if value is None:
        return NO_VALUE
    return f"{Decimal(str(value)).normalize():f}"


@register.filter
def settings_of(test: Test) -> list[tuple[Text, str]]:
    return shown_settings(test.declaration, test.settings)


@register.filter
def title_of(kind: Kind[Any], further: Json) -> str:
    return kind.worded(further["code"], further)


@register.filter
def calibration_badge(state: str) -> SafeString:
    colour = Verdict.PASS if state == CalibrationState.VALID else Verdict.FAIL
    return format_html('<span class="badge {}">{}</span>', colour, CalibrationState(state).label)


@register.filter
def unit_unbroken(heading: str) -> str:
    """Keep the unit in brackets at the end of a heading on one line."""
    name, bracket, unit = heading.rpartition("(")
    if not bracket:
        return heading
    return format_html('{}<span class="nowrap">({}</span>', name, unit)


@register.filter
def any_in_use(fields: list[tuple[BoundField, Any]]) -> bool:
    """Return whether any of these fields has an error, is required or is filled in."""
    for field, errors in fields:
        if errors or field.field.required or field.value() not in (None, "", False):
            return True
    return False
