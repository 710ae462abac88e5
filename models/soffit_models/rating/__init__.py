"""Load rating and posting by LRFR and LFR, with the adjustments that a load test allows."""

from soffit_models.rating._rate import rate
from soffit_models.rating._result import Outcome, Posting, Rating, VehicleRating

__all__ = ["Outcome", "Posting", "Rating", "VehicleRating", "rate"]
