"""Which stretches of time have received readings, late ones included."""

import time

from soffit_core import MINUTE, SECOND
from soffit_ingest import Change, Store

# In InfluxDB a change may become visible after one that was noted later.
_USUAL_OVERLAP_NS, _WIDE_OVERLAP_NS, _WIDE_EVERY_S = 3 * SECOND, 2 * MINUTE, 30


class Feed:
    def __init__(self, store: Store, cursor_ns: int) -> None:
        self._store, self.cursor_ns = store, cursor_ns
        self._seen: set[Change] = set()
        self._wide_at = 0.0

    def news(self) -> list[Change]:
        overlap_ns = _USUAL_OVERLAP_NS
        if time.monotonic() >= self._wide_at:
            overlap_ns, self._wide_at = _WIDE_OVERLAP_NS, time.monotonic() + _WIDE_EVERY_S
            self._seen = {c for c in self._seen if c.noted_ns >= self.cursor_ns - overlap_ns}
        after_ns = self.cursor_ns - overlap_ns
        while changes := self._store.changes(after_ns):
            if news := [change for change in changes if change not in self._seen]:
                self._seen.update(news)
                self.cursor_ns = max(self.cursor_ns, min(news[-1].noted_ns, time.time_ns()))
                return news
            after_ns = changes[-1].noted_ns
        return []
