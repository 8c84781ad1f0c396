import gc
import time
import tracemalloc
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    work: str
    ours: float
    reference: float
    # Of ours over the reference.
    target: float
    unit: str = "ms"
    at_least: bool = False

    def __str__(self):
        ratio = self.ours / self.reference
        holds = ratio >= self.target if self.at_least else ratio <= self.target
        figures = [
            f"{value:.{0 if value >= 100 else 1}f} {self.unit}" for value in (self.ours, self.reference)
        ]
        target = f"{'≥' if self.at_least else '≤'} {self.target:g} ×"
        cells = [self.work, *figures, f"{ratio:.2f} ×", target, "holds" if holds else "**falls short**"]
        return f"| {' | '.join(cells)} |"


def best_ms(pair, repeats):
    """Turn about, after a warm-up, so that both meet the same state of the machine."""
    times = [[], []]
    for _ in range(repeats + 1):
        for call, own in zip(pair, times, strict=True):
            gc.collect()
            began = time.perf_counter()
            call()
            own.append((time.perf_counter() - began) * 1000)
    return [min(own[1:]) for own in times]


def peak_mb(pair):
    peaks = []
    for call in pair:
        tracemalloc.start()
        call()
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    return peaks


def timed(work, pair, target, repeats=9):
    return Result(work, *best_ms(pair, repeats), target)


def scaling(work, pair):
    yield timed(f"{work}: time", pair, 12, 3)
    yield Result(f"{work}: memory", *peak_mb(pair), 12, "MB")
