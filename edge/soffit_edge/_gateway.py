"""Run a gateway's sources into its spool, and its spool to the server."""

import logging
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from soffit_core import SoffitError
from soffit_core.wire import Address
from soffit_edge._config import load_gateway, require_ready
from soffit_edge.link import Link, LinkState
from soffit_edge.runtime import Clock, Heartbeat, Memory, Shared, Supervisor, SystemClock, notify
from soffit_edge.spool import Spool

log = logging.getLogger(__name__)

_TICK_S = 0.1
_SOURCES_STOP_WITHIN_S = 3
_LAST_RECEIPTS_WITHIN_S = 2


def run_gateway(
    path: Path,
    *,
    stop: threading.Event | None = None,
    timeout_s: float | None = None,
    system_clock: SystemClock | None = None,
) -> LinkState:
    """Return once every source has ended and all is confirmed, or `stop` is set.

    Raises SoffitError if that takes longer than `timeout_s`. What is unconfirmed stays spooled.
    """
    gateway = load_gateway(path)
    require_ready(gateway)
    settings, ending = gateway.settings, threading.Event()
    with Spool(settings.spool_dir, Address(settings.bridge, settings.id), settings.spool) as spool:
        memory = Memory(settings.spool_dir, settings.id)
        clock = Clock(
            system_clock or SystemClock(),
            known_ns=memory.known_ns,
            require_sync=settings.require_clock_sync,
        )
        shared = Shared(spool, clock, memory)
        sources = [Supervisor(source, shared, ending) for source in gateway.sources]
        heartbeat = Heartbeat(gateway, shared, sources)
        will = heartbeat.status("lost").encode()
        with Link(spool, settings.mqtt, will=will, on_order=memory.take_orders) as link:
            for source in sources:
                source.thread.start()
            notify("READY=1")
            has_finished = False
            try:
                has_finished = _tend(shared, link, heartbeat, sources, stop, timeout_s)
            finally:
                notify("STOPPING=1")
                ending.set()
                _wind_down(spool, link, sources)
                is_whole = has_finished and not any(source.error for source in sources)
                link.publish_status(
                    heartbeat.status("finished" if is_whole else "stopped").encode()
                )
    for source in sources:
        if source.error:
            raise source.error
    log.info(
        "Every source has ended, and the server has confirmed all." if is_whole else "Stopped."
    )
    return link.state


def _tend(
    shared: Shared,
    link: Link,
    heartbeat: Heartbeat,
    sources: Sequence[Supervisor],
    stop: threading.Event | None,
    timeout_s: float | None,
) -> bool:
    """Returns whether every source has ended and all is confirmed."""
    started, stop = time.monotonic(), stop or threading.Event()
    while not stop.is_set():
        if timeout_s is not None and time.monotonic() - started > timeout_s:
            raise SoffitError(f"Not confirmed in {timeout_s:g} s. {link.state.problem}")
        # The status needs the spool's lock, so a spool that is stuck starves the watchdog.
        if status := heartbeat.due():
            link.publish_status(status.encode())
        notify("WATCHDOG=1")
        shared.memory.note_time(shared.clock.read())
        if running := next((source for source in sources if source.thread.is_alive()), None):
            running.thread.join(_TICK_S)
        elif shared.spool.wait_until_empty(_TICK_S):
            return True
    return False


def _wind_down(spool: Spool, link: Link, sources: Sequence[Supervisor]) -> None:
    deadline = time.monotonic() + _SOURCES_STOP_WITHIN_S
    for source in sources:
        source.thread.join(max(deadline - time.monotonic(), 0))
    if link.state.connected and not link.state.problem:
        spool.wait_until_empty(_LAST_RECEIPTS_WITHIN_S)
