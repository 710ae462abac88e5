"""The limit states of a hybrid-composite beam, from its design file."""

import numpy as np

from soffit_core import Floats
from soffit_models.design import HybridGirder
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders.dead_load import DeadEffects
from soffit_models.rating._girders.limit import Limit
from soffit_models.rating._line import SHEARS, Effect, Line
from soffit_models.rating._vehicles import Method
from soffit_models.structure import Deck

_AGREEMENT = 1.02


class HybridGirders:
    has_diaphragms = True

    def __init__(self, basis: Basis, line: Line, girder: HybridGirder) -> None:
        _check_deck(basis)
        along = line.local_x / line.span_length
        to_support, station = np.unique(np.minimum(along, 1 - along).round(6), return_inverse=True)
        x = (to_support * girder.span).tolist()
        self._strengths = {
            Effect.SAGGING: np.prod([girder.sagging_capacity(at) for at in x], axis=1)[station]
        }
        hogging = [
            found for at in x if line.is_continuous and (found := girder.hogging_capacity(at))
        ]
        if hogging:
            self._strengths[Effect.HOGGING] = np.prod(hogging, axis=1)[station]
        elif line.is_continuous and not any(part.hogging for part in basis.inputs.capacities):
            raise basis.error(
                "girders.design", "continuous spans need its [pier] table. Add it, or add joints."
            )
        # As in the design, the webs are checked from the first tenth point to the last.
        webs = np.where(to_support[station] >= 0.1, np.prod(girder.shear_capacity()), np.inf)
        self._strengths |= dict.fromkeys(SHEARS, webs)
        basis.warn(
            "Shear in a hybrid-composite beam has no validated model. Its webs are rated for what "
            "the arch leaves them, between the tenth points, and their buckling is not checked."
        )

    def limits(self, girder: int, method: Method, dead: DeadEffects, demand: Floats) -> list[Limit]:
        """Strengths are the design's, with its resistance factors, by either method."""
        return [Limit.of_strength(e, strength, dead) for e, strength in self._strengths.items()]


def _check_deck(basis: Basis) -> None:
    """The strengths count on the design file's deck, so the bridge must have that much."""
    table, girders, deck = basis.bridge.deck, basis.bridge.girders, basis.bridge.structure
    assert table is not None
    assert girders is not None
    assert girders.design is not None
    assert isinstance(deck, Deck)
    designed, name = girders.design.design.deck, girders.design.path.name
    for key, here, other, there in (
        ("girders.spacing", girders.spacing, "width", designed.width),
        (
            "deck.concrete_strength",
            table.concrete_strength,
            "concrete_strength",
            designed.concrete_strength,
        ),
    ):
        if here and there > _AGREEMENT * here:
            raise basis.error(key, f"it is less than deck.{other} in {name}. Make the two agree.")
    if designed.width > _AGREEMENT * np.diff(deck.strip_edges).min():
        basis.warn(
            f"The outer beams have less deck than deck.width in {name}, so their strength in "
            "sagging is rated too high. Rate them with a design file of their own width."
        )
