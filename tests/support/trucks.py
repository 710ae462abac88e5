"""Simulated traffic: axles on closed-form or modelled influence lines, with bounce and noise."""

from typing import NamedTuple

import numpy as np

from soffit_models.bridge import Bridge, load_bridge
from soffit_models.structure import Loads
from soffit_models.traffic import MeasuredLine
from support.paths import EXAMPLES

RATE = 100
# The places of the axles behind the first, in metres, and their shares of the weight.
KINDS = (
    ((0, 4.3), (0.3, 0.7)),
    ((0, 4.6, 5.8), (0.32, 0.34, 0.34)),
    ((0, 3.4, 4.6, 11.3, 12.5), (0.14, 0.215, 0.215, 0.215, 0.215)),
    ((0, 5.0, 6.3, 16.0, 17.3), (0.15, 0.22, 0.22, 0.205, 0.205)),
)


class Truck(NamedTuple):
    second: float
    weight: float
    velocity: float
    lane: int
    peak: float


def greene():
    """The example bridge, with only the strain gauges on its girders."""
    bridge = load_bridge(EXAMPLES / "greene" / "bridge.toml")
    gauges = tuple(s for s in bridge.sensors if s.measures == "strain" and s.girder)
    return bridge.model_copy(update={"sensors": gauges})


def simple_span(sections, length=20.0):
    """Four girders, with a bottom and a top gauge on each at every one of `sections`."""
    sensors = [
        {
            "id": f"{x}-G{g}-{h}",
            "measures": "strain",
            "girder": g,
            "x": f"{x} m",
            "height": f"{h} mm",
        }
        for x in sections
        for g in (1, 2, 3, 4)
        for h in (0, 500)
    ]
    return Bridge.model_validate(
        {
            "id": "simple",
            "spans": [f"{length} m"],
            "deck": {
                "width": "8 m",
                "thickness": "200 mm",
                "concrete_strength": "30 MPa",
                "composite": True,
            },
            "girders": {
                "count": 4,
                "spacing": "2 m",
                "section": "W36x150",
                "yield_strength": "345 MPa",
            },
            "sensors": sensors,
        }
    )


def by_statics(bridge, axis=0.7, stiffness=(1, 1, 1, 1)):
    """A function for `[x, sensor]` on a track: a beam's moment, shared by a stiff cross-frame."""
    length = bridge.spans[0]

    def lines(x, y):
        offsets = np.array([-3, -1, 1, 3])
        shares = (0.25 + 0.6 * offsets * (y - 4) / 20) * stiffness
        return np.transpose(
            [
                np.interp(x, [0, s.x, length], [0, s.x * (1 - s.x / length), 0])
                * shares[s.girder - 1]
                / shares.sum()
                * (1 - s.height / axis)
                / 2.4e9
                for s in bridge.sensors
            ]
        )

    return lines


def by_plate(bridge):
    """The same from the plate model, for a bridge whose sensors are all modelled."""
    model = bridge.model([sensor.probe for sensor in bridge.sensors])
    return lambda x, y: model.crossing(Loads.of(0.5, 0, [y - 0.9, y + 0.9], 0.25, 0.5), x)


def lane_centres(bridge):
    return bridge.deck.width / 2 + np.array([-1.7, 1.7])


def measured_lines(rng, bridge, lines):
    """As a load test gives them: coarse, and each a few percent out."""
    x = np.linspace(0, bridge.layout.length, 30 * len(bridge.spans) + 1)
    return [
        MeasuredLine(
            sensor.id,
            y,
            x,
            line * rng.normal(1, 0.02) + 0.005 * line.max() * rng.normal(size=len(x)),
        )
        for y in lane_centres(bridge)
        for sensor, line in zip(bridge.sensors, lines(x, y).T, strict=True)
    ]


def traffic(rng, bridge, lines, count, *, headway=15.0, noise=0.5e-6, bounce=0.08):
    """Times, strains and the trucks. Axles bounce, the deck rings, and the zero drifts."""
    seconds = np.arange(round((count + 1) * headway * RATE)) / RATE
    values = noise * rng.normal(size=(len(seconds), len(bridge.sensors)))
    values += 1e-6 * (rng.uniform(-300, 300, values.shape[1]) + 15 * np.sin(seconds / 300)[:, None])
    x, trucks = np.linspace(0, bridge.layout.length, 801), []
    for number in range(count):
        start, weight = (number + 0.6 + rng.uniform(0, 0.3)) * headway, rng.uniform(80e3, 450e3)
        lane, speed = rng.integers(2), rng.uniform(8, 28)
        track = lines(x, lane_centres(bridge)[lane] + rng.normal(0, 0.2))
        places, shares = KINDS[rng.integers(len(KINDS))]
        rows = slice(round(start * RATE), round((start + (x[-1] + places[-1]) / speed) * RATE))
        time, effect = seconds[rows] - start, 0
        for place, share in zip(places, shares, strict=True):
            at = speed * time - place if lane == 0 else x[-1] - speed * time + place
            force = (
                share
                * weight
                * (1 + bounce * np.sin(rng.uniform(10, 22) * time + rng.uniform(0, 7)))
            )
            effect = effect + force[:, None] * np.transpose(
                [np.interp(at, x, line, 0, 0) for line in track.T]
            )
        ringing = bounce / 2 * np.sin(2 * np.pi * 6 * time) * np.sin(np.pi * time / time[-1])
        effect = effect + ringing[:, None] * effect[np.argmax(effect[:, 0])]
        values[rows] += effect
        trucks.append(Truck(start, weight, -speed if lane else speed, lane + 1, effect[:, 0].max()))
    return np.arange(len(seconds)) * (10**9 // RATE), values, trucks
