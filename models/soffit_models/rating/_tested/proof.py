"""Proof tests: MBE 8.8.3. Loads are compared by their effects, so any test load will do."""

from dataclasses import replace

import numpy as np

from soffit_core import Floats
from soffit_models._constants import FOOT
from soffit_models.loadtest import Evaluation, LoadTest, planned_loads
from soffit_models.rating._basis import Basis
from soffit_models.rating._girders.roadway import GAUGE, Roadway
from soffit_models.rating._line import SHEARS, Effect, Line
from soffit_models.rating._live_load import LiveLoads
from soffit_models.rating._result import Proof, Remark
from soffit_models.rating._tested.evidence import failed_checks
from soffit_models.rating._vehicles import Vehicle
from soffit_models.structure import Loads

_LOADED = 0.5  # of the sagging in the most loaded span
_NEAR_KERB = 3 * FOOT
_POSITIONS_PER_PASS = 200


def proof_target(basis: Basis, test: LoadTest, vehicle: Vehicle, calculated: float | None) -> Proof:
    """XpA L_R (1 + IM). `calculated` is the vehicle's rating factor, if it has one."""
    proof, girders, adtt = test.plan.rating.proof, basis.bridge.girders, basis.inputs.adtt
    assert proof is not None
    is_redundant = (
        bool(girders and girders.count >= 4) if proof.redundant is None else proof.redundant
    )
    applies = {
        "one_lane": _lanes(basis, test) == 1,
        "nonredundant": not is_redundant,
        "fracture_critical": proof.fracture_critical,
        "poor": basis.inputs.condition == "poor",
        "inspected": proof.inspected,
        "rated": (calculated or 0.0) >= 1,
        "adtt_1000": adtt is not None and 100 < adtt <= 1000,
        "adtt_100": adtt is not None and adtt <= 100,
    }
    change = sum(basis[f"proof_{name}"] for name, is_so in applies.items() if is_so)
    factor = max(min(basis["proof_base"] * (1 + change), basis["proof_most"]), basis["proof_least"])
    return Proof(vehicle, factor, factor * vehicle.weight * (1 + basis["legal_impact"]))


