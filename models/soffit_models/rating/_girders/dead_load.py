"""The permanent load on each girder."""

from typing import NamedTuple

import numpy as np

from soffit_core import Floats
from soffit_models._constants import CONCRETE_UNIT_WEIGHT, FOOT, KIP, PCF, PSF, STEEL_UNIT_WEIGHT
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders.roadway import Roadway
from soffit_models.rating._line import Line
from soffit_models.structure import Beam, Deck

_UNIT_WEIGHTS = {"steel": STEEL_UNIT_WEIGHT, "concrete": CONCRETE_UNIT_WEIGHT, "timber": 50 * PCF}
_FITTINGS = 0.10
_RAILING = 0.40 * KIP / FOOT
_SURFACING = 25 * PSF
_DECK_KEYS = ("railing_weight", "surfacing", "girder_weight")


class Weights(NamedTuple):
    """Per length of one girder: itself with its deck (DC1), railings (DC2) and surfacing (DW)."""

    structure: float
    railings: float = 0.0
    surfacing: float = 0.0


class DeadEffects(NamedTuple):
    """Of the three `Weights`, each as `[effect, station]`."""

    structure: Floats
    railings: Floats
    surfacing: Floats


def girder_weights(basis: Basis) -> list[Weights]:
    """The deck goes to the nearest girder. All share railings and surfacing (LRFD 4.6.2.2.1)."""
    deck, show = basis.bridge.structure, basis.show
    if isinstance(deck, Beam):
        return [_of_beam(basis, deck)]
    assert isinstance(deck, Deck)
    count, own, roadway = len(deck.girder_y), _own_weight(basis, deck), Roadway.of(basis).width
    railing, surfacing, origin = _RAILING, _SURFACING, ""
    if basis.bridge.girders and (beam := basis.bridge.girders.design):
        loads, origin = beam.design.loads, f", as in {beam.path.name}"
        railing, surfacing = loads.superimposed * count / 2, loads.wearing * count / roadway
    surfacing = basis.given_or(
        "surfacing", surfacing, f"Surfacing weighs {show.text(surfacing, 'pressure')}{origin}."
    )
    if basis.bridge.railing:
        file = basis.bridge.railing.design
        railing, origin = file.design.weight, f", from its shape in {file.path.name}"
    railing = basis.given_or(
        "railing_weight",
        railing,
        f"Each of two railings weighs {show.text(railing, 'line load')}{origin}.",
    )
    return [
        Weights(
            own + _UNIT_WEIGHTS["concrete"] * (deck.thickness * width + _haunch_area(basis, deck)),
            2 * railing / count,
            surfacing * roadway / count,
        )
        for width in np.diff(deck.strip_edges).tolist()
    ]


def dead_effects(basis: Basis, line: Line, weights: Weights) -> DeadEffects:
    as_erected, is_hybrid = line.uniform, bool(basis.bridge.girders and basis.bridge.girders.design)
    carried = "simple spans" if is_hybrid else "continuous spans"
    if line.is_continuous and not basis.given_or(
        "continuous_for_dead_load", not is_hybrid, f"The structure's own weight acts on {carried}."
    ):
        if any(line.spans.support_at(hinge) is None for hinge in line.spans.hinges):
            raise basis.error(
                "rating.continuous_for_dead_load",
                "a span with a joint in it cannot stand as a simple span. Set this to true.",
            )
        as_erected = line.uniform_on_simple_spans
    return DeadEffects(
        weights.structure * as_erected,
        weights.railings * line.uniform,
        weights.surfacing * line.uniform,
    )


def _own_weight(basis: Basis, deck: Deck) -> float:
    girders = basis.bridge.girders
    assert girders is not None
    if basis.inputs.girder_weight is not None:
        return basis.inputs.girder_weight
    if girders.hybrid:
        return girders.hybrid.self_weight
    if girders.material not in _UNIT_WEIGHTS:
        raise basis.error("rating.girder_weight", 'add it for these girders, such as "0.3 kip/ft".')
    weight = (1 + _FITTINGS) * _UNIT_WEIGHTS[girders.material] * float(deck.girder.area.max())
    basis.assume(
        "rating.girder_weight",
        f"A girder weighs {basis.show.text(weight, 'line load')}, with {_FITTINGS:.0%} added for "
        "diaphragms and fittings.",
    )
    return weight


def _haunch_area(basis: Basis, deck: Deck) -> float:
    """As wide as a steel flange, or else as the girder is deep."""
    shape = basis.bridge.girders.steel_shape if basis.bridge.girders else None
    return deck.haunch * (shape.top_flange[0] if shape else deck.girder.depth)


def _of_beam(basis: Basis, beam: Beam) -> Weights:
    for key in _DECK_KEYS:
        if getattr(basis.inputs, key) is not None:
            raise basis.error(f"rating.{key}", "it is for a deck. Count it in beam.dead_load.")
    given = basis.bridge.beam
    assert given is not None
    if given.dead_load is None and given.section is None:
        raise basis.error("beam.dead_load", 'a rating needs it. Add it, such as "1.2 kip/ft".')
    if given.dead_load is None:
        own = basis.show.text(beam.dead_load, "line load")
        basis.assume("beam.dead_load", f"The beam carries its own weight, {own}, and no more.")
    return Weights(beam.dead_load)
