"""One sensor's learnt model, and how far its recent blocks stand from it."""

from dataclasses import dataclass, field

import numpy as np

from soffit_core import Floats, Times
from soffit_models._robust import median, scatter
from soffit_models.trend._lags import Flags
from soffit_models.trend._limits import small_sample_factor
from soffit_models.trend._noise import Fit, Noise, cautious, fit_all
from soffit_models.trend._response import (
    FROST_TERMS,
    SLOPE,
    Response,
    choose_response,
    in_frost,
    prior_deviations,
    robust_fit,
)
from soffit_models.trend._windows import (
    BLOCKS_A_DAY,
    BLOCKS_A_WEEK,
    COMPARISONS,
    DAY_LEVEL,
    by_block,
    trailing,
)

FEWEST_BLOCKS = 24
# A block is a row of these, and then its mean terms. It is all zeros where it has no readings.
LEFT, USABLE, TRUSTED, FROSTY, TERMS = 0, 1, 2, 3, slice(4, None)

# However tight the fit, next season's slope and next winter's frost will differ a little.
_SLOPE_DOUBT, _FROST_DOUBT = 0.02, 0.04
# The further doubt of a slope that was learnt wholly in frost, and of frost learnt from one day.
_WINTER_SLOPE_DOUBT, _ONE_FROST_DOUBT = 0.3, 0.6
_DEGREES_OF_A_YEAR = 40
# Out of frost and in it: the learning data must stay this far inside the limits.
_WORST_LEARNT_SCORES = 3.5, 2.7
_WILD_DEVIATIONS, _ROUGH_FROST = 6, 1.5


@dataclass(frozen=True, eq=False)
class Scores:
    """Each is `[block, comparison]`. `shift` is NaN where it cannot be judged."""

    shift: Floats
    noise: Floats
    """The standard deviation of `shift` from noise."""
    doubt: Floats
    """That from what is not known about the dependence on temperature."""
    frosty: Floats

    def at(self, block: int, comparison: int) -> "Scores":
        return Scores(*(part[block, comparison] for part in vars(self).values()))

    @property
    def score(self) -> Floats:
        return self.shift / np.hypot(self.noise, self.doubt)


@dataclass(eq=False)
class SensorModel:
    response: Response
    coefficients: Floats
    covariance: Floats
    noises: list[Noise]
    frost_raises: bool
    frost_doubt: float
    """How far out the frost terms may be, in the sensor's unit."""
    widening: Floats = field(default_factory=lambda: np.ones((2, len(COMPARISONS))))
    """Of the noise, out of frost and in it, where the learning data were rougher than the fit."""
    new_zero: Floats | None = None
    """The sum of the blocks since a new baseline was asked for, up to a week of them."""

    def left(self, lagged: Floats, values: Floats) -> Floats:
        return values - self.response.terms(lagged) @ self.coefficients

    def blocks(self, slots: Times, count: int, lagged: Floats, values: Floats) -> Floats:
        """`count` blocks, from rows that each fall in one of `slots`."""
        rows = np.isfinite(values) & self.response.is_settled(lagged)
        lagged, terms = lagged[rows], self.response.terms(lagged[rows])
        marked = np.c_[self.response.in_unlearnt_frost(lagged), in_frost(lagged), terms]
        found, left, means = by_block(slots[rows], values[rows] - terms @ self.coefficients, marked)
        trusted = means[:, 0] == 0
        blocks = np.zeros((count, TERMS.start + len(self.coefficients)))
        blocks[found] = np.c_[left, trusted | self.frost_raises, trusted, means[:, 1:]]
        return blocks

    def zero(self) -> Floats:
        """The block that stands for the baseline."""
        if self.new_zero is None:
            return np.zeros(TERMS.start + len(self.coefficients))
        return self.new_zero / max(self.new_zero[TRUSTED], 1)

    def scores(self, blocks: Floats) -> Scores:
        columns = [self._compare(index, blocks) for index in range(len(COMPARISONS))]
        return Scores(*np.transpose(columns, (1, 2, 0)))

    def median_shift(self, index: int, blocks: Floats) -> float:
        """The last block's shift by medians, which only a change that lasts can move."""
        comparison = COMPARISONS[index]
        recent, before = (
            blocks[-comparison.recent :],
            blocks[-comparison.length : -comparison.recent],
        )
        base = median(before[before[:, TRUSTED] > 0, LEFT]) if len(before) else self.zero()[LEFT]
        return float(median(recent[recent[:, USABLE] > 0, LEFT]) - base)

    def _compare(self, index: int, blocks: Floats) -> tuple[Floats, ...]:
        comparison, noise = COMPARISONS[index], self.noises[index]
        weights, enough = comparison.weights(blocks[:, USABLE], blocks[:, TRUSTED])
        contrast = (trailing(blocks, comparison.length) @ weights[:, :, None])[:, :, 0]
        variance = noise.variance(weights)
        if not comparison.before and self.new_zero is not None:
            contrast -= self.zero()
            variance += noise.variance(np.full(BLOCKS_A_WEEK, 1 / BLOCKS_A_WEEK))
        terms = contrast[:, TERMS]
        frosty = np.sum(trailing(blocks[:, FROSTY], comparison.length) * np.abs(weights), axis=1)
        frosty = np.minimum(2 * frosty, 1)
        warm, cold = self.widening[:, index]
        doubt = (
            np.sum(terms @ self.covariance * terms, axis=1)
            + (cold * self.frost_doubt * frosty) ** 2
        )
        # In frost, ice may explain any rise in a frequency, but not a fall.
        icy = trailing(blocks[:, FROSTY], comparison.recent).any(axis=1) & self.frost_raises
        shift = np.where(enough & ~(icy & (contrast[:, LEFT] > 0)), contrast[:, LEFT], np.nan)
        deviation = np.sqrt(np.maximum(variance, 1e-300)) * (warm + (cold - warm) * frosty)
        return shift, deviation, np.sqrt(np.maximum(doubt, 0)), frosty


