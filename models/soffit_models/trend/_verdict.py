"""Decide from all the sensors' scores which of them have changed."""

import numpy as np

from soffit_core import Floats, Times
from soffit_models.trend._limits import joint_excess, single_limit
from soffit_models.trend._response import SLOPE
from soffit_models.trend._sensor import TRUSTED, Scores, SensorModel
from soffit_models.trend._windows import BLOCKS_A_DAY, COMPARISONS, DAY_LEVEL

NOTABLE = 2.0
# The share of the mean's shift that the median's must reach, and of the limit that names a sensor.
_LASTING, _NAMED = 0.85, 0.7


def all_scores(models: list[SensorModel], blocks: list[Floats]) -> Scores:
    """With a last axis for the sensors."""
    each = [vars(model.scores(own)) for model, own in zip(models, blocks, strict=True)]
    return Scores(*np.stack([list(scores.values()) for scores in each], axis=-1))


def learn_correlations(models: list[SensorModel], blocks: list[Floats]) -> list[Floats]:
    """Between the sensors, for each comparison. The fewer independent values, the more padding."""
    scores = np.nan_to_num(all_scores(models, blocks).score)
    count = np.median([sensor[:, TRUSTED].sum() for sensor in blocks])
    memory = np.median([model.noises[DAY_LEVEL].memory for model in models])
    correlations = []
    for comparison, own in zip(COMPARISONS, scores.swapaxes(0, 1), strict=True):
        independent = max(count, 1) / (
            comparison.recent + (comparison.before != BLOCKS_A_DAY) * memory
        )
        unit = own / np.maximum(np.linalg.norm(own, axis=0), 1e-12)
        correlation = unit.T @ unit
        np.fill_diagonal(correlation, 1.05 + min((2 + len(models)) / independent, 1.5))
        correlations.append(correlation)
    return correlations


def changed_sensors(
    models: list[SensorModel],
    blocks: list[Floats],
    comparison: int,
    now: Scores,
    correlation: Floats,
    armed: Times,
) -> tuple[Times, bool] | None:
    """Those of the `armed` that have changed by the last of `blocks`, and whether only jointly."""
    size, limit = np.abs(now.score[armed]), single_limit(len(models))
    if not np.any(size > NOTABLE):
        return None
    signs = np.sign([models[n].coefficients[SLOPE] for n in armed])
    softening = np.array([-models[n].coefficients[0] * models[n].frost_raises for n in armed])
    spread = now.noise[armed], signs * now.doubt[armed], correlation[np.ix_(armed, armed)]

    def is_joint(shift: Floats) -> bool:
        return len(armed) > 1 and joint_excess(shift, *spread, softening) > 1

    shift = now.shift[armed]
    if size.max() <= limit and not is_joint(shift):
        return None
    medians = np.array([models[n].median_shift(comparison, blocks[n]) for n in armed])
    lasting = np.clip(medians / np.where(shift, shift, np.inf) / _LASTING, 0, 1)
    size = size * lasting
    if size.max() > limit:
        return armed[size > _NAMED * limit], False
    if size.max() > NOTABLE and is_joint(shift * lasting):
        return armed[size > NOTABLE], True
    return None
