"""The gateway's time: a steady count of ticks, plus an offset that follows the system's clock."""

import ctypes
import logging
import sys
import threading
import time
from typing import NamedTuple

from soffit_core import HOUR, SECOND
from soffit_core.service import iso_time
from soffit_edge._messages import ClockState

log = logging.getLogger(__name__)

_EARLIEST_NS = 1_735_689_600 * SECOND  # 2025, before which no gateway ran
_JUMP_NS = SECOND // 4
_JUMP_IS_NEWS_NS = HOUR
_TIME_ERROR = 5


class SystemClock:
    def wall_ns(self) -> int:
        return time.time_ns()

    def ticks_ns(self) -> int:
        """Never jumps, and goes on through a suspension where the system allows."""
        return time.clock_gettime_ns(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))

    def is_synchronised(self) -> bool:
        """What the kernel says, whichever program keeps its time. A request of zeros only reads."""
        if sys.platform != "linux":
            return False
        return 0 <= ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512)) < _TIME_ERROR


class Time(NamedTuple):
    """UTC is ticks plus `offset_ns`. `jump_ns` is the size of a recent jump, or 0."""

    ticks_ns: int
    offset_ns: int
    is_set: bool
    is_synchronised: bool
    jump_ns: int = 0

    @property
    def now_ns(self) -> int:
        return self.ticks_ns + self.offset_ns

    @property
    def state(self) -> ClockState:
        if not self.is_set:
            return "unset"
        if self.jump_ns:
            return "jumped"
        return "synchronised" if self.is_synchronised else "unsynchronised"


class Clock:
    """`known_ns` is a time that is known to have passed. Any thread may call it."""

    def __init__(self, system: SystemClock, *, known_ns: int = 0, require_sync: bool = False):
        self._system, self._require_sync = system, require_sync
        self._earliest_ns = max(_EARLIEST_NS, known_ns)
        self._lock = threading.Lock()
        self._is_set = self._was_synchronised = False
        self._jump_ns = self._jumped_at = 0
        self._system_offset_ns = system.wall_ns() - system.ticks_ns()
        self._offset_ns = max(self._system_offset_ns, known_ns - system.ticks_ns())
        if not self.read().is_set:
            log.warning(
                "The clock reads %s and is not set. Readings wait for it. Check NTP.",
                iso_time(system.wall_ns()),
            )

    def read(self) -> Time:
        with self._lock:
            before, wall = self._system.ticks_ns(), self._system.wall_ns()
            ticks, is_synchronised = self._system.ticks_ns(), self._system.is_synchronised()
            # A pause between the readings would look like a jump.
            if ticks - before < _JUMP_NS // 4:
                self._follow(ticks, wall, is_synchronised)
            is_ignored = abs(self._system_offset_ns - self._offset_ns) > _JUMP_NS
            is_news = is_ignored or ticks - self._jumped_at < _JUMP_IS_NEWS_NS
            jump_ns = self._jump_ns * is_news
            return Time(ticks, self._offset_ns, self._is_set, is_synchronised, jump_ns)

    def _follow(self, ticks: int, wall: int, is_synchronised: bool) -> None:
        step = wall - ticks - self._system_offset_ns
        has_jumped = abs(step) > _JUMP_NS
        if has_jumped:
            self._system_offset_ns += step
        # Once NTP has set the clock, our own count is better than a jump that NTP did not make.
        needs_sync = self._require_sync or self._was_synchronised
        is_believed = is_synchronised or (wall >= self._earliest_ns and not needs_sync)
        if has_jumped and self._is_set:
            self._jump_ns, self._jumped_at = step, ticks
            fate = "It is followed" if is_believed else "Readings keep to the time before it"
            log.warning("The clock jumped by %+.1f s. %s.", step / SECOND, fate)
        if is_believed:
            self._offset_ns, self._is_set = self._system_offset_ns, True
            self._was_synchronised |= is_synchronised
