"""Traffic: crossings in strain records, what each says of truck and bridge, and fatigue."""

from soffit_models.traffic._crossing import Crossing
from soffit_models.traffic._fatigue import Fatigue, fatigue
from soffit_models.traffic._finder import CrossingFinder
from soffit_models.traffic._lines import MeasuredLine
from soffit_models.traffic._passages import Passage, PassageReader
from soffit_models.traffic._rainflow import CycleCounter, Cycles
from soffit_models.traffic._watch import PatternChange, PatternWatch

__all__ = [
    "Crossing",
    "CrossingFinder",
    "CycleCounter",
    "Cycles",
    "Fatigue",
    "MeasuredLine",
    "Passage",
    "PassageReader",
    "PatternChange",
    "PatternWatch",
    "fatigue",
]
