"""What all parts of Soffit share."""

from soffit_core._durations import DAY, HOUR, MINUTE, SECOND
from soffit_core._errors import InputError, SoffitError, suggest
from soffit_core._samples import Floats, Frame, Series, Times

__all__ = [
    "DAY",
    "HOUR",
    "MINUTE",
    "SECOND",
    "Floats",
    "Frame",
    "InputError",
    "Series",
    "SoffitError",
    "Times",
    "suggest",
]
