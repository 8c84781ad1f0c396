"""Roots of monotonic functions."""

from collections.abc import Callable


def falls_to_zero(function: Callable[[float], float], low: float, high: float) -> float:
    """Return the place between `low` and `high` where a falling function reaches zero.

    It bisects, which also finds a root that lies on an end, as those of (A.14) and (B.12) do.
    """
    for _ in range(64):
        middle = (low + high) / 2
        if function(middle) > 0:
            low = middle
        else:
            high = middle
    return (low + high) / 2