def learn_sensor(
    slots: Times, lagged: Floats, values: Floats, *, frost_raises: bool
) -> SensorModel | None:
    """None if the readings are too few, or never vary."""
    rows = np.isfinite(values) & np.isfinite(lagged[:, 0])
    slots, lagged, values = slots[rows], lagged[rows], values[rows]
    if len(np.unique(slots)) < FEWEST_BLOCKS or not np.ptp(values):
        return None
    response = choose_response(lagged, values)
    model = _fit(response, slots, lagged, values, frost_raises)
    scores = model.scores(model.blocks(slots, slots[-1] + 1, lagged, values))
    for index, (score, frosty) in enumerate(zip(scores.score.T, scores.frosty.T, strict=True)):
        warm, cold = map(
            _widening, (score[frosty < 0.5], score[frosty >= 0.5]), _WORST_LEARNT_SCORES
        )
        model.widening[:, index] = warm, max(warm, cold)
    return model


def _fit(
    response: Response, slots: Times, lagged: Floats, values: Floats, frost_raises: bool
) -> SensorModel:
    centre = np.median(values)
    terms = response.terms(lagged)
    rough = robust_fit(terms, values - centre)
    found, left, means = by_block(
        slots, values - centre - terms @ rough, np.c_[in_frost(lagged), terms]
    )
    frosty, terms = means[:, 0] > 0, means[:, 1:]
    levels = terms @ rough + left
    resolution = np.diff(np.unique(values)).min()
    warm = left[~frosty] if np.sum(~frosty) >= FEWEST_BLOCKS else left
    unit = max(float(scatter(warm)), resolution / 4, 1e-4 * float(np.std(terms @ rough)))

    cold = np.minimum(np.abs(left[frosty]), 20 * unit) / unit
    roughness = max(float(np.sqrt(np.mean(cold**2))), 1.0) if frosty.any() else 1.0
    roughness = 1.0 if response.frost_lag is None else roughness
    tame = np.abs(left) < _WILD_DEVIATIONS * unit * np.where(frosty, roughness, 1)
    tame |= tame.sum() < FEWEST_BLOCKS / 2
    degrees = float(np.std(terms[:, SLOPE]))
    spread = max(float(scatter(levels)), unit)
    slope = abs(robust_fit(np.c_[terms[:, : SLOPE + 1], terms[:, FROST_TERMS]], levels)[SLOPE])
    prior = prior_deviations(min(slope, spread / max(degrees, 1.0)), spread, degrees)

    def fits_on(rows: Flags) -> list[Fit]:
        return fit_all(found[rows], terms[rows], levels[rows] / unit, prior / unit)

    fits, quiet = fits_on(tame), tame & ~frosty
    coefficients = unit * max(fits, key=lambda fit: fit.log_likelihood).coefficients
    coefficients[0] += centre
    covariance = cautious(fits, COMPARISONS[DAY_LEVEL].usual_weights()).covariance
    # Frost that the terms describe badly must not blunt the rest of the year.
    if roughness > _ROUGH_FROST and quiet.sum() >= 4 * BLOCKS_A_WEEK:
        fits, tame = fits_on(quiet), quiet
    chosen = [cautious(fits, comparison.usual_weights()) for comparison in COMPARISONS]
    variance = (unit * small_sample_factor(tame.sum() / BLOCKS_A_DAY)) ** 2
    covariance = variance * covariance
    frost_effect = np.ptp(terms[:, FROST_TERMS] @ coefficients[FROST_TERMS])
    winter_slope = max(abs(coefficients[SLOPE]), frost_effect / _DEGREES_OF_A_YEAR)
    covariance[SLOPE, SLOPE] += (_SLOPE_DOUBT * coefficients[SLOPE]) ** 2
    covariance[SLOPE, SLOPE] += (_WINTER_SLOPE_DOUBT * frosty.mean() ** 2 * winter_slope) ** 2
    frost_doubt = frost_effect * (
        _FROST_DOUBT + _ONE_FROST_DOUBT / (1 + frosty.sum() / BLOCKS_A_DAY) ** 0.7
    )
    # A sensor that mostly rests on one count has not changed when it rests on the next.
    floor = (resolution / 3) ** 2 if not scatter(np.diff(values)) else (unit / 10) ** 2
    noises = [
        Noise(max(fit.noise.slow * variance, floor), fit.noise.memory, fit.noise.white * variance)
        for fit in chosen
    ]
    return SensorModel(response, coefficients, covariance, noises, frost_raises, frost_doubt)


def _widening(scores: Floats, worst: float) -> float:
    scores = np.abs(scores[np.isfinite(scores)])
    if len(scores) < BLOCKS_A_DAY:
        return 1.0
    return max(1.0, np.sqrt(np.mean(scores**2)), np.quantile(scores, 0.999) / worst)
