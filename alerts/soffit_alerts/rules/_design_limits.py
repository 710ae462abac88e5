"""Design limits, which bound what a load adds to a reading, and not the reading itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from soffit_alerts._alert import Alert, Severity
from soffit_alerts._life.types import Finding
from soffit_alerts.rules._gauge import Envelope, Gauge
from soffit_alerts.rules._sensor_faults import fault
from soffit_core import HOUR, MINUTE, Floats, Series, Times
from soffit_models.bridge import Limit

ZERO_REACH_NS = 2 * HOUR
_ZERO_MINUTES, _FEWEST_LEVELS = 10, 3
_IMPOSSIBLE_SHARE = 10
# A load beyond one sensor's limit takes another in its span to this part of that share, or more.
_WITNESSED = 0.15


def zeros(levels: Series, minutes: Times) -> Floats:
    """The unloaded level at each minute: the median of the `levels` of the ten minutes before.

    It follows a gauge's offset and the day's temperature. Where readings are rarer, it is that of
    the last three within two hours, and NaN if there is none.
    """
    times = np.r_[np.full(_ZERO_MINUTES, -(2**62)), levels.times]
    values = np.r_[np.full(_ZERO_MINUTES, np.nan), levels.values]
    rows = np.searchsorted(levels.times, minutes)
    reach_ns = np.full(_ZERO_MINUTES, _ZERO_MINUTES * MINUTE)
    reach_ns[-_FEWEST_LEVELS:] = ZERO_REACH_NS
    recent = sliding_window_view(times, _ZERO_MINUTES)[rows] >= minutes[:, None] - reach_ns
    ranked = np.sort(np.where(recent, sliding_window_view(values, _ZERO_MINUTES)[rows], np.nan))
    count, each = recent.sum(axis=1), np.arange(len(minutes))
    return (ranked[each, (count - 1) // 2] + ranked[each, count // 2]) / 2


@dataclass(frozen=True)
class DesignLimit:
    gauge: Gauge
    limits: Sequence[Limit]
    critical_share: float

    def shares(self, effects: Envelope) -> Floats:
        """How much of the nearest limit each load effect uses."""
        low, high = max(at.low for at in self.limits), min(at.high for at in self.limits)
        return np.fmax(effects.high / high, effects.low / low)

    def judge(self, effects: Envelope, witness: Callable[[int], float | None]) -> list[Finding]:
        """A finding for each minute with an effect beyond a limit.

        `witness` gives, for a minute, the largest share that another sensor of the span used, or
        None if there is no such sensor.
        """
        shares = self.shares(effects)
        beyond = np.flatnonzero(shares > 1)
        minutes = effects.times[beyond] // MINUTE * MINUTE
        findings = []
        for minute in np.unique(minutes).tolist():
            rows = beyond[minutes == minute]
            worst = rows[np.argmax(shares[rows])]
            when = int(effects.times[rows[0]]), int(effects.times[rows[-1]])
            share, other = float(shares[worst]), witness(minute)
            measured = self._measured(float(effects.low[worst]), float(effects.high[worst]))
            is_witnessed = other is not None and other >= _WITNESSED * share
            if share > _IMPOSSIBLE_SHARE and not is_witnessed:
                text = f"{measured} No load does that to one sensor alone."
                findings.append(fault(self.gauge, text, *when))
            elif other is not None and not is_witnessed:
                findings.append(self._alone(measured, share, when))
            else:
                findings.append(self._beyond(measured, share, when, is_witnessed=is_witnessed))
        return findings

    def _measured(self, low: float, high: float) -> str:
        _, value, limit = max(
            (
                (value / bound, value, limit)
                for limit in self.limits
                for value, bound in ((low, limit.low), (high, limit.high))
            ),
            key=lambda candidate: candidate[0],
        )
        unchecked = "" if limit.confirmed else "; factor not checked against the printed standard"
        text = self.gauge.text
        return (
            f"{self.gauge.id} moved {text(value)} from its level in the minutes before, beyond the "
            f"design limit of {text(limit.high if value > 0 else limit.low)} "
            f"({limit.basis}{unchecked})."
        )

    def _alone(self, measured: str, share: float, when: tuple[int, int]) -> Finding:
        alert = Alert(
            "lone-jump",
            "warning",
            self.gauge.id,
            f"{measured} No other sensor in its span moved with it.",
            "This is most likely the sensor. Check its mounting and cable, and look for a crack "
            "at that spot.",
        )
        return Finding(alert, *when, "event", "equipment", size=share, joins_ns=MINUTE)

    def _beyond(
        self, measured: str, share: float, when: tuple[int, int], *, is_witnessed: bool
    ) -> Finding:
        is_critical = is_witnessed and share > self.critical_share
        severity: Severity = "critical" if is_critical else "warning"
        doubt = "" if is_witnessed else " No other sensor was there to confirm it."
        alert = Alert(
            "design-limit",
            severity,
            self.gauge.id,
            measured + doubt,
            "Find out what crossed, and see whether the reading came back. If it did not, or if "
            "this recurs, inspect the member.",
        )
        return Finding(alert, *when, "event", size=share, joins_ns=MINUTE)
