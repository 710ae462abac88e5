"""Fit a bridge's model to a load test."""

from soffit_models.calibration._calibrate import Calibration, Fitted, calibrate
from soffit_models.calibration._measures import FitMeasures

__all__ = ["Calibration", "FitMeasures", "Fitted", "calibrate"]
