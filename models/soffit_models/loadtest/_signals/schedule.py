"""When each zero, stop and pass took place."""

import datetime as dt
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from soffit_core import SECOND, InputError
from soffit_models.loadtest._plan.tables import Moment, Timed
from soffit_models.loadtest._plan.test import LoadTest, describe
from soffit_models.loadtest._signals.proposal import propose_windows, single_crossing
from soffit_models.loadtest._signals.recording import Recording, Window

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


@dataclass(frozen=True)
class Schedule:
    zeros: tuple[Window, ...]
    cases: Mapping[str, Window]
    proposed: bool = False
    """Whether any window was found in the data, not typed."""

    @property
    def period(self) -> Window:
        return Window.around([*self.zeros, *self.cases.values()])


class Clock:
    """Turns a test file's times into the recording's, and back into words."""

    def __init__(self, test: LoadTest, recording: Recording | None = None) -> None:
        self._test, self._recording = test, recording
        self._zone = ZoneInfo(test.bridge.timezone)

    def window(self, part: Timed) -> Window | None:
        if part.start is None or part.end is None:
            return None
        window = Window(self.instant(part.start, part), self.instant(part.end, part))
        if window.end <= window.start:
            raise InputError(
                "to is not after from. Past midnight, give dates too: to = 2025-06-11T00:05:00."
            )
        return window

    def instant(self, moment: Moment, part: Timed) -> int:
        recording = self._recording
        if isinstance(moment, float):
            if recording is None or not recording.files:
                raise InputError("seconds count from the start of a data file. Give clock times.")
            if part.data is None and not recording.dated and len(recording.files) > 1:
                raise InputError("several files count from 0. Add data, to name this one's file.")
            file = recording.files[part.data] if part.data else min(recording.files.values())
            return file.start + round(moment * SECOND)
        if recording and not recording.dated:
            raise InputError(
                'the data has no clock times. Give seconds, as in from = "45 s", or set start '
                "under [read]."
            )
        if isinstance(moment, dt.time):
            if self._test.plan.date is None:
                raise InputError("a time of day needs the test's date. Add date = 2025-06-10.")
            moment = dt.datetime.combine(self._test.plan.date, moment)
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self._zone)
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                raise InputError(
                    f"{moment:%H:%M:%S} is repeated or skipped when the clocks change that night. "
                    "Give the date and offset too, as in 2025-11-02T01:30:00-05:00."
                )
        nanoseconds = (moment - _EPOCH) // dt.timedelta(microseconds=1) * 1000
        if abs(nanoseconds) >= 2**62:
            raise InputError(f"the year {moment.year} is out of range. Correct the date.")
        return nanoseconds

    def local(self, instant: int) -> dt.datetime:
        return (_EPOCH + dt.timedelta(microseconds=instant // 1000)).astimezone(self._zone)

    def seconds(self, instant: int) -> float:
        """From the start of the data file that holds `instant`."""
        files = self._recording.files.values() if self._recording else ()
        return (instant - max((f.start for f in files if f.start <= instant), default=0)) / SECOND

    def typed(self, instant: int) -> str:
        """As a test file would give it."""
        if self._recording and not self._recording.dated:
            return f"{self.seconds(instant):.2f} s"
        local = self.local(instant)
        if local.date() == self._test.plan.date:
            return local.time().isoformat("seconds")
        return local.isoformat(timespec="seconds")

    def text(self, window: Window) -> str:
        if self._recording and not self._recording.dated:
            return f"{self.seconds(window.start):.1f} s to {self.seconds(window.end):.1f} s"
        start, end = map(self.local, window)
        day = "" if start.date() == end.date() else f"{end:%Y-%m-%d} "
        return f"{start:%Y-%m-%d %H:%M:%S} to {day}{end:%H:%M:%S %Z}"


def typed_windows(test: LoadTest, clock: Clock) -> dict[str, Window]:
    """The windows that the file gives, by their place in it."""
    parts = {f"zeros[{number}]": zero for number, zero in enumerate(test.plan.zeros, 1)}
    windows = {}
    for place, part in (parts | {describe(case): case for case in test.plan.cases}).items():
        try:
            if window := clock.window(part):
                windows[place] = window
        except InputError as error:
            raise test.error(place, error) from None
    ordered = sorted(windows, key=windows.__getitem__)
    for first, second in itertools.pairwise(ordered):
        if windows[second].start < windows[first].end:
            raise test.error(second, f"its window overlaps that of {first}. Correct from or to.")
    return windows


def period_of(test: LoadTest, clock: Clock) -> Window | None:
    """The part of the time line that the test needs, if the file says."""
    try:
        if period := clock.window(test.plan.period):
            return period
    except InputError as error:
        raise test.error("period", error) from None
    typed = typed_windows(test, clock).values()
    if not test.plan.zeros or len(typed) < len(test.plan.zeros) + len(test.plan.cases):
        return None
    return Window.around(typed)


def find_schedule(test: LoadTest, recording: Recording) -> Schedule:
    """The typed windows, with the rest found in the data."""
    clock = Clock(test, recording)
    typed = typed_windows(test, clock)
    for place, window in typed.items():
        _require_data(test, recording, place, window)
    cases = {c.id: typed[describe(c)] for c in test.plan.cases if describe(c) in typed}
    zeros = [window for place, window in typed.items() if place.startswith("zeros")]
    for crossing in test.plan.passes:
        if crossing.id not in cases and crossing.data:
            whole = recording.files[crossing.data]
            cases[crossing.id], either_side = single_crossing(test, recording, whole, crossing)
            zeros += either_side
    if len(cases) < len(test.plan.cases) or not zeros:
        found_zeros, found_cases = _proposed(test, recording, cases)
        cases |= found_cases
        zeros = zeros or [z for z in found_zeros if not any(_overlap(z, c) for c in cases.values())]
    for case in test.plan.cases:
        if not any(zero.end <= cases[case.id].start for zero in zeros):
            raise test.error(
                describe(case),
                "no zero comes before it. Add a [[zeros]] window in which the bridge was unloaded.",
            )
    return Schedule(tuple(sorted(zeros)), cases, len(zeros) + len(cases) > len(typed))


def _proposed(
    test: LoadTest, recording: Recording, known: Mapping[str, Window]
) -> tuple[list[Window], dict[str, Window]]:
    proposal = propose_windows(test, recording)
    cases: dict[str, Window] = {}
    for kind, planned, found in (
        ("stops", test.plan.stops, proposal.stops),
        ("passes", test.plan.passes, proposal.passes),
    ):
        untimed = [case.id for case in planned if case.id not in known]
        free = [w for w in found if not any(_overlap(w, other) for other in known.values())]
        if untimed and len(free) != len(untimed):
            raise test.error(
                kind,
                f"{len(untimed)} have no times, but the data shows {len(free)}. Run "
                "`soffit windows` on this file, and copy the right from and to into each.",
            )
        cases |= dict(zip(untimed, free, strict=False))
    return proposal.zeros, cases


def _require_data(test: LoadTest, recording: Recording, place: str, window: Window) -> None:
    if any(len(window.of(recording.series[sensor.id])) for sensor in test.gauges):
        return
    clock, extent = Clock(test, recording), recording.extent
    held = f"The data runs from {clock.text(extent)}." if extent else "There is no data at all."
    raise test.error(
        place,
        f"there is no data from {clock.text(window)}. {held} Check from and to, the test's date "
        "and the bridge's timezone.",
    )


def _overlap(first: Window, second: Window) -> bool:
    return first.start < second.end and second.start < first.end
