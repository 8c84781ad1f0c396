"""Quantities that are not decibels are compared unrounded, allowing only for float noise."""

NOISE = 1e-9


def at_most(value: float, limit: float) -> bool:
    return value <= limit + abs(limit) * NOISE


def at_least(value: float, limit: float) -> bool:
    return at_most(limit, value)


def equal(value: float, other: float) -> bool:
    return at_most(value, other) and at_least(value, other)


def within(value: float, low: float, high: float) -> bool:
    return at_least(value, low) and at_most(value, high)


def printed_pair(value: float, limit: float, digits: int = 4) -> tuple[str, str]:
    """Return the value and the limit as text, rounded to `digits` significant digits.

    A value over its limit gets as many more digits, up to 12, as it takes to tell the two apart.
    """
    if not at_most(value, limit):
        while digits < 12 and f"{value:.{digits}g}" == f"{limit:.{digits}g}":
            digits += 1
    return _format_rounded(value, digits), _format_rounded(limit, digits)


def _format_rounded(value: float, digits: int) -> str:
    rounded = float(f"{value:.{digits}g}")
    # Formatting it again gives 12350, and not 1.235e+04.
    return f"{rounded:.12g}"
