"""What the pilot bridge's sensors would feel. The same seed and time always give the same."""

import functools
from typing import NamedTuple

import numpy as np

from soffit._examples import EXAMPLES
from soffit_core import Floats
from soffit_models.bridge import load_bridge
from soffit_models.structure import Loads

PILOT = EXAMPLES / "greene" / "bridge.toml"

_KIP, _FOOT, _INCH = 4448.22, 0.3048, 0.0254
_DAY_S, _YEAR_S = 86_400, 31_556_952
_SLOT_S = 4  # at most one vehicle enters in each
_SLOTS_ON_THE_BRIDGE = 3
_SPEEDS_M_S = (11, 20)
_STEP_M = 0.05
_LANES = (0.28, 0.72)  # shares of the deck's width


class _Vehicle(NamedTuple):
    chance_in_a_slot: float
    axles_kip: tuple[float, ...]
    behind_front_ft: tuple[float, ...]


_VEHICLES = (
    _Vehicle(0.30, (2.2, 1.8), (0, 9)),  # a car
    _Vehicle(0.10, (8, 16), (0, 14)),  # a delivery truck
    _Vehicle(0.08, (14, 17, 17), (0, 15, 19)),  # a dump truck
    _Vehicle(0.04, (10, 15.5, 15.5, 15.5, 15.5), (0, 11, 15, 37, 41)),  # a semi-trailer
)


class SimulatedBridge:
    """Times are seconds since 1970. `sensors` are those that traffic moves."""

    def __init__(self, seed: int = 0) -> None:
        self.bridge, self.seed = load_bridge(PILOT), seed
        self.sensors = [sensor for sensor in self.bridge.sensors if sensor.is_modelled]
        self._length = sum(self.bridge.spans)
        self._travel = np.arange(0, self._length + 45 * _FOOT, _STEP_M)
        model = self.bridge.model([sensor.probe for sensor in self.sensors])
        self._crossings = [
            [model.crossing(*self._placed(vehicle, lane)) for lane in range(len(_LANES))]
            for vehicle in _VEHICLES
        ]
        self._entering = functools.lru_cache(maxsize=64)(self._vehicle_of_slot)

    def traffic(self, times_s: Floats) -> Floats:
        """`[time, sensor]`, as strain or in metres."""
        total = np.zeros((len(times_s), len(self.sensors)))
        first, last = (int(time // _SLOT_S) for time in (times_s[0], times_s[-1]))
        for slot in range(first - _SLOTS_ON_THE_BRIDGE, last + 1):
            if entering := self._entering(slot):
                entry_s, speed, crossing = entering
                exit_s = entry_s + self._travel[-1] / speed
                rows = slice(*np.searchsorted(times_s, [entry_s, exit_s]))
                travelled = (times_s[rows] - entry_s) * speed
                for index, line in enumerate(crossing.T):
                    total[rows, index] += np.interp(travelled, self._travel, line)
        return total

    def celsius(self, times_s: Floats) -> Floats:
        """Missouri's seasons and days, with fronts that pass in about a week."""
        seasons = -12 * np.cos(2 * np.pi * (times_s - 20 * _DAY_S) / _YEAR_S)
        days = 6 * np.cos(2 * np.pi * (times_s - 21 * 3600) / _DAY_S)
        fronts = sum(2 * np.sin(2 * np.pi * times_s / (n * _DAY_S) + self.seed) for n in (4.3, 9.7))
        return 13 + seasons + days + fronts

    def _vehicle_of_slot(self, slot: int) -> tuple[float, float, Floats] | None:
        random = np.random.default_rng([self.seed, slot])
        chances = np.cumsum([vehicle.chance_in_a_slot for vehicle in _VEHICLES])
        kind = int(np.searchsorted(chances, random.random()))
        if kind == len(_VEHICLES):
            return None
        crossing = self._crossings[kind][random.integers(len(_LANES))] * random.uniform(0.6, 1)
        return (slot + random.uniform(0, 0.5)) * _SLOT_S, random.uniform(*_SPEEDS_M_S), crossing

    def _placed(self, vehicle: _Vehicle, lane: int) -> tuple[Loads, Floats]:
        """Its wheels with the front axle at 0, and the front axle's places as it travels."""
        assert self.bridge.deck
        heading = 1 if lane else -1
        x = -heading * np.array(vehicle.behind_front_ft) * _FOOT
        y = _LANES[lane] * self.bridge.deck.width + np.array([[-3], [3]]) * _FOOT
        loads = Loads.of(np.array(vehicle.axles_kip) * _KIP / 2, x, y, 10 * _INCH, 20 * _INCH)
        return loads, self._travel if lane else self._length - self._travel
