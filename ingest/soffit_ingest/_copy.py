"""Copy one store into another, of either kind."""

from collections.abc import Callable

import numpy as np

from soffit_core import DAY, HOUR, MINUTE, Frame
from soffit_ingest._stores import EARLIEST_NS, LATEST_NS, Store
from soffit_ingest._stores.types import BOOKKEEPING

_SLICE_NS = 32 * DAY


def copy_store(source: Store, target: Store, report: Callable[[str], None]) -> int:
    """Add all that `source` holds to `target`, and count the samples. It is safe to repeat."""
    target.prepare()
    for kind, bridge in source.fact_groups():
        if (kind, bridge) != BOOKKEEPING:
            target.write_facts(kind, bridge, source.facts(kind, bridge))
    total = 0
    for bridge in source.bridges():
        count = 0
        for sensor in source.sensors(bridge):
            # Rollups first: they may stand for expired samples, which upkeep must find there.
            _copy_rollups(source, target, bridge, sensor)
            for page in source.pages(bridge, sensor):
                target.write([(bridge, Frame(page.times, (sensor,), ("",), page.values[:, None]))])
                count += len(page)
        target.write_summaries(bridge, source.read_summaries(bridge, EARLIEST_NS, LATEST_NS))
        report(f"{bridge}: {count:,} samples")
        total += count
    return total


def _copy_rollups(source: Store, target: Store, bridge: str, sensor: str) -> None:
    hours = source.read_rollups(bridge, HOUR, EARLIEST_NS, LATEST_NS, sensor)
    target.write_hours(bridge, hours)
    for rollup in hours.values():
        for number in np.unique(rollup.times // _SLICE_NS).tolist():
            span = number * _SLICE_NS, (number + 1) * _SLICE_NS
            minutes = source.read_rollups(bridge, MINUTE, *span, sensor)
            target.write_rollups(bridge, MINUTE, minutes)
