"""Results that a dashboard can plot: one value an hour, kept among the store's hourly rollups."""

from collections.abc import Mapping

import numpy as np

from soffit_alerts.rules import Gauge
from soffit_core import HOUR, Floats, Series, Times
from soffit_ingest import EARLIEST_NS, LATEST_NS, Rollup, Store

_UNITS = "derived-unit"
_PLOTTED = {"strain": ("microstrain", 1e6), "deflection": ("mm", 1e3), "force": ("kN", 1e-3)}


def plotted(gauge: Gauge, times: Times, differences: Floats) -> Series:
    """Differences in a gauge's unit, in the unit that derived series have for it."""
    unit, per_si = _PLOTTED.get(gauge.sensor.measures, (gauge.unit, 1.0))
    return Series(times, differences * per_si, unit)


def unplotted(gauge: Gauge, series: Series) -> Series:
    _, per_si = _PLOTTED.get(gauge.sensor.measures, ("", 1.0))
    return Series(series.times, series.values / per_si)


def derived_key(bridge: str) -> str:
    """What stands for the bridge in these series, to keep them apart from its sensors."""
    return f"derived:{bridge}"


def derived_units(store: Store, bridge: str) -> dict[str, str]:
    """Every derived series of a bridge, with its unit."""
    return store.facts(_UNITS, bridge)


def read_derived(store: Store, bridge: str, name: str, start_ns: int, end_ns: int) -> Series:
    hours = store.rollup(derived_key(bridge), name, start_ns, end_ns, HOUR)
    return Series(hours.times, hours.mean)


def write_derived(store: Store, bridge: str, series: Mapping[str, Series]) -> None:
    """Each time is the start of an hour. A value replaces the one before, and NaN is left out."""
    rollups = {}
    for name, each in series.items():
        if (valid := np.isfinite(each.values)).any():
            rollups[name] = Rollup.of_samples(Series(each.times[valid], each.values[valid]))
    if rollups:
        store.write_hours(derived_key(bridge), rollups)
        known = derived_units(store, bridge)
        if new := {n: series[n].unit for n in rollups if known.get(n) != series[n].unit}:
            store.write_facts(_UNITS, bridge, new)


def copy_derived(source: Store, target: Store) -> None:
    """They cannot be worked out again once their raw samples have expired."""
    for bridge in (bridge for kind, bridge in source.fact_groups() if kind == _UNITS):
        key = derived_key(bridge)
        for name in derived_units(source, bridge):
            target.write_hours(key, source.read_rollups(key, HOUR, EARLIEST_NS, LATEST_NS, name))
