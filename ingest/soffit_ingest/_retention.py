"""How long raw samples are kept."""

import time

from pydantic import Field

from soffit_core import DAY, MINUTE
from soffit_core.config import Table
from soffit_ingest._stores import EARLIEST_NS, Store
from soffit_ingest._stores.types import Span


class Retention(Table):
    """The `[retention]` table of a site. Without `raw_days`, everything is kept."""

    raw_days: float | None = Field(None, ge=1, le=36_500)

    def horizon_ns(self) -> int:
        """Raw samples before this time expire. It moves a whole day at a time, at midnight UTC."""
        if self.raw_days is None:
            return EARLIEST_NS
        return (time.time_ns() - int(self.raw_days * DAY)) // DAY * DAY


def expired_spans(store: Store, bridge: str, horizon_ns: int) -> list[Span]:
    """All time before the horizon but the load-test windows, which are kept in whole minutes."""
    spans, start = [], EARLIEST_NS
    for window in store.windows(bridge):
        spans.append((start, min(window.start_ns // MINUTE * MINUTE, horizon_ns)))
        start = max(start, -(-window.end_ns // MINUTE) * MINUTE)
    return [(start, end) for start, end in [*spans, (start, horizon_ns)] if start < end]
