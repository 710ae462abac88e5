"""A deck on girders: its geometry, and the stiffness of each girder line."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from soffit_core import Floats
from soffit_models.structure._condition import Condition
from soffit_models.structure._spans import Spans


@dataclass(frozen=True, eq=False)
class GirderProfile:
    """A bare girder's properties at the stations `x`. Between them they vary linearly."""

    modulus: float
    shear_modulus: float
    depth: float
    x: Floats
    area: Floats
    inertia: Floats
    torsion_constant: Floats
    centroid: Floats
    """Above the underside."""


class GirderLine(NamedTuple):
    """A girder with its composite share of the deck, at some places along it."""

    bending_stiffness: Floats
    neutral_axis: Floats
    """Of the girder, above its underside."""
    deck_axis: Floats
    """The height of no strain in the deck, above the deck's underside."""


@dataclass(frozen=True, eq=False)
class Deck:
    spans: Spans
    width: float
    thickness: float
    modulus: float
    poisson_ratio: float
    girder_y: tuple[float, ...]
    girder: GirderProfile
    composite: bool = False
    haunch: float = 0.0
    skew: float = 0.0
    """The support lines' angle from square, positive where they lie further on at greater `y`."""
    end_diaphragms: bool = False
    """Whether the deck rests on each whole support line, and not on the girders' bearings alone."""

    @property
    def strip_edges(self) -> Floats:
        """The `y` that bound each girder's share of the deck."""
        y = np.array(self.girder_y)
        return np.concatenate([[0.0], (y[1:] + y[:-1]) / 2, [self.width]])

    def plate_rigidity(self, condition: Condition) -> Floats:
        """The matrix from curvatures (along, across, twist) to their energy per unit area."""
        nu = self.poisson_ratio
        rigidity = condition.deck_stiffness * self.modulus * self.thickness**3 / (12 * (1 - nu**2))
        return rigidity * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, 2 * (1 - nu)]])

    def girder_line(self, girder: int, x: Floats, condition: Condition) -> GirderLine:
        """The transformed section, less the deck's own bending, which is the plate's.

        Deck and girder share a curvature and carry equal and opposite axial forces. Partial
        composite action scales that force pair, and so moves both neutral axes in proportion.
        """
        bare = self.girder
        action = condition.composite_action
        action = float(self.composite) if action is None else action
        centroid = np.interp(x, bare.x, bare.centroid)
        girder_axial = bare.modulus * np.interp(x, bare.x, bare.area)
        deck_axial = self.modulus * self.thickness * np.diff(self.strip_edges)[girder]
        lever = bare.depth + self.haunch + self.thickness / 2 - centroid
        force = action * lever * girder_axial * deck_axial / (girder_axial + deck_axial)
        stiffness = bare.modulus * np.interp(x, bare.x, bare.inertia) + force * lever
        return GirderLine(
            bending_stiffness=stiffness * condition.stiffness_along(girder, x, self.spans),
            neutral_axis=centroid + force / girder_axial,
            deck_axis=self.thickness / 2 - force / deck_axial,
        )

    def neutral_axis_range(self, girder: int, x: float) -> tuple[float, float]:
        """The girder's neutral axis with no composite action, and with full."""
        bare, whole = (
            self.girder_line(girder, np.array([x]), Condition(composite_action=action))
            for action in (0.0, 1.0)
        )
        return float(bare.neutral_axis[0]), float(whole.neutral_axis[0])

    def torsional_stiffness(self, x: Floats) -> Floats:
        bare = self.girder
        return bare.shear_modulus * np.interp(x, bare.x, bare.torsion_constant)
