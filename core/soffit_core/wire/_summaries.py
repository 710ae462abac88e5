"""What is kept of samples that a full spool gives up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from soffit_core import MINUTE
from soffit_core._samples import Floats, Frame, Times
from soffit_core.wire._frames import join_frames


@dataclass(frozen=True, eq=False)
class Summary:
    """Statistics `[row, channel]` of all samples from `firsts[row]` to `lasts[row]`, inclusive.

    No row reaches across the start of a minute. Where a channel has no sample, all four are NaN.
    """

    firsts: Times
    lasts: Times
    names: tuple[str, ...]
    units: tuple[str, ...]
    min: Floats
    mean: Floats
    max: Floats
    count: Floats


def summarise(frames: Sequence[Frame]) -> Summary:
    """Summarise frames of the same channels, by the minute.

    A row also ends at a gap between two frames: what lay there may have reached the store, and
    a row must stand for every sample in its span.
    """
    (frame,) = join_frames(frames)
    times, rows = np.unique(frame.times, return_index=True)
    values = frame.values[rows]
    steps = np.diff(times)
    usual_step = np.median(steps) if len(steps) else 0
    after_gap = np.isin(times[1:], [f.times.min() for f in frames]) & (steps > 1.5 * usual_step)
    starts = np.flatnonzero(np.r_[True, after_gap | (np.diff(times // MINUTE) > 0)])
    count = np.add.reduceat(np.isfinite(values), starts, dtype=np.float64)
    count[count == 0] = np.nan
    return Summary(
        firsts=times[starts],
        lasts=times[np.r_[starts[1:], len(times)] - 1],
        names=frame.names,
        units=frame.units,
        min=np.fmin.reduceat(values, starts),
        mean=np.add.reduceat(np.nan_to_num(values), starts) / count,
        max=np.fmax.reduceat(values, starts),
        count=count,
    )
