"""The series that a bridge's page can plot, and how each is put in the bridge's units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from soffit._watch.channels import Channel, find_channels
from soffit._watch.derived import derived_key, derived_units
from soffit_alerts.rules import bounds_of
from soffit_core import Floats, InputError
from soffit_core.units import Display, to_si
from soffit_ingest import Store
from soffit_models.bridge import Bridge

# Derived series are stored in SI readers' units.
_DERIVED_KINDS = {"microstrain": "strain", "mm": "deflection", "kN": "force"}


@dataclass(frozen=True)
class Source:
    """Where a series is in the store. What is shown is the stored value × `scale` + `offset`."""

    key: str
    stored: str
    unit: str
    scale: float = 1.0
    offset: float = 0.0
    has_extremes: bool = False
    """Its gateway thins it, and sends the least and the greatest as STORED.min and STORED.max."""
    is_hourly: bool = False
    limits: tuple[tuple[str, float], ...] = ()
    """The severity and the level of each limit, in `unit`."""

    def shown(self, stored: Floats) -> Floats:
        return stored * self.scale + self.offset


def other_series(store: Store, bridge: Bridge) -> list[str]:
    units = store.units(bridge.id)
    taken = {sensor.id for sensor in bridge.sensors}
    taken |= {channel.stored for channel in find_channels(bridge, units)[0].values()}
    return [*sorted(derived_units(store, bridge.id)), *sorted(units.keys() - taken)]


def find_source(store: Store, bridge: Bridge, name: str) -> Source | None:
    """A sensor whose unit is not understood is shown as it is stored."""
    units = store.units(bridge.id)
    sensors = tuple(sensor for sensor in bridge.sensors if sensor.id == name)
    channels, _ = find_channels(bridge.model_copy(update={"sensors": sensors}), units)
    if name in channels:
        return _of_channel(bridge, channels[name])
    if name in units or sensors:
        stored = name if name in units else sensors[0].column
        return Source(bridge.id, stored, units.get(stored, ""), has_extremes=f"{name}.max" in units)
    return _derived(bridge, name, derived_units(store, bridge.id))


def _of_channel(bridge: Bridge, channel: Channel) -> Source:
    show, is_known = Display(bridge.units), channel.gauge.sensor.si_unit is not None

    def shown(si: float) -> float:
        return show.value(si, channel.measures) if is_known else si

    zero, one = shown(channel.offset), shown(channel.offset + channel.scale)
    try:
        bounds = bounds_of(channel.gauge, bridge.monitoring.limits)
    except InputError:  # the watch raises an alert for a limit that misfits
        bounds = []
    limits = tuple(
        (severity, shown(bound.sign * level))
        for bound in bounds
        if bound.rule == "limit"
        for severity, level in bound.levels.items()
    )
    unit = show.unit(channel.measures) if is_known else channel.gauge.unit
    return Source(
        bridge.id, channel.stored, unit, one - zero, zero, channel.is_reduced, limits=limits
    )


def _derived(bridge: Bridge, name: str, units: Mapping[str, str]) -> Source | None:
    if name not in units:
        return None
    source = Source(derived_key(bridge.id), name, units[name], is_hourly=True)
    if kind := _DERIVED_KINDS.get(source.unit):
        show = Display(bridge.units)
        return replace(
            source, unit=show.unit(kind), scale=show.value(to_si(1.0, source.unit), kind)
        )
    return source
