"""Everything that is computed from one stretch of dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median_low

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from ..running.worker import TaggedNumbers
from .methods import Method
from .sample import Sample
from .settings import Settings

PREFERRED = "IC2"


@dataclass(frozen=True)
class Window:
    """The outcomes on one stretch of dates, and the principal components of its standardised panel.

    Attributes:
        complete: how many of its n series have no missing cell.
        filling: what the EM algorithm did, if anything.
        shares: each component's share of the variance, largest first.
        factors, loadings: dates by components, and series by components.
        chosen_by: what gave the number of components.
    """

    n: int
    complete: int
    missing_cells: int
    filling: tuple[str, ...]
    rows: list[TaggedNumbers]
    shares: FloatArray
    factors: pd.DataFrame
    loadings: pd.DataFrame
    chosen_by: str


def analyse(
    sample: Sample, methods: Sequence[Method], settings: Settings, tick: Callable[[], None]
) -> Window:
    """Apply each method, calling `tick` after it."""
    dataset, panel = sample.dataset, sample.panel("impute")
    eigenvalues = panel.eigenvalues("standardize")
    eigenvalues = eigenvalues[eigenvalues > 0]
    if (settings.components or 0) > len(eigenvalues):
        raise InputError(
            f"--components {settings.components} is more than the panel's rank, {len(eigenvalues)}."
        )
    rows = []
    for method in methods:
        rows += method.apply(sample, settings.seed)
        tick()
    k, chosen_by = _count(rows, settings.components)
    components = panel.components(min(k, len(eigenvalues)), "standardize")
    names = [f"F{j}" for j in range(1, len(components.eigenvalues) + 1)]
    return Window(
        dataset.n,
        sample.complete.n,
        dataset.missing_cells,
        sample.filled.log,
        rows,
        eigenvalues / eigenvalues.sum(),
        pd.DataFrame(np.array(components.factors), dataset.dates.rename("date"), names),
        pd.DataFrame(np.array(components.loadings), pd.Index(dataset.names, name="series"), names),
        chosen_by,
    )


def _count(rows: Sequence[TaggedNumbers], asked: int | None) -> tuple[int, str]:
    """How many components to report, and why."""
    if asked is not None:
        return asked, "as asked"
    selected = [
        (tag.label, int(numbers[0])) for tag, numbers in rows if (tag.kind, tag.name) == ("selection", "k")
    ]
    if preferred := [k for label, k in selected if label == PREFERRED]:
        return preferred[0], f"as {PREFERRED} selects"
    if selected:
        return median_low(k for _, k in selected), "the median of the selections"
    return 1, "as no estimator selects a number"
