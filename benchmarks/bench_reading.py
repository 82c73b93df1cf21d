"""Reading 10,000 series of 600 dates, against pandas.read_csv on the same file."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from mcsim.data import load_dataset

from .harness import Finding, side_by_side

DATES, SERIES = 600, 10_000


def measure() -> Iterator[Finding]:
    rng = np.random.default_rng(0)
    values = rng.normal(0, 0.1, (DATES, SERIES))
    unbalanced = np.where(np.arange(DATES)[:, None] < rng.integers(-200, 500, SERIES), np.nan, values)
    with TemporaryDirectory() as folder:
        path = Path(folder, "panel.csv")
        for what, text, dialect in (
            ("a complete CSV file", _text(values), {}),
            ("a CSV file with 30% of its cells empty", _text(unbalanced), {}),
            (
                "semicolons and decimal commas",
                _text(values).translate(str.maketrans(",.", ";,")),
                {"sep": ";", "decimal": ","},
            ),
        ):
            path.write_text(text)
            ours, theirs = side_by_side(partial(load_dataset, path), partial(pd.read_csv, path, **dialect))
            yield Finding(
                f"Reading {what}, time over that of pandas.read_csv",
                ours / theirs,
                at_most=2,
                detail=f"{ours:.2f} s against {theirs:.2f} s, {len(text) / 1e6:.0f} MB",
            )


def _text(values: np.ndarray) -> str:
    dates, row = pd.period_range("1970-01", periods=DATES, freq="M"), ",%.6f" * SERIES
    header = ",".join(["date", *(f"s{i}" for i in range(SERIES))])
    lines = (f"{date}{row % tuple(cells)}" for date, cells in zip(dates, values.tolist(), strict=True))
    return "\n".join([header, *lines, ""]).replace("nan", "")
