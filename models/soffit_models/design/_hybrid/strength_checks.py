"""Bending and shear strength of a hybrid-composite beam, on the sheet."""

import itertools

from soffit_models._constants import KSI
from soffit_models.design._hybrid import clauses, live_load
from soffit_models.design._hybrid.clauses import MANUAL
from soffit_models.design._hybrid.file import HybridFile
from soffit_models.design._hybrid.girder import Failure, HybridGirder
from soffit_models.design._sheet import measures as m
from soffit_models.design._sheet.sheet import UNCONFIRMED, Sheet

TENTHS = (0.1, 0.2, 0.3, 0.4, 0.5)
_CONNECTOR_PHI = 0.9
_BAR_FATIGUE_THRESHOLD = 24 * KSI


def record_sagging(sheet: Sheet, beam: HybridFile, girder: HybridGirder) -> None:
    failure = girder.sagging_failure(beam.span / 2, "composite")
    sheet.part("flexure-positive", "Sagging strength at midspan, with the deck", MANUAL)
    _record_failure(sheet, failure, "forces")
    demand = clauses.strength_demand(sheet["M_DC"], sheet["M_DW"], sheet["M_LL"])
    sheet.step("Strength I", "Mu = 1.25 * M_DC + 1.5 * M_DW + 1.75 * M_LL", demand, m.MOMENT)
    sheet.check("flexure-positive", "Flexure, sagging", "Mu", "φMn")
    sheet.step("Soffit strain as the concrete crushes", "εs", failure.laminate_strain, m.STRAIN)
    sheet.check("laminate-strain", "Laminate intact at crushing", "εs", "εu", advisory=True)
    if failure.laminate_strain > beam.shell.rupture_strain:
        sheet.warn(
            "The laminate would rupture before the concrete crushes, so the sagging strength "
            "counts only the tie and the concrete."
        )
    sheet.part("rating", "Rating for flexure at midspan", "AASHTO MBE 6A.4.2.1")
    demands = sheet["M_DC"], sheet["M_DW"], sheet["M_LL"]
    for level, factor in clauses.LIVE_LOAD_FACTORS.items():
        formula = f"RF_{level} = (φMn - 1.25 * M_DC - 1.5 * M_DW) / ({factor} * M_LL)"
        sheet.step(
            f"Rating factor, {level}",
            formula,
            clauses.rating_factor(sheet["φMn"], *demands, factor),
        )
    rows = [(level, sheet[f"RF_{level}"]) for level in clauses.LIVE_LOAD_FACTORS]
    sheet.table("rating", "Rating for flexure", [("Level", None), ("Factor", m.NUMBER)], rows)


def record_construction(sheet: Sheet, beam: HybridFile, girder: HybridGirder) -> None:
    sheet.part(
        "flexure-construction",
        "Sagging strength before the deck sets",
        f"AASHTO LRFD 3.4.2 {UNCONFIRMED}",
    )
    load = 1.25 * (sheet["w_beam"] + sheet["w_deck"]) + 1.5 * beam.loads.construction
    sheet.step("Factored load", "wu = 1.25 * (w_beam + w_deck) + 1.5 * w_con", load, m.LINE_LOAD)
    sheet.cite(MANUAL)
    rows = []
    for tenth in TENTHS:
        x = tenth * beam.span
        nominal, phi = girder.sagging_capacity(x, "arch")
        rows.append((x, clauses.uniform_moment(load, x, beam.span), phi * nominal))
    x, demand, _ = max(rows, key=lambda row: row[1] / row[2])
    sheet.step("Worst tenth point", "x", x, m.SPAN)
    sheet.step("Moment there", "Mu = wu * x * (L - x) / 2", demand, m.MOMENT)
    _record_failure(sheet, girder.sagging_failure(x, "arch"), "forces-construction")
    sheet.check("flexure-construction", "Flexure before the deck sets", "Mu", "φMn")
    columns = [("x", m.SPAN), ("Mu", m.MOMENT), ("φMn", m.MOMENT)]
    sheet.table("construction", "Without the deck, at tenth points", columns, rows)


