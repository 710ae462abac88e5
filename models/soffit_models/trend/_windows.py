"""Blocks of readings, and the windows of blocks that are compared."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from soffit_core import Floats, Times
from soffit_models._robust import median
from soffit_models.trend._lags import Flags

BLOCKS_A_DAY, BLOCKS_A_WEEK = 8, 56


@dataclass(frozen=True)
class Comparison:
    """The mean of the `recent` blocks against that of those `before` them, or else the baseline."""

    recent: int
    before: int = 0

    @property
    def length(self) -> int:
        return self.recent + self.before

    def weights(self, usable: Floats, trusted: Floats) -> tuple[Floats, Flags]:
        """For each block, a weight on it and each of those before; and whether enough are there."""
        recent = trailing(usable, self.recent)
        before = trailing(trusted, self.length)[:, : self.before]
        counts = recent.sum(axis=1), before.sum(axis=1)
        enough = (counts[0] > 0.6 * self.recent) & (counts[1] >= min(self.before / 2, BLOCKS_A_DAY))
        parts = (
            -before / np.maximum(counts[1], 1)[:, None],
            recent / np.maximum(counts[0], 1)[:, None],
        )
        return np.hstack(parts), enough

    def usual_weights(self) -> Floats:
        return self.weights(np.ones(self.length), np.ones(self.length))[0][-1]


# A step shows against the days before it, where the model's slow errors cancel. Drift shows only
# against the baseline.
COMPARISONS = (
    Comparison(BLOCKS_A_DAY, BLOCKS_A_DAY),
    Comparison(BLOCKS_A_DAY, 2 * BLOCKS_A_WEEK),
    Comparison(BLOCKS_A_DAY),
    Comparison(BLOCKS_A_WEEK),
)
DAY_LEVEL, WEEK_LEVEL = 2, 3
LONGEST = max(comparison.length for comparison in COMPARISONS)


def trailing(values: Floats, length: int) -> Floats:
    """For each row, the `length` rows that end with it, along a new last axis."""
    padded = np.concatenate([np.zeros((length - 1, *values.shape[1:])), values])
    return sliding_window_view(padded, length, axis=0)


def by_block(blocks: Times, left: Floats, terms: Floats) -> tuple[Times, Floats, Floats]:
    """Each block that has rows, the median of what is `left` in it, and its mean terms."""
    found, starts, counts = np.unique(blocks, return_index=True, return_counts=True)
    if not len(found):
        return found, left, terms
    table = np.full((counts.max(), len(found)), np.nan)
    column = np.repeat(np.arange(len(found)), counts)
    table[np.arange(len(blocks)) - starts[column], column] = left
    return found, median(table), np.add.reduceat(terms, starts) / counts[:, None]
