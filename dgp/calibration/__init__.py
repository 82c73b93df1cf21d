"""Calibrate a model with k factors to a T x N array, and check how well it describes the array."""

from .matching import calibrate, largest_k
from .model import CalibratedModel

__all__ = ["CalibratedModel", "calibrate", "largest_k"]
