"""The service that keeps rollups current and applies retention."""

import asyncio
import time

from soffit._server.right_of_way import mark_as_able_to_wait
from soffit._server.running import Running
from soffit_ingest import Upkeep, Worker

_ROLL_UP_EVERY_S = 15
_CHEAP_S = 0.5
_LONGEST_DELAY_S = 300
_EXPIRE_EVERY_S = 3600


async def keep_store(running: Running) -> None:
    mark_as_able_to_wait()
    upkeep = Upkeep(running.store, running.site.retention)
    expire_at = 0.0
    try:
        while True:
            while "store" in running.worker.problems:
                await asyncio.sleep(0.2)
            began = time.monotonic()
            await asyncio.to_thread(upkeep.roll_up)
            is_costly = time.monotonic() - began > _CHEAP_S
            if time.monotonic() >= expire_at:
                await asyncio.to_thread(upkeep.expire)
                expire_at = time.monotonic() + _EXPIRE_EVERY_S
            await _wait_for_a_lull(running.worker, is_costly=is_costly)
    finally:
        upkeep.stop.set()


async def _wait_for_a_lull(worker: Worker, *, is_costly: bool) -> None:
    """Rollups give way to a backlog for some minutes, as both need the store.

    Costly rounds come just after each minute ends, so that a minute is worked out only once.
    """
    deadline = time.monotonic() + _LONGEST_DELAY_S
    while time.monotonic() < deadline:
        wait_s = 63 - time.time() % 60 if is_costly else _ROLL_UP_EVERY_S
        before_s = worker.writing_s
        await asyncio.sleep(wait_s)
        if worker.writing_s - before_s < wait_s / 2:
            return
