"""Cross-sections by strain compatibility, in newtons and metres.

Depths run down from the top face, which a sagging moment compresses. For hogging, solve
`section.flipped()`.
"""

from soffit_models.sections._effective_inertia import (
    aci318_inertia,
    aci440_beta_d,
    aci440_inertia,
    bischoff_inertia,
    branson_inertia,
)
from soffit_models.sections._elastic import ElasticSection, cracked, cracking_moment, uncracked
from soffit_models.sections._geometry import Layer, Rectangle, Section
from soffit_models.sections._materials import (
    Concrete,
    Frp,
    Steel,
    balanced_ratio,
    concrete_modulus,
    normal_weight_concrete,
    rupture_modulus,
)
from soffit_models.sections._strength import Strength, strength

__all__ = [
    "Concrete",
    "ElasticSection",
    "Frp",
    "Layer",
    "Rectangle",
    "Section",
    "Steel",
    "Strength",
    "aci318_inertia",
    "aci440_beta_d",
    "aci440_inertia",
    "balanced_ratio",
    "bischoff_inertia",
    "branson_inertia",
    "concrete_modulus",
    "cracked",
    "cracking_moment",
    "normal_weight_concrete",
    "rupture_modulus",
    "strength",
    "uncracked",
]
