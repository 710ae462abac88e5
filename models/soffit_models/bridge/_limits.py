"""How far a load may move each sensor's reading."""

import math
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from soffit_models._constants import CONCRETE_UNIT_WEIGHT, STEEL_UNIT_WEIGHT
from soffit_models.bridge._beam import ConcreteSection
from soffit_models.bridge._bridge import Bridge
from soffit_models.bridge._rating_factors import standard_factors
from soffit_models.bridge._sensor import Sensor
from soffit_models.design import StrainLimit
from soffit_models.structure import Beam, BeamModel, BeamSegment, Deck, Loads, Spans

# Shares of strength allowed in service. None was checked against the printed standard.
_CONCRETE_SHARE = 0.45
_BAR_SHARES = {"steel": 0.60, "frp": 0.20}
_GRADE_60_YIELD_STRAIN = 60 / 29_000
# A continuous slab under its own weight hogs this far from a girder, as a share of their spacing.
_HOGGING_REACH = 0.21


@dataclass(frozen=True)
class Limit:
    """The range, in SI, within which a reading taken from an unloaded zero should stay."""

    low: float
    high: float
    basis: str
    confirmed: bool = True
    """False where a code factor in it was not checked against the printed standard."""

    def exceeded_by(self, value: float) -> float | None:
        """The bound that `value` lies beyond, if any."""
        return self.high if value > self.high else self.low if value < self.low else None


# By identity: a bridge is frozen, but a changed copy would inherit a cached property.
_KEPT: dict[int, Mapping[str, tuple[Limit, ...]]] = {}


def service_limits(bridge: Bridge) -> Mapping[str, tuple[Limit, ...]]:
    """By sensor id. A strain gauge in a material of unknown strength has none."""
    key = id(bridge)
    if key not in _KEPT:
        gauges = [sensor for sensor in bridge.sensors if sensor.is_modelled or sensor.on_railing]
        dead = _dead_load_strains(bridge, gauges)
        limits = {sensor.id: _limits(bridge, sensor, dead.get(sensor.id, 0.0)) for sensor in gauges}
        _KEPT[key] = MappingProxyType(limits)
        weakref.finalize(bridge, _KEPT.pop, key, None)
    return _KEPT[key]


def _limits(bridge: Bridge, sensor: Sensor, dead: float) -> tuple[Limit, ...]:
    if own := sensor.own_limit:
        return (Limit(-own, own, "the sensor's own limit"),)
    if sensor.measures == "deflection":
        most, basis = _deflection_limit(bridge, sensor)
        return (Limit(-most, most, basis),)
    if sensor.is_deck_gauge:
        return _deck_limits(bridge, sensor)
    girders, member = bridge.girders, bridge.girders or bridge.beam
    if member and member.service_strain:
        return (Limit(-member.service_strain, member.service_strain, "the given service strain"),)
    if girders and girders.hybrid:
        probe, span = sensor.probe, int(bridge.layout.span_at(sensor.probe.x))
        along = np.clip((probe.x - bridge.layout.supports[span]) / bridge.spans[span], 0, 1)
        limits = girders.hybrid.strain_limits(along * girders.hybrid.span, probe.height)
        return tuple(map(_from_design, limits))
    if girders and girders.yield_strength and isinstance(bridge.structure, Deck):
        factor = standard_factors()[
            f"flange_{'' if bridge.structure.composite else 'non'}composite"
        ]
        share = bridge.rating.factors.get(factor.name, factor.value or 0.0)
        most = share * girders.yield_strength / bridge.structure.girder.modulus
        basis = f"{share:.2f} Fy in the girder, less the strain from its own and the deck's weight"
        return (Limit(min(-most - dead, 0), max(most - dead, 0), basis, factor.confirmed),)
    section = bridge.beam.section_at(sensor.probe.x) if bridge.beam else None
    return _section_limits(section) if section else ()


