"""A phase's currents by order: checked, typed into one box, and shown there again."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from emclab.formats.harmonic_table import HIGHEST_ORDER, Currents, read_harmonic_table
from emclab.formats.messages import Effect
from emclab.formats.numbers import excerpt, parse_decimal
from emclab.formats.text_encodings import plain_text
from emclab.kinds.mains import parse_numbers, show_number, show_numbers

MOST_VALUES = 20_000
MOST_CURRENT_A = 100_000

_OVER_TIME = re.compile(r"\s*([0-9]+)[\s:=]*\[(.*)\]\s*")
_AFTER_ORDER = re.compile(r"^(\s*[0-9]+) *[:=] *")


def checked(currents: Any) -> Currents:
    """Problems are worded with their order, since a form has one field for them all."""
    if not isinstance(currents, Mapping):
        raise ValueError(_("Must be an object."))
    result: Currents = {}
    for key, value in currents.items():
        order = _order(key, result)
        if not isinstance(value, list | tuple):
            result[order] = _current(value, order)
        elif 1 <= len(value) <= MOST_VALUES:
            result[order] = [_current(item, order) for item in value]
        else:
            cause = _("Order {order}: a list over time takes from 1 to {most} values.")
            raise ValueError(cause.format(order=order, most=MOST_VALUES))
    by_length = {len(value): order for order, value in result.items() if isinstance(value, list)}
    if len(by_length) > 1:
        cause = _(
            "Order {order} has {count} values and order {other} has {most}. Each needs one per interval."
        )
        count, most = min(by_length), max(by_length)
        raise ValueError(cause.format(order=by_length[count], count=count, other=by_length[most], most=most))
    return dict(sorted(result.items()))


def _order(key: Any, taken: Currents) -> int:
    if not re.fullmatch(r"[0-9]{1,2}", str(key)) or not 1 <= int(key) <= HIGHEST_ORDER:
        cause = _("“{text}” is not an order from 1 to 40. The standard limits orders 2 to 40.")
        raise ValueError(cause.format(text=excerpt(str(key))))
    if int(key) in taken:
        raise ValueError(_("Order {order} is given twice.").format(order=int(key)))
    return int(key)


def _current(value: Any, order: int) -> float:
    number = parse_decimal(value) if isinstance(value, str) else value
    if isinstance(number, Decimal):
        number = float(number)
    if isinstance(number, bool) or not isinstance(number, int | float) or not abs(number) <= MOST_CURRENT_A:
        cause = _("Order {order}: “{text}” is not a current in amperes.")
        raise ValueError(cause.format(order=order, text=excerpt(str(value))))
    if number < 0:
        raise ValueError(_("Order {order}: a current cannot be negative.").format(order=order))
    return abs(float(number))


def parse_currents(text: str) -> Currents:
    """Lines of "3 2.3", a pasted table of one phase, or "3 [2; 2.1; 2]" for values over time."""
    lines = plain_text(text).replace("。", ".").splitlines()
    lists = [match for line in lines if (match := _OVER_TIME.fullmatch(line))]
    # Blank lines take the lists' places, so that a refusal counts lines as the box does.
    rest = "\n".join("" if _OVER_TIME.fullmatch(line) else _AFTER_ORDER.sub(r"\1 ", line) for line in lines)
    if lists and re.search(r"(?i)mA|毫安", rest):
        raise ValueError(_("With lists over time, write every current in amperes."))
    currents = _steady(rest) if rest.strip() else {}
    for match in lists:
        currents[_order(match[1], currents)] = [float(value) for value in parse_numbers(match[2])]
    return checked(currents)


def _steady(text: str) -> Currents:
    table = read_harmonic_table(f"{text}\n".encode(), default_unit="A")
    # The box can carry neither a phase nor an interval, and must not drop them unseen.
    if table.interval_s or not set(table.phases) <= {None, "L"}:
        raise ValueError(_("This table names its phases or has times. Import it as a table instead."))
    # Nor can it keep what the reader doubts, as an import does.
    for message in table.warnings:
        if message.effect is not Effect.RECORD:
            cause = _("{message} Leave only the orders and their currents, or import it as a table instead.")
            raise ValueError(cause.format(message=message.worded(_)))
    return next(iter(table.phases.values()))


def show_currents(currents: Mapping[Any, Any]) -> str:
    return "\n".join(
        f"{order} [{show_numbers(value)}]" if isinstance(value, list) else f"{order} {show_number(value)}"
        for order, value in sorted(currents.items(), key=lambda item: int(item[0]))
    )
