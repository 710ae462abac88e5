"""Stops and passes alike as moments at which every gauge is read under one known load."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from soffit_core import Floats
from soffit_models.loadtest._findings.dynamics import Run
from soffit_models.loadtest._plan.tables import Case
from soffit_models.loadtest._reading import NotJudged, Reading
from soffit_models.loadtest._stops import StopResult
from soffit_models.structure import Loads

GAUGE_ERROR = 0.02
"""The standard error assumed for a gauge's scale: its calibration, bond and placing."""

_PER_PASS = 12
_AVERAGED_SHARE = 0.005  # of the crossing's duration, either side


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Arrays run over the test's gauges. `measured` is NaN for one that is faulty or silent.

    Drift is taken out, since what is worked out from snapshots concerns the elastic response.
    """

    case: Case
    loads: Loads | None
    measured: Floats
    uncertainty: Floats
    is_static: bool = True


def take_snapshots(
    stops: Sequence[StopResult], runs: Sequence[Run], readings: Sequence[Reading]
) -> list[Snapshot]:
    snapshots = []
    for result in stops:
        own = [reading for reading in readings if reading.case == result.stop.id]
        measured = np.array(
            [r.measured if r.not_judged != NotJudged.FAULTY else None for r in own], float
        )
        measured -= [reading.drift for reading in own]
        uncertainty = np.array([reading.uncertainty for reading in own])
        snapshots.append(Snapshot(result.stop, result.loads, measured, uncertainty))
    for run in runs:
        snapshots += _along_pass(run)
    unanswered = {r.case for r in readings if r.not_judged == NotJudged.NO_RESPONSE}
    return [s for s in snapshots if s.case.judged and s.case.id not in unanswered]


def _along_pass(run: Run) -> list[Snapshot]:
    result = run.result
    measured = np.where(
        [r.not_judged == NotJudged.FAULTY for r in run.readings], np.nan, result.measured
    )
    measured -= [reading.drift for reading in run.readings]
    # Peaks bring strain and deflection to one scale.
    scales = np.array([r.share / abs(r.measured) if r.measured else 0.0 for r in run.readings])
    size = np.nansum((measured * scales) ** 2, axis=1)
    if not size.any():
        return []
    loaded = result.seconds[size > 0.05 * size.max()]
    moments = [result.seconds[np.argmax(size)], *np.linspace(loaded[0], loaded[-1], _PER_PASS)]
    noise = np.array([reading.noise for reading in run.readings])
    drift = np.array([reading.uncertainty for reading in run.readings])
    is_placed = result.expected is not None
    snapshots = []
    for moment in moments:
        distance = np.abs(result.seconds - moment)
        near = distance <= max(_AVERAGED_SHARE * np.ptp(loaded), distance.min())
        snapshots.append(
            Snapshot(
                result.crossing,
                result.loads_at(result.seconds[near].mean()) if is_placed else None,
                measured[near].mean(axis=0),
                np.hypot(noise / np.sqrt(near.sum()), drift),
                run.is_crawl,
            )
        )
    return snapshots