def _deflection_limit(bridge: Bridge, sensor: Sensor) -> tuple[float, str]:
    if sensor.on_railing and bridge.railing:
        return float(bridge.railing.curve.displacement[-1]), "the railing's at nominal strength"
    divisor = bridge.alerts.span_over_deflection
    if sensor.from_girders and bridge.deck and bridge.girders:
        if bridge.deck.strip:
            return bridge.deck.strip.deflection_limit, "the deck's design deflection"
        return bridge.girders.spacing / divisor, f"girder spacing/{divisor:g}"
    hybrid = bridge.girders.hybrid if bridge.girders else None
    if hybrid and "span_over_deflection" not in bridge.alerts.model_fields_set:
        divisor = hybrid.span / hybrid.deflection_limit
    span = int(np.argmin(bridge.spans) if sensor.x is None else bridge.layout.span_at(sensor.x))
    return bridge.spans[span] / divisor, f"span/{divisor:g}"


def _dead_load_strains(bridge: Bridge, gauges: list[Sensor]) -> dict[str, float]:
    """What a gauge on a steel girder never saw: the bare girder under itself and wet concrete."""
    deck = bridge.structure
    on_girders = [sensor for sensor in gauges if sensor.kind == "strain"]
    if not (isinstance(deck, Deck) and on_girders):
        return {}
    bare, length = deck.girder, deck.spans.length
    stiffness = bare.modulus * float(bare.inertia[0])
    segment = BeamSegment(0, length, (stiffness, stiffness), float(bare.centroid[0]))
    line = BeamModel(Beam(_as_erected(bridge), (segment,)), [sensor.probe for sensor in on_girders])
    per_load = line.respond(Loads.of(length, length / 2, length=length))
    slabs = np.diff(deck.strip_edges) * deck.thickness * CONCRETE_UNIT_WEIGHT
    loads = slabs + bare.area[0] * STEEL_UNIT_WEIGHT
    return {
        sensor.id: float(strain * loads[sensor.probe.girder])
        for sensor, strain in zip(on_girders, per_load, strict=True)
    }


def _as_erected(bridge: Bridge) -> Spans:
    """The spans that carried the wet concrete. One with a hinge in it cannot have stood alone."""
    layout = bridge.layout
    can_stand_alone = all(layout.support_at(hinge) is not None for hinge in layout.hinges)
    if bridge.rating.continuous_for_dead_load is False and can_stand_alone:
        return Spans(layout.lengths, joints=tuple(layout.supports))
    return layout


def _deck_limits(bridge: Bridge, sensor: Sensor) -> tuple[Limit, ...]:
    slab, deck = bridge.deck, bridge.structure
    if slab is None or not isinstance(deck, Deck):
        return ()
    if slab.strip and sensor.direction == "across":
        y, girders = bridge.sensor_y(sensor), np.array(deck.girder_y)
        is_near = np.abs(girders - y).min() < _HOGGING_REACH * slab.strip.girder_spacing
        hogging = bool(is_near or not girders[0] < y < girders[-1])
        height = min(sensor.probe.height, slab.strip.thickness)
        return tuple(map(_from_design, slab.strip.strain_limits(height, hogging=hogging)))
    if slab.concrete_strength is None:
        return ()
    tension = _BAR_SHARES["steel"] * _GRADE_60_YIELD_STRAIN
    return (
        _concrete_limit(slab.concrete_strength / slab.elastic_modulus),
        Limit(-math.inf, tension, "0.60 fy in Grade 60 deck bars (assumed)", confirmed=False),
    )


def _from_design(limit: StrainLimit) -> Limit:
    bounds = (-math.inf, limit.allowed) if limit.sign > 0 else (-limit.allowed, math.inf)
    basis = f"{limit.name} less dead load, by {limit.clause}"
    return Limit(*bounds, basis, confirmed="unconfirmed" not in limit.clause)


def _section_limits(section: ConcreteSection) -> tuple[Limit, ...]:
    strains = [
        _BAR_SHARES[bars.material] * bars.strength / bars.layer.material.modulus
        for bars in section.bars
    ]
    material = section.bars[int(np.argmin(strains))].material
    basis = f"{_BAR_SHARES[material]:.2f} of the {material} bars' strength".replace("frp", "FRP")
    return (
        _concrete_limit(section.concrete.strength / section.concrete.modulus),
        Limit(-math.inf, min(strains), basis, confirmed=False),
    )


def _concrete_limit(strain_at_strength: float) -> Limit:
    basis = f"{_CONCRETE_SHARE:.2f} f'c in the concrete"
    return Limit(-_CONCRETE_SHARE * strain_at_strength, math.inf, basis, confirmed=False)
