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
    """Both, with as many digits as it takes to show that the value is over the limit, if it is."""
    while digits < 12 and not at_most(value, limit) and f"{value:.{digits}g}" == f"{limit:.{digits}g}":
        digits += 1
    return f"{float(f'{value:.{digits}g}'):.12g}", f"{float(f'{limit:.{digits}g}'):.12g}"
