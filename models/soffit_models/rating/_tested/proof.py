"""Proof tests: MBE 8.8.3. Loads are compared by their effects, so any test load will do."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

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
_AS_MUCH = 0.95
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
    """What the bridge carried. It proves each effect in each span only as far as it reached.

    To raise a rating it must have reached that beside each kerb, where the outer girders take it.
    """

    def __init__(
        self, basis: Basis, line: Line, live_loads: LiveLoads, evaluation: Evaluation
    ) -> None:
        proof = evaluation.test.plan.rating.proof
        assert proof is not None
        self._basis, self._line, self._live_loads = basis, line, live_loads
        self.distress, self._failed = proof.distress, failed_checks(evaluation)
        self._lanes = proof.lanes
        carried = _carried(evaluation)
        if not carried:
            raise evaluation.test.error(
                "rating.proof", "no stop or crawl has a usable reading, so nothing is proved."
            )
        effects = np.array([line.effects_of(loads) for loads in carried])
        effects /= _lanes_by_effect(basis, evaluation.test)
        self._anywhere = effects.max(axis=0, initial=0)
        self._at_kerbs = np.min(
            [effects[is_near].max(axis=0, initial=0) for is_near in _near_kerbs(basis, carried)],
            axis=0,
        )
        self._k0 = basis["proof_distress"] if proof.distress else 1.0

    def result(self, target: Proof) -> Proof:
        factors, line = self._factors(target, self._anywhere), self._line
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

    def covers_every_span(self, target: Proof) -> bool:
        least = self._factors(target, self._at_kerbs)[Effect.SAGGING].min()
        most = self._factors(target, self._anywhere)[Effect.SAGGING].max()
        return bool(least >= _LOADED * most > 0)

    def least_factor(self, target: Proof) -> float:
        """Of any effect in any span."""
        return float(self._factors(target, self._at_kerbs).min())

    def _factors(self, target: Proof, per_lane: Floats) -> Floats:
        """`[effect, station]`: k0 Lp / (XpA L_R (1 + IM)). Infinite where there is no such effect.

        Peaks are compared span by span, and in hogging pier by pier.
        """
        line, rated = self._line, self._rated(target.vehicle)
        carried, wanted = line.span_peaks(per_lane), line.span_peaks(rated)
        shares = np.full(rated.shape, np.inf)
        for effect in (Effect.SAGGING, *SHEARS):
            shares[effect] = carried[effect] / wanted[effect]
        at_pier = line.near_pier & np.isin(line.x, line.spans.supports)
        for pier in np.flatnonzero(at_pier):
            share = per_lane[Effect.HOGGING, pier] / rated[Effect.HOGGING, pier]
            here = shares[Effect.HOGGING]
            here[line.span == line.span[pier]] = min(share, here[pier])
        return self._k0 * shares * target.vehicle.weight / target.target

    def proved(self, target: Proof) -> Floats:
        """The factors that a rating may take: place by place, where strength varies."""
        factors, girders = self._factors(target, self._at_kerbs), self._basis.bridge.girders
        parts = self._basis.inputs.capacities
        if (girders and girders.design) or any(part.start or part.end for part in parts):
            shares = self._at_kerbs / np.maximum(self._rated(target.vehicle), 1e-9)
            factors = np.minimum(factors, self._k0 * shares * target.vehicle.weight / target.target)
        return np.where(np.isfinite(factors), factors, 0.0)

    def _rated(self, vehicle: Vehicle) -> Floats:
        """Its effects before impact, with any lane load or second truck that goes with it."""
        in_traffic = self._live_loads.of(vehicle, "LRFR" if vehicle.levels("LRFR") else "LFR")
        impact = 1 + self._basis["legal_impact"]
        return np.maximum(self._live_loads.static(vehicle), in_traffic / impact)

    @property
    def can_raise(self) -> bool:
        return self.distress or not self._failed

    def ceiling(self, result: Proof) -> float:
        """Distress marks the bridge's limit, whatever was calculated."""
        shown = (result.factor, result.hogging_factor, result.shear_factor)
        return min(f for f in shown if f is not None) if self.distress else np.inf

    def remarks(self) -> list[Remark]:
        remarks, failed = [], " and ".join(self._failed)
        if self.distress:
            text = "Distress stopped the proof test, so its least factor caps the rating."
            remarks.append(Remark(text, adverse=True))
        elif self._failed:
            text = f"The proof load raises no rating: the test failed its check of {failed}."
            remarks.append(Remark(text, adverse=True))
        anywhere, at_kerbs = map(self._line.span_peaks, (self._anywhere, self._at_kerbs))
        if np.any((at_kerbs < _AS_MUCH * anywhere) & (anywhere > 1e-3 * anywhere.max())):
            near = self._basis.bridge.length_text(_NEAR_KERB)
            text = (
                f"The proof load raises a rating only as far as it reached within {near} of both "
                "kerbs, which was less than it reached elsewhere."
            )
            remarks.append(Remark(text))
        if self._lanes and self._basis.bridge.deck:
            lanes = Roadway.of(self._basis).lanes
            if self._lanes < lanes:
                text = (
                    f"The proof load stands for {self._lanes} of the roadway's {lanes} lanes. It "
                    "proves nothing for more trucks side by side."
                )
                remarks.append(Remark(text, adverse=True))
        return remarks


def _near_kerbs(basis: Basis, carried: list[Loads]) -> NDArray[np.bool_]:
    """`[kerb, load]`. A tyre counts from its centre, and an even load from its edge."""
    if basis.bridge.deck is None:
        return np.ones((1, len(carried)), dtype=bool)
    roadway, gaps = Roadway.of(basis), []
    for loads in carried:
        reach = np.where(loads.width > GAUGE / 2, loads.width / 2, 0.0)
        from_left = loads.y - roadway.left
        gaps.append(((from_left - reach).min(), (roadway.width - from_left - reach).min()))
    return np.transpose(gaps) <= _NEAR_KERB + 1e-3


def _lanes_by_effect(basis: Basis, test: LoadTest) -> Floats:
    """`[effect, 1]`: the lanes that the load stands for. On a beam, those that the beam takes."""
    proof, given = test.plan.rating.proof, basis.inputs.distribution
    if basis.bridge.beam and given and not (proof and proof.lanes):
        shear = given.shear or given.moment
        return np.array([[shear if effect in SHEARS else given.moment] for effect in Effect])
    return np.full((len(Effect), 1), float(_lanes(basis, test)))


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