class ProofLoad:
    """What the bridge carried. It proves each effect in each span only as far as it reached."""

    def __init__(
        self, basis: Basis, line: Line, live_loads: LiveLoads, evaluation: Evaluation
    ) -> None:
        proof = evaluation.test.plan.rating.proof
        assert proof is not None
        self._basis, self._line, self._live_loads = basis, line, live_loads
        self._distress, self._failed = proof.distress, failed_checks(evaluation)
        self._loads = _carried(evaluation)
        if not self._loads:
            raise evaluation.test.error(
                "rating.proof", "no stop or crawl has a usable reading, so nothing is proved."
            )
        given = basis.inputs.distribution if basis.bridge.beam else None
        lanes = given.moment if given and not proof.lanes else _lanes(basis, evaluation.test)
        effects = np.max([line.effects_of(loads) for loads in self._loads], axis=0)
        self._per_lane = np.maximum(effects, 0) / lanes
        self._k0 = basis["proof_distress"] if proof.distress else 1.0

    def result(self, target: Proof) -> Proof:
        factors, line = self.factors(target), self._line
        sagging = factors[Effect.SAGGING]
        loaded = sagging >= _LOADED * sagging.max()
        hogging = float(factors[Effect.HOGGING, loaded].min())
        return replace(
            target,
            reached=float(sagging[loaded].min()) / self._k0 * target.target,
            factor=float(sagging[loaded].min()),
            hogging_factor=hogging if np.isfinite(hogging) else None,
            shear_factor=float(factors[list(SHEARS)][:, loaded].min()),
            spans=tuple(int(span) + 1 for span in np.unique(line.span[loaded])),
        )

    def factors(self, target: Proof) -> Floats:
        """`[effect, station]`: k0 Lp / (XpA L_R (1 + IM)). Infinite where there is no such effect.

        Peaks are compared span by span, and in hogging pier by pier.
        """
        line, rated = self._line, self._rated(target.vehicle)
        carried, wanted = line.span_peaks(self._per_lane), line.span_peaks(rated)
        shares = np.full(rated.shape, np.inf)
        for effect in (Effect.SAGGING, *SHEARS):
            shares[effect] = carried[effect] / wanted[effect]
        at_pier = line.near_pier & np.isin(line.x, line.spans.supports)
        for pier in np.flatnonzero(at_pier):
            share = self._per_lane[Effect.HOGGING, pier] / rated[Effect.HOGGING, pier]
            here = shares[Effect.HOGGING]
            here[line.span == line.span[pier]] = min(share, here[pier])
        return self._k0 * shares * target.vehicle.weight / target.target

    def proved(self, target: Proof) -> Floats:
        """The `factors` that a rating may take: place by place, where strength varies."""
        factors, girders = self.factors(target), self._basis.bridge.girders
        parts = self._basis.inputs.capacities
        if (girders and girders.design) or any(part.start or part.end for part in parts):
            shares = self._per_lane / np.maximum(self._rated(target.vehicle), 1e-9)
            factors = np.minimum(factors, self._k0 * shares * target.vehicle.weight / target.target)
        return np.where(np.isfinite(factors), factors, 0.0)

    def _rated(self, vehicle: Vehicle) -> Floats:
        """Its effects before impact, with any lane load or second truck that goes with it."""
        in_traffic = self._live_loads.of(vehicle, "LRFR" if vehicle.levels("LRFR") else "LFR")
        impact = 1 + self._basis["legal_impact"]
        return np.maximum(self._live_loads.static(vehicle), in_traffic / impact)

    @property
    def can_raise(self) -> bool:
        return self._reached_both_kerbs() and (self._distress or not self._failed)

    def ceiling(self, result: Proof) -> float:
        """Distress marks the bridge's limit, whatever was calculated."""
        shown = (result.factor, result.hogging_factor, result.shear_factor)
        return min(f for f in shown if f is not None) if self._distress else np.inf

    def remarks(self) -> list[Remark]:
        remarks, failed = [], " and ".join(self._failed)
        if self._distress:
            text = "Distress stopped the proof test, so its least factor caps the rating."
            remarks.append(Remark(text, adverse=True))
        elif self._failed:
            text = f"The proof load raises no rating: the test failed its check of {failed}."
            remarks.append(Remark(text, adverse=True))
        if not self._reached_both_kerbs():
            near = self._basis.bridge.length_text(_NEAR_KERB)
            text = f"The proof load raises no rating: it did not come within {near} of both kerbs."
            remarks.append(Remark(text))
        return remarks

    def _reached_both_kerbs(self) -> bool:
        if self._basis.bridge.deck is None:
            return True
        roadway, totals = Roadway.of(self._basis), [loads.force.sum() for loads in self._loads]
        heavy = Loads.together(
            loads
            for loads, total in zip(self._loads, totals, strict=True)
            if total >= 0.95 * max(totals)
        )
        # A tyre counts from its centre; an even load from its edge.
        reach = np.where(heavy.width > GAUGE / 2, heavy.width / 2, 0.0)
        gaps = (
            (heavy.y - reach).min() - roadway.left,
            roadway.left + roadway.width - (heavy.y + reach).max(),
        )
        return bool(max(gaps) <= _NEAR_KERB + 1e-3)


def _lanes(basis: Basis, test: LoadTest) -> int:
    proof = test.plan.rating.proof
    if proof and proof.lanes:
        return proof.lanes
    if basis.bridge.deck:
        return Roadway.of(basis).lanes
    if basis.bridge.beam and basis.inputs.distribution:
        return 1 if basis.inputs.distribution.moment <= 1.2 else 2
    raise test.error("rating.proof.lanes", "add the number of lanes that the test load stands for.")


def _carried(evaluation: Evaluation) -> list[Loads]:
    """The loads of stops and crawls that some gauge saw."""
    seen = {reading.case for reading in evaluation.readings if reading.judged}
    loads = [
        planned_loads(evaluation.test, result.stop, result.forces)
        for result in evaluation.stops
        if result.stop.id in seen
    ]
    for run in evaluation.runs:
        if run.is_crawl and run.result.is_tracked and run.case in seen:
            seconds = np.linspace(
                run.result.seconds[0], run.result.seconds[-1], _POSITIONS_PER_PASS
            )
            loads += [run.result.loads_at(second) for second in seconds]
    return loads
