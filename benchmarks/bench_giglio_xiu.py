"""Risk premia from many assets: memory stays a small multiple of the panel, far below an n x n matrix."""

import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np

from mcsim.dgp.giglio_xiu import GiglioXiu, calibrate
from mcsim.estimators.three_pass import ThreePass
from mcsim.estimators.three_pass_band import DenoisedFactors
from mcsim.estimators.two_pass import TwoPass

from .harness import Finding


def peak_in_panels(n: int, t: int) -> dict[str, float]:
    """The most memory that each step allocates at once, in multiples of the T x n panel."""
    design, rng = GiglioXiu(n=n, t=t), np.random.default_rng(0)
    panel = design(rng)
    returns, factors = panel.data, panel.factors
    steps: dict[str, Callable[[], object]] = {
        "simulating": lambda: design(rng),
        "calibrating": lambda: calibrate(returns, factors),
        "two-pass": lambda: TwoPass().fit(returns, factors),
        "three-pass": lambda: ThreePass().fit(returns, factors),
        "the band": lambda: DenoisedFactors(p=5).fit(returns, factors),
        "the band with thresholding": lambda: DenoisedFactors(p=5, threshold=2).fit(returns, factors),
    }
    peaks = {}
    for name, step in steps.items():
        tracemalloc.start()
        try:
            step()
            peaks[name] = tracemalloc.get_traced_memory()[1] / returns.nbytes
        finally:
            tracemalloc.stop()
    return peaks


def measure() -> Iterator[Finding]:
    n, t = 20_000, 120
    for name, peak in peak_in_panels(n, t).items():
        yield Finding(
            f"Giglio-Xiu, {name}: peak memory in panels, n = {n:,}, T = {t}",
            peak,
            at_most=6,
            detail=f"{peak * 8 * n * t / 1e6:.0f} MB; an n x n matrix takes {8 * n * n / 1e6:,.0f} MB",
        )
