"""Apply every estimator to a user's own panel."""

from .api import estimate
from .results import Estimates

__all__ = ["Estimates", "estimate"]