def record_hogging(sheet: Sheet, beam: HybridFile, girder: HybridGirder) -> None:
    pier, capacity, arch = beam.pier, girder.hogging_capacity(), beam.arch
    if not pier or not capacity:
        return
    sheet.part("flexure-negative", "Hogging strength over a pier", MANUAL)
    sheet.step("Deck bars", "Ap", pier.bar_area, m.AREA)
    sheet.step("Their yield strength", "fyp", pier.yield_strength, m.STRESS)
    sheet.step("Their depth below the deck's top", "dp", pier.bar_depth, m.LENGTH)
    depth = (
        beam.shell.depth + beam.deck.thickness - pier.bar_depth - arch.end_height + arch.depth / 2
    )
    sheet.step("From the arch's underside", "d = h + ts - dp - (k0 - a / 2)", depth, m.LENGTH)
    block = pier.bar_area * pier.yield_strength / (0.85 * arch.concrete_strength * arch.width)
    sheet.step(
        "Stress block, if the bars yield", "ap = Ap * fyp / (0.85 * f'c_arch * ba)", block, m.LENGTH
    )
    if block <= arch.depth:
        sheet.step("Nominal moment", "Mn = Ap * fyp * (d - ap / 2)", capacity.nominal, m.MOMENT)
    else:
        sheet.step("Nominal moment, limited by the arch", "Mn", capacity.nominal, m.MOMENT)
        sheet.warn("Over the pier the arch crushes before the deck's bars yield, which is brittle.")
    sheet.step("Design moment", "φMn = 0.81 * Mn", capacity.phi * capacity.nominal, m.MOMENT)
    if pier.factored_moment:
        sheet.step("Factored moment, as given", "Mu", pier.factored_moment, m.MOMENT)
        sheet.check("flexure-negative", "Flexure, hogging", "Mu", "φMn")
    else:
        sheet.warn("Hogging is not checked. Give pier.factored_moment from a continuous analysis.")


def record_web_shear(sheet: Sheet, beam: HybridFile, girder: HybridGirder) -> None:
    sheet.part("web-shear", "Shear in the webs", MANUAL)
    rows = [
        (x, girder.arch_height(x), *(_web_shear(sheet, beam, girder, x, share) for share in (1, 0)))
        for x in (tenth * beam.span for tenth in TENTHS)
    ]
    columns = [("x", m.SPAN), ("Arch k", m.LENGTH), ("Vnet", m.FORCE), ("Vnet, cautious", m.FORCE)]
    title = (
        "Strength I. Vnet = V − M k′ / (k − zs), with V and M from one position of the load. The "
        "cautious value gives the arch no share of the load that comes after the deck has set"
    )
    sheet.table("web-shear", title, columns, rows)
    sheet.step("Largest at a tenth point", "Vu", max(row[2] for row in rows), m.FORCE)
    sheet.step("Largest cautious value", "Vu'", max(row[3] for row in rows), m.FORCE)
    sheet.cite("Webs' area times their strength; added by Soffit")
    nominal, phi = girder.shear_capacity()
    sheet.step("Shear strength of the laminate", "τ", beam.shell.shear_strength, m.STRESS)
    formula = f"φVn = {phi:g} * 2 * tw * (h - tt - tb) * τ"
    sheet.step("Capacity of the webs", formula, phi * nominal, m.FORCE)
    sheet.check("web-shear", "Web shear", "Vu", "φVn")
    sheet.check("web-shear-cautious", "Web shear, cautious", "Vu'", "φVn", advisory=True)


