"""Stretches of time, in nanoseconds. Each leaves out its end."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from soffit_core import DAY, Times

YEAR = 36_525 * DAY // 100

Span = tuple[int, int]


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch made one."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            start, reach = result.pop()
            end = max(end, reach)
        result.append((start, end))
    return result


def outside(times: Times, spans: Iterable[Span], length: int = 1) -> NDArray[np.bool_]:
    """Which of the intervals that begin at `times`, which rise, touch none of `spans`."""
    kept = np.ones(len(times), bool)
    for start, end in spans:
        first, last = np.searchsorted(times, [start - length + 1, end])
        kept[first:last] = False
    return kept
