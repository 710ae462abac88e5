"""Work that can wait stands aside while someone waits for an answer.

Ingest and the checking of limits never do.
"""

import contextlib
import threading
from collections.abc import Iterator
from contextvars import ContextVar

_can_wait = ContextVar("can_wait", default=False)


def mark_as_able_to_wait() -> None:
    """This thread, or this task and all that it hands to `asyncio.to_thread`."""
    _can_wait.set(True)


class RightOfWay:
    """Each wait ends after `longest_wait_s`, so that busy pages only slow the other work."""

    def __init__(self, longest_wait_s: float = 0.25) -> None:
        self._longest_wait_s = longest_wait_s
        self._answers, self._changed = 0, threading.Condition()

    @contextlib.contextmanager
    def answering(self) -> Iterator[None]:
        self._count(+1)
        try:
            yield
        finally:
            self._count(-1)

    def give_way(self) -> None:
        if _can_wait.get():
            with self._changed:
                self._changed.wait_for(lambda: not self._answers, self._longest_wait_s)

    def _count(self, change: int) -> None:
        with self._changed:
            self._answers += change
            self._changed.notify_all()
