"""Assign an interrogator's peaks to gratings.

A scan lists only the peaks that were found. Were they taken in order, one lost peak would give
every later grating its neighbour's wavelength: a false step of thousands of microstrain.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from soffit_core._errors import InputError
from soffit_core._samples import Floats
from soffit_core.config import Name, Table

_MOST_CHANNELS = 10_000


def _rising(window: tuple[float, float]) -> tuple[float, float]:
    if not 0 < window[0] < window[1]:
        raise ValueError("give the shorter wavelength first, as in [1528.0, 1532.0].")
    return window


class Grating(Table):
    """A grating on an interrogator's `channel`, counted from 1."""

    id: Name
    channel: Annotated[int, Field(ge=1, le=_MOST_CHANNELS)]
    window_nm: Annotated[tuple[float, float], AfterValidator(_rising)]


@dataclass(frozen=True, eq=False)
class Assignment:
    """Arrays of `[scan, grating]`, but for `strays`: the peaks in no window, by channel.

    `wavelengths` is NaN where a window held no peak (`lost`) or more than one (`ambiguous`).
    """

    wavelengths: Floats
    lost: NDArray[np.bool_]
    ambiguous: NDArray[np.bool_]
    strays: NDArray[np.int64]


class Windows:
    """The windows of `gratings`. A window includes its ends; where two touch, the upper wins."""

    def __init__(self, gratings: Iterable[Grating]) -> None:
        self.gratings = tuple(gratings)
        self._lows, self._highs = np.reshape([g.window_nm for g in self.gratings], (-1, 2)).T
        channels = np.array([grating.channel for grating in self.gratings], np.int64)
        order = np.lexsort((self._lows, channels))
        self._by_channel = {c: order[channels[order] == c] for c in set(channels.tolist())}
        for lower, upper in itertools.pairwise(self.gratings[index] for index in order):
            if lower.channel == upper.channel and upper.window_nm[0] < lower.window_nm[1]:
                raise InputError(
                    f"the windows of '{lower.id}' {list(lower.window_nm)} and '{upper.id}' "
                    f"{list(upper.window_nm)} overlap on channel {lower.channel}, so a peak could "
                    "belong to either. Narrow one of them."
                )

    def assign(self, counts: NDArray[np.integer[Any]], peaks_nm: Floats) -> Assignment:
        """Assign the peaks of many scans.

        `counts[scan, channel - 1]` is the number of peaks found. `peaks_nm` lists them all, scan
        after scan and channel after channel, in any order within a channel.
        """
        scans, channels = counts.shape
        if counts.sum() != len(peaks_nm):
            raise ValueError("The counts must add up to the number of peaks.")
        slots = np.repeat(np.arange(counts.size), counts.ravel().astype(np.intp))
        scan, channel = np.divmod(slots, max(channels, 1))
        grating = np.full(len(peaks_nm), -1)
        for number, members in self._by_channel.items():
            own = np.flatnonzero(channel == number - 1)
            peaks = peaks_nm[own]
            nearest = members[np.searchsorted(self._lows[members], peaks, side="right") - 1]
            inside = (peaks >= self._lows[nearest]) & (peaks <= self._highs[nearest])
            grating[own[inside]] = nearest[inside]
        placed = grating >= 0
        shape = (scans, len(self.gratings))
        cells = scan[placed] * shape[1] + grating[placed]
        hits = np.bincount(cells, minlength=scans * shape[1]).reshape(shape)
        wavelengths = np.empty(shape)
        wavelengths.flat[cells] = peaks_nm[placed]
        wavelengths[hits != 1] = np.nan
        strays = np.bincount(channel[~placed], minlength=channels)
        return Assignment(wavelengths, hits == 0, hits > 1, strays)
