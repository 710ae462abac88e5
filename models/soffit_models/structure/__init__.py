"""Structural analysis: a deck on girders, or a single beam, under patches of load."""

from soffit_models.structure._beam import Beam, BeamModel, BeamSegment
from soffit_models.structure._condition import Condition
from soffit_models.structure._cracking import CrackingMethod, CrackingSection
from soffit_models.structure._deck import Deck, GirderProfile
from soffit_models.structure._fixity import end_spring
from soffit_models.structure._loads import Loads
from soffit_models.structure._plate import DeckModel
from soffit_models.structure._probe import Probe
from soffit_models.structure._spans import SAME_PLACE, Spans

Model = DeckModel | BeamModel

__all__ = [
    "SAME_PLACE",
    "Beam",
    "BeamModel",
    "BeamSegment",
    "Condition",
    "CrackingMethod",
    "CrackingSection",
    "Deck",
    "DeckModel",
    "GirderProfile",
    "Loads",
    "Model",
    "Probe",
    "Spans",
    "end_spring",
]
