"""A bridge's rating, from its file and any load test."""

from dataclasses import replace

import numpy as np

from soffit_core import Floats
from soffit_models.bridge import Bridge
from soffit_models.calibration import Calibration
from soffit_models.loadtest import Evaluation, LoadTest
from soffit_models.rating._basis import Basis
from soffit_models.rating._deck import deck_outcome, deck_ratings
from soffit_models.rating._girders.girders import Checks, Girders
from soffit_models.rating._line import SHEARS, Line
from soffit_models.rating._live_load import LiveLoads
from soffit_models.rating._load_factors import Case, LoadFactors
from soffit_models.rating._posting import must_close, posting
from soffit_models.rating._result import (
    MemberRating,
    Outcome,
    Posting,
    Proof,
    Rating,
    Terms,
    VehicleRating,
)
from soffit_models.rating._tested.diagnosis import Diagnosis
from soffit_models.rating._tested.proof import ProofLoad, proof_target
from soffit_models.rating._vehicles import HL93, METHODS, Vehicle, vehicles_of

_DESIGN_CASE = Case(HL93, "LRFR", "inventory")
_POSTING_LEVELS = {"LRFR": "legal", "LFR": "operating"}
_POSTED = ("legal", "emergency")


def rate(
    bridge: Bridge,
    evaluation: Evaluation | None = None,
    calibration: Calibration | None = None,
    *,
    planned: LoadTest | None = None,
) -> Rating:
    """Raises `InputError` where the bridge file lacks something that a rating needs.

    `planned` is a proof test that has no data yet, and gets its target loads.
    """
    basis = Basis(bridge)
    test = evaluation.test if evaluation else planned
    if test:
        _require_same_bridge(bridge, test)
    proof_test = test if test and test.plan.rating.proof else None
    if proof_test and not (bridge.rating.capacities or _is_designed(bridge)):
        rating = _by_proof_alone(basis, proof_test, evaluation)
    else:
        rating = _Rater(basis, evaluation, calibration, proof_test).rating()
    if evaluation is None:
        return rating
    return replace(rating, test=evaluation.test.plan.id, simulated=evaluation.simulated)


def _is_designed(bridge: Bridge) -> bool:
    girders = bridge.girders
    return bool(girders and (girders.design or (girders.steel_shape and girders.yield_strength)))


def _require_same_bridge(bridge: Bridge, test: LoadTest) -> None:
    """The two files may differ, but only in what has no bearing on the test's predictions."""
    if test.plan.member != "bridge":
        raise test.error("member", f"a test of the {test.plan.member} says nothing of the rating.")
    if test.bridge.id != bridge.id:
        raise test.error("bridge", f"this test is of '{test.bridge.id}', not of '{bridge.id}'.")
    free = {"design", "yield_strength", "service_strain", "roadway", "dead_load"}
    shape = dict.fromkeys(("deck", "girders", "beam"), free)
    ours, theirs = (
        each.model_dump(include={"spans", "joints", "skew", *shape}, exclude=shape)
        for each in (bridge, test.bridge)
    )
    if differing := [key for key in ours if ours[key] != theirs[key]]:
        raise test.error(
            "bridge",
            f"{test.plan.bridge.name} differs from the rated bridge in {', '.join(differing)}. "
            "Name the same bridge file in both.",
        )


