"""Lanes per girder, by the codes' formulas, or by the lever rule where those do not reach."""

from typing import NamedTuple

import numpy as np

from soffit_core import Floats
from soffit_models import _lrfd_distribution as lrfd
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders.roadway import GAUGE, Roadway, with_presence
from soffit_models.rating._line import Line
from soffit_models.rating._vehicles import Method
from soffit_models.structure import Deck

_STEPS_PER_TRUCK = 1200
_FALLBACK = (
    "The lever rule is used instead, which is safe but may be severe. Give your own factors under "
    "[rating.distribution]."
)


class Share(NamedTuple):
    """Of one truck alone, without multiple presence, and of the worst traffic, with it."""

    one_truck: float
    traffic: float

    def at_least(self, other: "Share") -> "Share":
        return Share(max(self.one_truck, other.one_truck), max(self.traffic, other.traffic))


class Distribution(NamedTuple):
    """The two kinds of `Share`, each as `[girder, effect, station]`."""

    one_truck: Floats
    traffic: Floats


def distribute(basis: Basis, line: Line, method: Method, *, diaphragms: bool) -> Distribution:
    deck, given = basis.bridge.structure, basis.inputs.distribution
    if not isinstance(deck, Deck):
        if given is None:
            raise basis.error(
                "rating.distribution",
                "a single beam needs the lanes that it carries. Add [rating.distribution] with, "
                "say, moment = 1.2 for one whole lane with its multiple presence.",
            )
        if given.shear is None:
            basis.assume(
                "rating.distribution.shear", "The beam takes as many lanes in shear as in bending."
            )
        shares = np.zeros((2, 1, 4, len(line.x))) + given.moment
    elif given and given.shear:
        shares = np.zeros((2, len(deck.girder_y), 4, len(line.x)))
    else:
        shares = _by_code(_CrossSection(basis, deck, method, diaphragms), line)
    if given:
        shares[:, :, :2] = given.moment
        shares[:, :, 2:] = given.shear or shares[:, :, 2:]
    return Distribution(*shares)


def _by_code(section: "_CrossSection", line: Line) -> Floats:
    lengths = np.array([line.span_length, line.hogging_length, line.span_length, line.span_length])
    shares = np.zeros((2, section.count, *lengths.shape))
    for length in np.unique(lengths):
        for girder in range(section.count):
            moment, shear = section.shares(girder, float(length))
            by_effect = np.array([moment, moment, shear, shear]).T[:, :, None]
            shares[:, girder] += by_effect * (lengths == length)
    return shares


class _CrossSection:
    def __init__(self, basis: Basis, deck: Deck, method: Method, diaphragms: bool) -> None:
        assert basis.bridge.girders is not None
        self._basis, self._deck, self._method = basis, deck, method
        self._material, self._diaphragms = basis.bridge.girders.material, diaphragms
        self._roadway = Roadway.of(basis)
        self.count = len(deck.girder_y)
        self._levers = [self._lever_rule(girder) for girder in range(self.count)]

    def shares(self, girder: int, span: float) -> tuple[Share, Share]:
        """For moment and for shear. Skew raises shear all along; its relief of moment is left."""
        layout = lrfd.GirderLayout.of(self._deck, span, self._roadway.width)
        is_outer = girder in (0, self.count - 1)
        if faults := self._out_of_range(layout):
            self._basis.warn(
                f"The {self._method} distribution formulas do not apply: {'; '.join(faults)}. "
                f"{_FALLBACK}"
            )
            moment = shear = self._levers[girder].at_least(self._rigid_section(girder))
        elif self._method == "LRFR":
            moment, shear = self._by_lrfd(layout, is_outer)
        else:
            moment, shear = self._by_standard_specifications(layout, girder, is_outer)
        if self._method == "LRFR" and is_outer and self._diaphragms:
            rigid = self._rigid_section(girder)
            moment, shear = moment.at_least(rigid), shear.at_least(rigid)
        skew = lrfd.skew_on_shear(layout, self._deck.skew) if self._method == "LRFR" else 1.0
        return moment, Share(skew * shear.one_truck, skew * shear.traffic)

    def _out_of_range(self, layout: lrfd.GirderLayout) -> list[str]:
        if self._material not in ("steel", "concrete"):
            return ["the girders are neither steel nor concrete"]
        if self._method == "LRFR":
            return layout.out_of_range()
        widest = 14 if self._roadway.lanes > 1 else 10
        too_wide = [f"girder spacing is over {widest} ft"] * (layout.spacing > widest + 1e-6)
        return too_wide + ["there are only two girders"] * (self.count == 2)

    def _by_lrfd(self, layout: lrfd.GirderLayout, is_outer: bool) -> tuple[Share, Share]:
        self._basis.cite("lrfd_distribution")

        def share(lanes: lrfd.Lanes) -> Share:
            more = lanes.more_lanes if self._roadway.lanes > 1 else 0.0
            return Share(lanes.one_lane / lrfd.ONE_LANE_PRESENCE, max(lanes.one_lane, more))

        if is_outer:
            return share(lrfd.exterior_moment(layout)), share(lrfd.exterior_shear(layout))
        return share(lrfd.interior_moment(layout)), share(lrfd.interior_shear(layout))

    def _by_standard_specifications(
        self, layout: lrfd.GirderLayout, girder: int, is_outer: bool
    ) -> tuple[Share, Share]:
        """3.23, halved from wheel lines to lanes. In shear every axle counts as at the support."""
        basis, spacing, lever = self._basis, layout.spacing, self._levers[girder]
        basis.cite("lfr_distribution")
        more = spacing / basis["lfr_more_lanes"] / 2
        one = spacing / basis["lfr_one_lane"] / 2 if self._material == "steel" else more
        moment = Share(one, more if self._roadway.lanes > 1 else one)
        if is_outer:
            least = more if spacing <= 6 else spacing / (4 + spacing / 4) / 2
            moment = lever.at_least(Share(0.0, least if self.count >= 4 else 0.0))
        return moment, moment.at_least(lever)

    def _lever_rule(self, girder: int) -> Share:
        """The deck is hinged over every inner girder."""
        y = np.array(self._deck.girder_y)
        centres = self._roadway.centres(_STEPS_PER_TRUCK)
        wheels = centres + np.array([[-GAUGE / 2], [GAUGE / 2]])
        bay = np.searchsorted(y[1:-1], wheels)
        onward = (wheels - y[bay]) / (y[1] - y[0])
        reactions = (bay == girder) * (1 - onward) + (bay + 1 == girder) * onward
        return self._share(self._roadway.side_by_side(centres, reactions.mean(axis=0)))

    def _rigid_section(self, girder: int) -> Share:
        """LRFD Eq. C4.6.2.2.2d-1, with the lanes filled from this girder's kerb."""
        self._basis.cite("rigid_section")
        roadway, arms = self._roadway, np.array(self._deck.girder_y) - self._deck.width / 2
        first = (roadway.width - roadway.truck_width) / 2
        trucks = first - roadway.lane_width * np.arange(roadway.lanes)
        return self._share(np.cumsum(1 / self.count + abs(arms[girder]) * trucks / (arms @ arms)))

    def _share(self, by_lanes_loaded: Floats) -> Share:
        return Share(float(by_lanes_loaded[0]), with_presence(by_lanes_loaded, self._method))
