"""The limit states of a steel girder."""

import math
from dataclasses import replace

import numpy as np

from soffit_core import Floats
from soffit_models._constants import FOOT, KSI
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders import steel_lfd, steel_lrfd
from soffit_models.rating._girders.dead_load import DeadEffects
from soffit_models.rating._girders.limit import STRENGTHS, Limit
from soffit_models.rating._girders.steel_section import Slab, SteelSection
from soffit_models.rating._line import SHEARS, Effect, Line
from soffit_models.rating._vehicles import Method
from soffit_models.structure import Deck

# The widest spacing of diaphragms that the Standard Specifications allowed (10.20.1).
_BRACE_SPACING = 25 * FOOT
_LONG_TERM = 3.0


class SteelGirders:
    def __init__(self, basis: Basis, line: Line) -> None:
        deck, girders = basis.bridge.structure, basis.bridge.girders
        assert isinstance(deck, Deck)
        assert girders is not None
        assert girders.steel_shape is not None
        if girders.yield_strength is None:
            raise basis.error(
                "girders.yield_strength", 'a rating needs it. Add it, such as "36 ksi".'
            )
        _require_within(basis, "girders.yield_strength", girders.yield_strength, 20, 100)
        self._basis, self._line, self._deck = basis, line, deck
        self._section = SteelSection(
            girders.steel_shape, deck.girder.modulus, girders.yield_strength, bool(girders.plates)
        )
        self._check_proportions()
        longest = basis.given_or(
            "unbraced_length",
            _BRACE_SPACING,
            "Diaphragms brace the girders at the supports, and divide each span equally into "
            f"lengths of at most {basis.bridge.length_text(_BRACE_SPACING)}.",
        )
        self._panels = [math.ceil(span / longest - 1e-3) for span in line.spans.lengths]
        self.has_diaphragms = max(self._panels) > 1
        given = basis.inputs.unbraced_length
        equal = line.span_length / np.array(self._panels)[line.span]
        self._unbraced = np.minimum(given, line.span_length) if given else equal
        self._top_is_held = deck.composite or basis.given_or(
            "deck_braces_top_flange",
            True,
            "The deck lies tight on the top flanges and braces them.",
        )

    def limits(self, girder: int, method: Method, dead: DeadEffects, demand: Floats) -> list[Limit]:
        """`demand` is the factored envelope, whose shape bears on lateral buckling."""
        basis, ones = self._basis, np.ones(len(self._line.x))
        basis.cite("lrfd_flexure" if method == "LRFR" else "lfr_flexure")
        basis.cite("web_shear")
        slab = self._slab(girder, method)
        service = basis["flange_composite" if slab else "flange_noncomposite"]
        if slab:
            limits = self._composite_strength(slab, method, dead)
        else:
            limits = [self._bare_strength(Effect.SAGGING, method, dead, demand)]
        limits += self._flanges(Effect.SAGGING, slab, dead, service, is_service=True)
        if self._line.is_continuous:
            limits.append(self._bare_strength(Effect.HOGGING, method, dead, demand))
            limits += self._flanges(Effect.HOGGING, None, dead, service, is_service=True)
        shear = basis["steel_shear"] * steel_lrfd.shear(
            self._section, basis.inputs.stiffener_spacing
        )
        return limits + [Limit.of_strength(effect, shear * ones, dead) for effect in SHEARS]

    def _bare_strength(
        self, effect: Effect, method: Method, dead: DeadEffects, demand: Floats
    ) -> Limit:
        section = replace(self._section, hogging=effect == Effect.HOGGING)
        if self._top_is_held and effect == Effect.SAGGING:
            unbraced, ratio = 0 * self._unbraced, np.ones(len(self._unbraced))
        else:
            unbraced, ratio = self._unbraced, self._end_ratios(demand[effect])
        if method == "LRFR":
            cb = steel_lrfd.moment_gradient(ratio)
            nominal = steel_lrfd.flexure(section, unbraced, cb, self._deck.skew)
        else:
            nominal = steel_lfd.flexure(section, unbraced, ratio)
        return Limit.of_strength(effect, self._basis["steel_flexure"] * nominal, dead)

    def _end_ratios(self, demand: Floats) -> Floats:
        """f1 / f2 of each station's unbraced length: LRFD Eq. 6.10.8.2.3-10 and -11.

        Braces may stand anywhere within the unbraced length, so lengths are laid off from both
        ends of the span, and a station takes the worse of its two.
        """
        self._basis.cite("moment_gradient")
        line, ratios = self._line, np.ones(len(demand))
        for span, length in enumerate(line.spans.lengths):
            here = line.span == span
            x, step = line.local_x[here], self._unbraced[here]
            ratios[here] = np.maximum(
                _end_ratio(x, demand[here], step),
                _end_ratio(length - x[::-1], demand[here][::-1], step)[::-1],
            )
        return ratios

    def _composite_strength(self, slab: Slab, method: Method, dead: DeadEffects) -> list[Limit]:
        basis, section, phi = self._basis, self._section, self._basis["steel_flexure"]
        elastic = self._flanges(Effect.SAGGING, slab, dead, phi, is_service=False)
        plastic, is_continuous = section.plastic_with(slab), self._line.is_continuous
        on_dc, on_dw = ("dead", "surfacing") if method == "LRFR" else ("lfr_dead", "lfr_dead")
        actual = Limit.of_strength(Effect.SAGGING, elastic[0].capacity, dead)
        first_yield = np.min(  # LRFD D6.2.2
            [
                flange.capacity / phi
                + basis[on_dc] * (actual.structure - flange.structure)
                + basis[on_dw] * (actual.surfacing - flange.surfacing)
                for flange in elastic
            ],
            axis=0,
        )
        nominal = None
        if method == "LFR" and not is_continuous:
            nominal = steel_lfd.composite_flexure(section, plastic, first_yield)
        elif method == "LRFR" and (moment := steel_lrfd.composite_flexure(section, plastic)):
            nominal = np.minimum(moment, (1.3 if is_continuous else np.inf) * first_yield)
        return elastic if nominal is None else [replace(actual, capacity=phi * nominal)]

    def _flanges(
        self,
        effect: Effect,
        slab: Slab | None,
        dead: DeadEffects,
        share: float,
        *,
        is_service: bool,
    ) -> list[Limit]:
        """Each flange's stress against `share` of Fy. The bare steel carries the wet deck."""
        section, sense = self._section, effect.name.lower()
        stages = (None, 1.0), (slab, _LONG_TERM), (slab, 1.0)
        flanges = zip(*(section.stress_per_moment(*stage) for stage in stages), strict=True)
        return [
            Limit(
                f"service stress in {sense}" if is_service else STRENGTHS[effect],
                effect,
                np.full(len(self._line.x), share * section.yield_strength / live),
                (bare * dead.structure[effect] + lasting * dead.railings[effect]) / live,
                lasting * dead.surfacing[effect] / live,
                is_service,
            )
            # A top flange above the composite axis sees the live load; one below it is relieved.
            for bare, lasting, live in flanges
            if live > 0
        ]

    def _slab(self, girder: int, method: Method) -> Slab | None:
        """Effective widths: LRFD 4.6.2.6.1, and Standard Specifications 10.38.3.1."""
        deck, table = self._deck, self._basis.bridge.deck
        if not (deck.composite and table):
            return None
        if table.concrete_strength is None:
            raise self._basis.error(
                "deck.concrete_strength", "a composite girder needs it. Add it."
            )
        _require_within(self._basis, "deck.concrete_strength", table.concrete_strength, 2, 15)
        width = float(np.diff(deck.strip_edges)[girder])
        if method == "LFR":
            width = min(width, min(deck.spans.lengths) / 4, 12 * deck.thickness)
        return Slab(width, deck.thickness, deck.haunch, table.concrete_strength, deck.modulus)

    def _check_proportions(self) -> None:
        section = self._section
        flanges = (section.compressed, section.stretched)
        lateral = section.compressed.lateral_inertia / section.stretched.lateral_inertia
        outstand = max(flange.width / (2 * flange.thickness) for flange in flanges)
        if section.web_slenderness > 150.01 or outstand > 12.01 or not 0.1 <= lateral <= 10:
            raise self._basis.error(
                "girders.plates",
                "the strength formulas need D/tw up to 150, bf/2tf up to 12 and Iyc/Iyt from 0.1 "
                "to 10 (LRFD 6.10.2). Describe this girder by [girders.properties], and give its "
                "strengths under [[rating.capacities]].",
            )


def _require_within(basis: Basis, key: str, strength: float, low: int, high: int) -> None:
    """A number in MPa that is typed as ksi would give a plausible rating."""
    if not 0.999 * low <= strength / KSI <= 1.001 * high:
        raise basis.error(
            key,
            f"the strength formulas hold from {low} to {high} ksi ({low * KSI / 1e6:.0f} to "
            f"{high * KSI / 1e6:.0f} MPa). Check the number and its unit.",
        )


def _end_ratio(x: Floats, demand: Floats, step: Floats) -> Floats:
    """With braces at every `step` from x = 0. It is 1, for Cb = 1, unless an end has the peak."""
    start = np.floor(np.minimum(x, x[-1] - 1e-6) / step) * step
    end = np.minimum(start + step, x[-1])
    first, middle, last = (np.interp(at, x, demand) for at in (start, (start + end) / 2, end))
    f2, f0 = np.maximum(first, last), np.minimum(first, last)
    ratio = np.maximum(2 * middle - f2, f0) / np.maximum(f2, 1e-9)
    return np.where(f2 > 0, np.clip(ratio, -1, 1), 1.0)