class _Rater:
    def __init__(
        self,
        basis: Basis,
        evaluation: Evaluation | None,
        calibration: Calibration | None,
        proof_test: LoadTest | None,
    ) -> None:
        self._basis, self._proof_test = basis, proof_test
        self._girders = girders = Girders(basis)
        self._diagnosis = Diagnosis(basis, girders, evaluation, calibration) if evaluation else None
        self._carried = None
        if evaluation and proof_test:
            self._carried = ProofLoad(basis, girders.line, girders.live_loads, evaluation)
        self._proofs: dict[Vehicle, Proof] = {}

    def rating(self) -> Rating:
        basis, diagnosis = self._basis, self._diagnosis
        rows = [
            self._row(Case(vehicle, method, level))
            for method in METHODS
            for vehicle in vehicles_of(basis)
            for level in vehicle.levels(method)
        ]
        method = basis.inputs.posting_method
        postings = [
            replace(
                posting(basis, row.vehicle, row.adopted.factor), calculated=row.calculated.factor
            )
            for row in rows
            if (row.method, row.level) == (method, _POSTING_LEVELS[method])
            and row.vehicle.kind in _POSTED
        ]
        if any(row.calculated.factor == 0 for row in rows):
            basis.warn(
                "The factored dead load alone exceeds a capacity. Check the weights and strengths."
            )
        members, deck = self._members(), deck_ratings(basis)
        k_factors = diagnosis.k_factors.at_gauges(_DESIGN_CASE) if diagnosis else []
        remarks = [
            remark for part in (diagnosis, self._carried) if part for remark in part.remarks()
        ]
        return replace(
            _assembled(basis, postings),
            ratings=tuple(rows),
            dead_loads=tuple(self._girders.weights),
            proofs=tuple(self._proofs.values()),
            remarks=tuple(remarks),
            members=members,
            deck=deck,
            k_factors=tuple(k_factors),
        )

    def _row(self, case: Case) -> VehicleRating:
        checks, deck = self._girders.checks(case), deck_outcome(self._basis, case)

        def least(factors: Floats) -> Outcome:
            girder = checks.outcome(factors)
            return deck if deck and deck.factor < girder.factor else girder

        calculated = checks.factors()
        by_k, by_model = self._tested(case, checks)
        tested = [factors for factors in (by_k, by_model) if factors is not None]
        # A gain needs both methods to show it; a loss needs only one.
        adopted = np.min(tested if len(tested) == 2 else [calculated, *tested], axis=0)
        outcome, unproved = least(calculated), least(adopted)
        final = least(self._with_proof(case, checks, adopted, outcome.factor))
        if final.factor != unproved.factor and final is not deck:
            final = replace(final, limit_state=f"{final.limit_state}, by proof load")
        return VehicleRating(
            *case,
            calculated=outcome,
            terms=self._terms(case, checks),
            adopted=final,
            by_k=None if by_k is None else least(by_k),
            by_model=None if by_model is None else least(by_model),
        )

    def _tested(self, case: Case, checks: Checks) -> tuple[Floats | None, Floats | None]:
        if self._diagnosis is None:
            return None, None
        return self._diagnosis.by_k(case, checks), self._diagnosis.by_model(case, checks)

    def _with_proof(self, case: Case, checks: Checks, factors: Floats, calculated: float) -> Floats:
        """A proof load shows an operating capacity, so it raises no inventory or HL-93 factor."""
        basis, vehicle, carried = self._basis, case.vehicle, self._carried
        if self._proof_test is None:
            return factors
        if case.level == "inventory" or vehicle.kind == "design":
            if not (carried and carried.distress):
                return factors
            target = proof_target(basis, self._proof_test, vehicle, None)
            ceiling = carried.ceiling(self._proofs.get(vehicle) or carried.result(target))
            operating, own = (
                LoadFactors.for_strength(basis, each).live
                for each in (case._replace(level="operating"), case)
            )
            return _capped(factors, ceiling * operating / own)
        if vehicle not in self._proofs:
            target = proof_target(basis, self._proof_test, vehicle, calculated)
            self._proofs[vehicle] = carried.result(target) if carried else target
        if carried is None:
            return factors
        proof = self._proofs[vehicle]
        if carried.can_raise:
            proved = carried.proved(proof)[[limit.effect for limit in checks.limits]]
            factors = np.maximum(factors, proved)
        return _capped(factors, carried.ceiling(proof))

    def _terms(self, case: Case, checks: Checks) -> Terms:
        at = checks.governing(checks.factors())
        lanes = checks.spread(self._girders.lanes(case))
        is_shear = checks.limits[at[0]].effect in SHEARS
        return Terms(
            "force" if is_shear else "moment",
            *(float(v[at]) for v in (checks.capacity, checks.dead, checks.live, lanes)),
        )

    def _members(self) -> tuple[MemberRating, ...]:
        checks = self._girders.checks(_DESIGN_CASE)
        calculated, (by_k, by_model) = checks.factors(), self._tested(_DESIGN_CASE, checks)
        members = []
        for span in range(len(self._basis.bridge.spans)):
            for girder in range(len(self._girders.weights)):
                here = np.outer(np.equal(checks.girders, girder), checks.line.span == span)
                outcome, k, model = (
                    None if factors is None else checks.outcome(np.where(here, factors, np.inf))
                    for factors in (calculated, by_k, by_model)
                )
                # A girder that no wheel can load has no factor.
                if outcome and np.isfinite(outcome.factor):
                    members.append(MemberRating(girder + 1, span + 1, outcome, k, model))
        return tuple(members)


def _capped(factors: Floats, ceiling: float) -> Floats:
    """Scaling, unlike clipping, leaves the weakest place to govern."""
    return factors * min(1.0, ceiling / max(factors.min(), 1e-9))


def _by_proof_alone(basis: Basis, test: LoadTest, evaluation: Evaluation | None) -> Rating:
    """For a bridge of unknown strength. Only a load that proved every span can set its posting."""
    basis.warn("The bridge file gives no strengths, so nothing is calculated.")
    vehicles = [vehicle for vehicle in vehicles_of(basis) if vehicle.kind != "design"]
    proofs = [proof_target(basis, test, vehicle, None) for vehicle in vehicles]
    if evaluation is None:
        return replace(_assembled(basis, []), proofs=tuple(proofs))
    line = Line(basis.bridge)
    carried = ProofLoad(basis, line, LiveLoads(basis, line), evaluation)
    proofs = [carried.result(target) for target in proofs]
    is_whole = carried.can_raise and carried.covers_every_span(proofs[0])
    postings = [
        posting(basis, proof.vehicle, carried.least_factor(proof))
        for proof in proofs
        if is_whole and proof.vehicle.kind in _POSTED
    ]
    return replace(
        _assembled(basis, postings), proofs=tuple(proofs), remarks=tuple(carried.remarks())
    )


def _assembled(basis: Basis, postings: list[Posting]) -> Rating:
    """Call it last, when the basis has noted everything."""
    assumptions, warnings = tuple(basis.assumptions.values()), tuple(basis.warnings)
    return Rating(
        basis.bridge,
        (),
        tuple(postings),
        must_close(postings),
        assumptions,
        warnings,
        basis.factors,
    )
