"""Gagliardini, Ossola and Scaillet (2015), "A Diagnostic Criterion for Approximate Factor Structure"."""

from .criteria import CRITERIA
from .diagnosis import Diagnosis
from .estimator import Gos
from .regressions import Regressions
from .sizes import OperativeSizes

__all__ = ["CRITERIA", "Diagnosis", "Gos", "OperativeSizes", "Regressions"]
