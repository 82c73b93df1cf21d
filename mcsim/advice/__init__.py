"""Which estimator to believe on a user's panel, measured on simulated panels like it."""

from .api import advise
from .results import Advice

__all__ = ["Advice", "advise"]
