"""A rating by the calibrated model: its sharing of load, and its losses of stiffness."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from soffit_core import Floats
from soffit_models import _hl93
from soffit_models.calibration import Calibration
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders.distribution import Distribution
from soffit_models.rating._girders.girders import Girders
from soffit_models.rating._girders.given import changes_of_strength
from soffit_models.rating._girders.roadway import GAUGE, Roadway, with_presence
from soffit_models.rating._line import Effect, Line
from soffit_models.rating._live_load import worst_position
from soffit_models.rating._load_factors import Case
from soffit_models.rating._vehicles import HL93, METHODS, TANDEM, Method
from soffit_models.structure import Condition, Deck, Loads, Probe

_STEPS_PER_TRUCK = 10
# A long truck and a short one. The sharing is the worse of theirs.
_TRUCKS = (replace(HL93, stretch=0.0), TANDEM)


class CalibratedModel:
    """End restraint, and composite action beyond the design's, are never part of it."""

    def __init__(self, basis: Basis, girders: Girders, calibration: Calibration) -> None:
        self._basis, self._girders = basis, girders
        structure, line = basis.bridge.structure, girders.line
        self.lost_action = _lost_composite_action(structure, calibration)
        self._condition = replace(
            calibration.condition, composite_action=self.lost_action, end_restraint={}
        )
        self.spans = sorted({(fitted.span or 1) - 1 for fitted in calibration.girder_stiffness})
        self.strength = self._strength(calibration)
        """The share of each girder's strength that is left, as `[girder, effect, station]`."""
        if isinstance(structure, Deck):
            self._shares = self._on_deck(structure)
        else:
            rise = self._on_beam(line)
            self._shares = {
                method: Distribution(*(rise * lanes for lanes in shares))
                for method, shares in girders.distributions.items()
            }

    def demand(self, case: Case, may_gain: NDArray[np.bool_]) -> Floats:
        """The live load over the code's, as `[girder, effect, station]`. Shear stays the code's."""
        shares = self._shares[case.method]
        lanes = shares.one_truck if case.vehicle.kind == "escorted" else shares.traffic
        code = self._girders.lanes(case)
        ratio = np.divide(lanes, code, out=np.ones(code.shape), where=(lanes > 0) & (code > 0))
        return np.where(may_gain, ratio, np.maximum(ratio, 1.0))

    def _strength(self, calibration: Calibration) -> Floats:
        """It falls with stiffness, to the low end of the interval where the loss is sure."""
        line, deck = self._girders.line, self._basis.bridge.structure
        shares = np.ones((len(self._girders.weights), len(Effect), len(line.x)))
        for fitted in calibration.girder_stiffness:
            left = fitted.low if fitted in calibration.weakened else min(fitted.value, 1.0)
            shares[(fitted.girder or 1) - 1, :, line.span == (fitted.span or 1) - 1] = left
        if isinstance(deck, Deck) and self.lost_action is not None:
            for girder in range(len(shares)):
                now, designed = (
                    deck.girder_line(girder, line.x, Condition(composite_action=action))
                    for action in (self.lost_action, 1.0)
                )
                shares[girder, Effect.SAGGING] *= now.bending_stiffness / designed.bending_stiffness
        return shares

    def _on_beam(self, line: Line) -> Floats:
        """A softer span sheds moment to the piers and to its neighbours."""
        changed = Line(self._basis.bridge, changes_of_strength(self._basis), self._condition)
        before, after = (
            line.span_peaks(worst_position(each, _TRUCKS[0], each.influence))
            for each in (line, changed)
        )
        rise = np.divide(
            after, before, out=np.ones(before.shape), where=before > 1e-3 * before.max()
        )
        return np.maximum(rise, 1.0)

    def _on_deck(self, deck: Deck) -> dict[Method, Distribution]:
        """From the plate, at the critical sections of the tested spans. It is 0 elsewhere."""
        line, roadway = self._girders.line, Roadway.of(self._basis)
        shape = (2, len(deck.girder_y), len(Effect), len(line.x))
        shares = {method: np.zeros(shape) for method in METHODS}
        sections, centres = self._critical_sections(), roadway.centres(_STEPS_PER_TRUCK)
        of_one_truck = self._truck_shares(deck, sections, centres) if sections else np.zeros(0)
        for (effect, _, zone), by_girder in zip(sections, of_one_truck, strict=True):
            for girder, by_centre in enumerate(by_girder):
                by_lanes = roadway.side_by_side(centres, by_centre)
                for method in METHODS:
                    shares[method][0, girder, effect, zone] = by_lanes[0]
                    shares[method][1, girder, effect, zone] = with_presence(by_lanes, method)
        return {method: Distribution(*both) for method, both in shares.items()}

    def _critical_sections(self) -> list[tuple[Effect, int, NDArray[np.bool_]]]:
        """Each effect, the station of its peak, and the stations for which that one speaks."""
        line = self._girders.line
        envelope = self._girders.live_loads.static(TANDEM)
        first_half = line.local_x < line.span_length / 2
        zones = []
        for span in self.spans:
            here = line.span == span
            zones.append((Effect.SAGGING, here))
            zones += [
                (Effect.HOGGING, here & line.near_pier & h) for h in (first_half, ~first_half)
            ]
        return [(e, int(np.argmax(envelope[e] * zone)), zone) for e, zone in zones if zone.any()]

    def _truck_shares(
        self, deck: Deck, sections: list[tuple[Effect, int, NDArray[np.bool_]]], centres: Floats
    ) -> Floats:
        """`[section, girder, centre]`: the girder's peak moment over the line girder's."""
        line, count = self._girders.line, len(deck.girder_y)
        effects, stations = [s[0] for s in sections], [s[1] for s in sections]
        probes = [Probe("moment", float(line.x[i]), g) for i in stations for g in range(count)]
        model = self._basis.bridge.model(probes, self._condition)
        sides = np.array([-GAUGE, GAUGE]) / 2
        axles = [Loads.of(0.5, -sides * np.tan(deck.skew), y + sides, *_hl93.TYRE) for y in centres]
        lines = np.stack([model.crossing(axle, line.places) for axle in axles], axis=-1)
        lines = lines.reshape(len(lines), len(sections), count, len(centres))
        lines *= np.where(np.array(effects) == Effect.SAGGING, 1, -1)[:, None, None]
        shares = [
            worst_position(line, truck, lines)
            / self._girders.live_loads.static(truck)[effects, stations][:, None, None]
            for truck in _TRUCKS
        ]
        return (
            np.max(shares, axis=0) * self._without_the_plate(deck, line.x[stations])[:, None, None]
        )

    def _without_the_plate(self, deck: Deck, x: Floats) -> Floats:
        """The girders take back the moment that the uncracked deck carries along the bridge."""
        lines = [deck.girder_line(g, x, self._condition) for g in range(len(deck.girder_y))]
        girders = np.sum([line.bending_stiffness for line in lines], axis=0)
        return 1 + deck.plate_rigidity(self._condition)[0, 0] * deck.width / girders


def _lost_composite_action(structure: object, calibration: Calibration) -> float | None:
    """The low end of its interval, where a composite bridge has surely lost some."""
    action = calibration.composite_action
    is_composite = isinstance(structure, Deck) and structure.composite
    return (
        action.low if is_composite and action and action.high < 1 and action.value <= 0.95 else None
    )