def record_interface(sheet: Sheet, beam: HybridFile, girder: HybridGirder) -> None:
    bars, deck, span = beam.connectors, beam.deck, beam.span
    sheet.part("interface", "Shear connectors", MANUAL)
    sheet.step("Area of one bar", "Avf", bars.area, m.AREA)
    sheet.step("Bars in a row", "nb", bars.bars)
    sheet.step("Spacing of the rows", "sc", bars.spacing, m.LENGTH)
    sheet.step("Yield strength", "fyc", bars.yield_strength, m.STRESS)
    sheet.step("Slope", "α", bars.angle, m.ANGLE)
    one = clauses.connector_strength(bars.area, bars.yield_strength, bars.angle)
    sheet.step("Strength of one bar", "Vn = Avf * fyc * (0.7 * sin(α) + cos(α))", one, m.FORCE)
    block = girder.sagging_failure(span / 2, "composite").strength.block_depth
    sheet.step("Stress block at midspan", "ab", block, m.LENGTH)
    force = 0.85 * deck.concrete_strength * deck.width * min(block, deck.thickness)
    sheet.step(
        "Force in the deck at failure", "C = 0.85 * f'c_deck * be * min(ab, ts)", force, m.FORCE
    )
    sheet.cite(f"{MANUAL}; φ of AASHTO LRFD 5.5.4.2 {UNCONFIRMED}")
    capacity = _CONNECTOR_PHI * one * bars.bars * span / 2 / bars.spacing
    sheet.step(
        "Connectors in half the span", "φVi = 0.9 * Vn * nb * L / (2 * sc)", capacity, m.FORCE
    )
    sheet.check("interface-shear", "Interface shear", "C", "φVi")

    sheet.cite("Elastic shear flow")
    end = girder.properties(0.0, "composite")
    shear = live_load.worst_effect(beam.loads, live_load.shear_line(0.0, span), 0.0, span)
    sheet.step("Live-load shear at a support", "V_LL", beam.loads.distribution * shear, m.FORCE)
    sheet.step("Neutral axis there", "y0", end.neutral_axis, m.LENGTH)
    sheet.step("Inertia there", "I0", end.inertia, m.INERTIA)
    arm = beam.shell.depth + deck.thickness / 2 - end.neutral_axis
    first_moment = sheet["E_deck"] / end.modulus * deck.width * deck.thickness * arm
    formula = "Q = E_deck / Ew * be * ts * (h + ts / 2 - y0)"
    sheet.step("First moment of the deck", formula, first_moment, m.FIRST_MOMENT)
    per_bar = sheet["V_LL"] * first_moment / end.inertia * bars.spacing / bars.bars
    formula = "Δf = V_LL * Q / I0 * sc / nb * fyc / Vn"
    sheet.step(
        "Stress range in a connector", formula, per_bar * bars.yield_strength / one, m.STRESS
    )
    sheet.cite(f"AASHTO LRFD 5.5.3.2 {UNCONFIRMED}")
    sheet.step("Threshold for a straight bar", "Δf_max", _BAR_FATIGUE_THRESHOLD, m.STRESS)
    sheet.check("connector-fatigue", "Fatigue of the connectors", "Δf", "Δf_max", advisory=True)


def _record_failure(sheet: Sheet, failure: Failure, table_id: str) -> None:
    solved, top = failure.strength, failure.section.height
    axis = sheet.step(
        "Neutral axis, where the forces balance", "yu", top - solved.neutral_axis, m.LENGTH
    )
    sheet.step("Stress in the tie", "fs", solved.stresses[0], m.STRESS)
    sheet.step("Nominal moment: the sum in the table", "Mn", solved.moment, m.MOMENT)
    sheet.step(
        "Design moment", "φMn = 0.9 * 0.9 * Mn", clauses.FLEXURE_PHI * solved.moment, m.MOMENT
    )
    rows = [
        (part.source, top - part.depth, part.force, part.force * (axis - top + part.depth))
        for part in solved.forces
        if abs(part.force) > 1.0
    ]
    columns = [
        ("Part", None),
        ("Height y", m.LENGTH),
        ("Force F", m.FORCE),
        ("F (yu − y)", m.MOMENT),
    ]
    title = "Forces with the top at a strain of 0.003, tension positive"
    sheet.table(table_id, title, columns, sorted(rows, key=lambda row: -row[1]))


def _web_shear(
    sheet: Sheet, beam: HybridFile, girder: HybridGirder, x: float, share: float
) -> float:
    """`share` of the arch's relief applies to load on the composite beam."""
    span, loads, relief = beam.span, beam.loads, girder.arch_relief(x)

    def uniform(load: float, relief: float) -> float:
        return load * (span / 2 - x) - relief * clauses.uniform_moment(load, x, span)

    dead = uniform(sheet["w_beam"] + sheet["w_deck"], relief) + uniform(
        loads.superimposed, share * relief
    )
    wearing, line = (
        uniform(loads.wearing, share * relief),
        live_load.shear_line(x, span, share * relief),
    )
    up = loads.distribution * live_load.worst_effect(loads, line, x, span)
    down = loads.distribution * live_load.worst_effect(loads, lambda at: -line(at), x, span)
    # Dead load that opposes the live load takes its least factors, 0.90 and 0.65 (unconfirmed).
    cases = itertools.product(
        (dead, dead * 0.90 / 1.25), (wearing, wearing * 0.65 / 1.5), (up, -down)
    )
    return max(abs(clauses.strength_demand(*case)) for case in cases)
