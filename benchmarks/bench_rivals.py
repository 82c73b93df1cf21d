"""Hallin-Liska's dynamic eigenvalues and bi-cross-validation, against their formulas written out."""

from collections.abc import Iterator

import numpy as np

from mcsim.dgp.general import General
from mcsim.estimators.bi_cross_validation import BiCrossValidation, held_in_size
from mcsim.estimators.hallin_liska import dynamic_eigenvalues

from .harness import Finding, side_by_side
from .plain import rivals as plain


def measure() -> Iterator[Finding]:
    wide = General(n=500, t=100)(np.random.default_rng(0)).scaled("standardize")
    slow, fast = side_by_side(
        lambda: plain.dynamic_eigenvalues(wide, 7), lambda: dynamic_eigenvalues(wide, 7)
    )
    yield Finding(
        "Hallin-Liska's eigenvalues at N = 500, T = 100: times as fast as N x N spectral densities",
        slow / fast,
        at_least=10,
        detail=f"{1e3 * fast:.0f} ms against {1e3 * slow:.0f} ms",
    )

    square = General(n=100, t=100)(np.random.default_rng(0)).scaled("standardize")
    slow, fast = side_by_side(
        lambda: plain.cross_validation_losses(
            square, np.random.default_rng(0), held_in_size(100, 100), 8, 12
        ),
        lambda: BiCrossValidation().fit(square),
    )
    yield Finding(
        "Bi-cross-validation at N = T = 100: times as fast as full singular value decompositions",
        slow / fast,
        at_least=2,
        detail=f"{1e3 * fast:.0f} ms against {1e3 * slow:.0f} ms",
    )
