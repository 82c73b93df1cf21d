"""The synthetic panel behind `mcsim estimate example`, and the seeded generator of its files."""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 0
FACTORS = 3


def write_example(folder: Path) -> None:
    """Write panel.csv, factors.csv and blocks.csv.

    The panel has monthly returns in per cent of 100 made-up stocks over 2010 to 2019, driven by three
    factors, of which factors.csv holds two. Errors are heteroskedastic, and slightly correlated within 20
    industries. Five stocks enter late.
    """
    rng = np.random.default_rng(SEED)
    t, n, industries = 120, 100, 20
    dates = pd.period_range("2010-01", periods=t, freq="M", name="date")
    names = [f"stock{i:03d}" for i in range(1, n + 1)]
    industry = np.arange(n) % industries

    factors = rng.normal([0.6, 0.3, 0.2], [4.0, 3.0, 3.0], (t, FACTORS))
    loadings = rng.normal([1.0, 0.0, 0.0], [0.4, 0.8, 0.7], (n, FACTORS))
    errors = rng.standard_normal((t, n)) + 0.2 * rng.standard_normal((t, industries))[:, industry]
    returns = factors @ loadings.T + errors * rng.uniform(3.0, 6.0, n)
    for column, start in enumerate(rng.integers(6, 36, 5), n - 5):
        returns[:start, column] = np.nan

    blocks = pd.DataFrame(
        {"industry": [f"industry{j + 1:02d}" for j in industry]}, pd.Index(names, name="stock")
    )
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in (
        ("panel", pd.DataFrame(returns, dates, names)),
        ("factors", pd.DataFrame(factors[:, :2], dates, ["market", "size"])),
        ("blocks", blocks),
    ):
        frame.to_csv(folder / f"{name}.csv", float_format="%.2f", lineterminator="\n")
