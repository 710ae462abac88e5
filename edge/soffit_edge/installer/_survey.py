"""Read every source for a while. Nothing is spooled or sent, and no position is saved."""

import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from soffit_core import Floats, Frame, InputError, SoffitError
from soffit_edge._config import Gateway, load_gateway, require_ready
from soffit_edge._messages import ClockState
from soffit_edge.drivers import Detail, Source
from soffit_edge.link import check_broker
from soffit_edge.runtime import Attempt, Clock, SystemClock
from soffit_edge.sensors import Converter

_ANSWER_WITHIN_S = 30
_CLOCKS_AGREE_S = 5
_MOST_MEANS = 10_000


@dataclass
class Tally:
    """One series during a survey."""

    unit: str
    count: int = 0
    low: float = np.inf
    high: float = -np.inf
    latest: float = np.nan
    _means: deque[float] = field(default_factory=lambda: deque(maxlen=_MOST_MEANS))

    @property
    def level(self) -> float:
        """The median of short means, which a passing car hardly moves."""
        return float(np.median(self._means))

    def add(self, values: Floats) -> None:
        if len(values := values[np.isfinite(values)]):
            self.count += len(values)
            self._means.append(float(values.mean()))
            self.low = min(self.low, float(values.min()))
            self.high = max(self.high, float(values.max()))
            self.latest = float(values[-1])


class SourceSurvey(Attempt):
    """What one source gave. `tallies` holds each series that the gateway would send."""

    def __init__(self, source: Source) -> None:
        self.counts: Counter[str] = Counter()
        super().__init__(source, self.counts)
        self.source = source
        self.tallies = {sensor.id: Tally(sensor.sent_unit or "") for sensor in source.sensors}
        self.is_connected = False
        self.lead_s: float | None = None
        self._converter = Converter(source.sensors)
        self._positions: dict[str, Any] = {}
        self._problem = ""
        self._detail: Callable[[], Detail] | None = None

    @property
    def detail(self) -> Detail | None:
        return self._detail() if self._detail else None

    @property
    def problems(self) -> list[str]:
        problems = [self._problem] if self._problem else []
        if self.error:
            problems.append(str(self.error) or repr(self.error))
        elif not self.is_connected:
            problems.append("It gave no answer. Check its address, cable and power.")
        if self.lead_s is not None and abs(self.lead_s) > _CLOCKS_AGREE_S:
            problems.append(f"Its clock is {self.lead_s:+,.0f} s from this one. Put both on NTP.")
        return problems

    def add_scans(self, frame: Frame) -> None:
        if len(frame):
            self.lead_s = (int(frame.times[-1]) - time.time_ns()) / 1e9
        self._tally(frame)

    def add_record(self, frame: Frame, key: str, position: Any) -> None:
        self._tally(frame)

    def position(self, key: str) -> Any:
        return self._positions.get(key)

    def save_position(self, key: str, position: Any) -> None:
        self._positions[key], self.is_connected = position, True

    def report(self, problem: str) -> None:
        self._problem, self.is_connected = problem, True

    def show(self, detail: Callable[[], Detail]) -> None:
        self._detail = detail

    def _add_row(self, frame: Frame, *, has_time: bool) -> None:
        self._tally(frame)

    def _tally(self, raw: Frame) -> None:
        frame, self.is_connected = self._converter.convert(raw), True
        for name, unit, values in zip(frame.names, frame.units, frame.values.T, strict=True):
            tally = self.tallies.setdefault(name, Tally(unit))
            tally.unit = unit
            tally.add(values)


class Survey(NamedTuple):
    """`unready` says why the gateway would refuse to start. Each text is empty if all is well."""

    broker_url: str
    broker_problem: str
    clock: ClockState
    unready: str
    sources: list[SourceSurvey]

    @property
    def is_ok(self) -> bool:
        has_fault = self.broker_problem or self.unready or self.clock == "unset"
        return not has_fault and not any(source.problems for source in self.sources)


def survey_gateway(path: Path, seconds: float) -> Survey:
    gateway = load_gateway(path)
    mqtt, broker_problem, unready = gateway.settings.mqtt, "", ""
    with ThreadPoolExecutor(1) as thread:
        broker = thread.submit(check_broker, mqtt)
        sources = survey_sources(gateway, seconds)
        try:
            broker.result()
        except SoffitError as error:
            broker_problem = str(error)
    try:
        require_ready(gateway)
    except InputError as error:
        unready = str(error)
    clock = Clock(SystemClock(), require_sync=gateway.settings.require_clock_sync)
    return Survey(mqtt.url, broker_problem, clock.read().state, unready, sources)


def survey_sources(gateway: Gateway, seconds: float) -> list[SourceSurvey]:
    """A source that has said nothing by the end is given time to name its own fault."""
    surveys, started = [SourceSurvey(source) for source in gateway.sources], time.monotonic()
    for survey in surveys:
        survey.thread.start()
    for survey in surveys:
        survey.thread.join(max(started + seconds - time.monotonic(), 0))
    for survey in surveys:
        while survey.thread.is_alive() and not survey.is_connected:
            if time.monotonic() > started + _ANSWER_WITHIN_S:
                break
            survey.thread.join(0.05)
        survey.stopping.set()
    for survey in surveys:
        survey.thread.join(2)
    return surveys
