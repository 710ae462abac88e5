"""Watch a few numbers that each truck or record gives, for a lasting change."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from soffit_core import Floats
from soffit_models._robust import MEDIAN_ERROR, median, scatter

_STANDARD_ERRORS = 4.0


@dataclass(frozen=True)
class Shift:
    column: int
    baseline: float
    now: float
    limit: float


@dataclass(eq=False)
class Drift:
    """The first `learning` rows are the baseline, and later ones are judged `batch` at a time.

    A column has changed when two batches running have medians beyond its limit, on the same side.
    The limit comes from the baseline's scatter, and is never below `least`.
    """

    learning: int
    batch: int
    least: float
    rows: list[Floats] = field(default_factory=list)
    baseline: Floats | None = None
    limits: Floats = field(default_factory=lambda: np.empty(0))
    last_side: Floats = field(default_factory=lambda: np.empty(0))
    changed: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool))

    def add(self, row: Floats) -> list[Shift]:
        """The columns that have newly changed, the furthest beyond its limit first."""
        self.rows.append(row)
        if len(self.rows) < (self.learning if self.baseline is None else self.batch):
            return []
        table, self.rows = np.array(self.rows), []
        now = np.where(np.isfinite(table).mean(axis=0) > 0.5, median(table), np.nan)
        if self.baseline is None:
            error = MEDIAN_ERROR * np.sqrt(1 / self.learning + 1 / self.batch)
            self.baseline = now
            self.limits = np.fmax(_STANDARD_ERRORS * error * scatter(table), self.least)
            self.last_side, self.changed = np.zeros(len(row)), np.zeros(len(row), bool)
            return []
        excess = (now - self.baseline) / self.limits
        side = np.where(np.abs(excess) > 1, np.sign(excess), 0)
        new = (side * self.last_side > 0) & ~self.changed
        self.changed = (self.changed | new) & ~(np.abs(excess) < 0.5)
        self.last_side = side
        return [
            Shift(
                column, float(self.baseline[column]), float(now[column]), float(self.limits[column])
            )
            for column in sorted(np.flatnonzero(new).tolist(), key=lambda c: -abs(excess[c]))
        ]
