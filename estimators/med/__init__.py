"""Kapetanios' maximal eigenvalues distribution (MED) algorithm."""

from .estimator import MED, MEDResult

__all__ = ["MED", "MEDResult"]
