"""Roots of monotonic functions."""

from collections.abc import Callable


def falls_to_zero(function: Callable[[float], float], low: float, high: float) -> float:
    """By bisection, which also finds a root that lies on an end, as those of (A.14) and (B.12) do."""
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return (low + high) / 2
