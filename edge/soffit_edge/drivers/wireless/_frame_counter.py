"""Tell duplicates, missed frames and rejoins from a node's frame counter."""

import zlib
from typing import Any, NamedTuple

from soffit_core import MINUTE
from soffit_edge.drivers.wireless._uplinks import Uplink

_REMEMBERED = 16
_REPEATS_WITHIN_NS = 2 * MINUTE


class Verdict(NamedTuple):
    """`missed` is None where it cannot be known."""

    is_duplicate: bool = False
    is_rejoin: bool = False
    missed: int | None = None


class _Seen(NamedTuple):
    session: str
    counter: int
    time_ns: int | None
    check: int


class FrameCounter:
    """`state` is JSON, from which a new counter carries on after a restart."""

    def __init__(self, state: Any) -> None:
        self.state = [_Seen(*seen) for seen in state or []]

    def judge(self, uplink: Uplink) -> Verdict:
        content = uplink.payload + repr(uplink.decoded).encode(errors="replace")
        new = _Seen(uplink.session, uplink.counter, uplink.time_ns, zlib.crc32(content))
        if any(_repeats(new, old, is_latest=old is self.state[-1]) for old in self.state):
            return Verdict(is_duplicate=True)
        last = self.state[-1] if self.state else None
        is_late = last and last.time_ns and new.time_ns and new.time_ns < last.time_ns
        if last and is_late and new.counter < last.counter:
            self.state = [*self.state[:-1], new, last][-_REMEMBERED:]
            return Verdict()
        self.state = [*self.state, new][-_REMEMBERED:]
        if last is None:
            return Verdict(missed=0)
        if new.session != last.session or new.counter < last.counter:
            # A node's first frame after a join has the counter 0 or 1.
            return Verdict(is_rejoin=True, missed=max(new.counter - 1, 0))
        return Verdict(missed=max(new.counter - last.counter - 1, 0))


def _repeats(new: _Seen, old: _Seen, *, is_latest: bool) -> bool:
    if new._replace(time_ns=None) != old._replace(time_ns=None):
        return False
    if new.time_ns is None or old.time_ns is None:
        return is_latest
    # A node that gets no acknowledgement sends the frame again. A counter of 0 may be no counter.
    is_sent_again = is_latest and new.counter > 0
    return abs(new.time_ns - old.time_ns) <= _REPEATS_WITHIN_NS * is_sent_again
