"""A reinforced concrete section whose stiffness falls as it cracks."""

from dataclasses import dataclass
from typing import Literal

from soffit_core import InputError
from soffit_models import sections

CrackingMethod = Literal["branson", "bischoff", "aci-318-19", "aci-440", "cracked"]


@dataclass(frozen=True)
class _Bending:
    """The section bent one way, with the face in compression on top."""

    whole: sections.ElasticSection
    cracked: sections.ElasticSection
    cracking_moment: float
    beta_d: float


class CrackingSection:
    """`simplified` is the hand method of `sections.uncracked`."""

    def __init__(
        self,
        section: sections.Section,
        rupture: float,
        method: CrackingMethod,
        *,
        simplified: bool = False,
    ) -> None:
        self.height = section.height
        self._method = method
        if method == "aci-440" and _beta_d(section) is None:
            raise InputError(
                "ACI 440's effective inertia is for FRP bars in tension; with steel it falls below "
                'the cracked inertia. Use method = "bischoff" or "branson".'
            )
        self._sagging, self._hogging = (
            _Bending(
                sections.uncracked(side, simplified=simplified),
                sections.cracked(side),
                sections.cracking_moment(side, rupture, simplified=simplified),
                _beta_d(side) or 1.0,
            )
            for side in (section, section.flipped())
        )

    def stiffness(self, moment: float) -> float:
        """The effective EI of a length whose greatest moment is `moment`."""
        side = self._sagging if moment >= 0 else self._hogging
        arguments = (moment, side.cracking_moment, side.whole.stiffness, side.cracked.stiffness)
        match self._method:
            case "branson":
                return float(sections.branson_inertia(*arguments))
            case "bischoff":
                return float(sections.bischoff_inertia(*arguments))
            case "aci-318-19":
                return float(sections.aci318_inertia(*arguments))
            case "aci-440":
                return float(sections.aci440_inertia(*arguments, side.beta_d))
            case "cracked":
                return side.cracked.stiffness

    def strain_per_moment(self, moment: float, height: float) -> float:
        """The mean strain, over cracks and the concrete between, where the moment is `moment`.

        It mixes the uncracked and cracked strains in the proportion that gives the effective EI.
        """
        side = self._sagging if moment >= 0 else self._hogging
        sign, depth = (1.0, self.height - height) if moment >= 0 else (-1.0, height)
        whole, cracked = 1 / side.whole.stiffness, 1 / side.cracked.stiffness
        share = (1 / self.stiffness(moment) - whole) / (cracked - whole)
        return (1 - share) * side.whole.strain(sign, depth) + share * side.cracked.strain(
            sign, depth
        )


def _beta_d(section: sections.Section) -> float | None:
    """ACI 440's reduction, or None unless the bars in the lower half are all FRP."""
    bars = [layer for layer in section.layers if layer.depth > section.height / 2]
    if not bars or not all(isinstance(layer.material, sections.Frp) for layer in bars):
        return None
    area = sum(layer.area for layer in bars)
    depth = sum(layer.area * layer.depth for layer in bars) / area
    top = min(section.rectangles, key=lambda part: part.top)
    if not isinstance(top.material, sections.Concrete):
        return None
    deepest = max(bars, key=lambda layer: layer.depth)
    balanced = sections.balanced_ratio(top.material, deepest.material)
    return sections.aci440_beta_d(area / (top.width * depth), balanced)
