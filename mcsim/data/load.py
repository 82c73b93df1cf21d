"""From a source to a dataset."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from .dataset import Dataset, Source
from .options import ReadOptions


def load_dataset(source: Source, options: ReadOptions | None = None) -> Dataset:
    """Read a panel from a clean CSV file, a DataFrame or a T x N array."""
    options = options or ReadOptions()
    if isinstance(source, Dataset):
        return source
    name = Path(source).name if isinstance(source, str | PathLike) else "the data"
    frame = pd.read_csv(source) if isinstance(source, str | PathLike) else pd.DataFrame(source)
    frame = frame.drop(columns=["date"], errors="ignore")
    frame = frame.T if options.transpose else frame
    t, n = frame.shape
    log = (f"Read {name}: T = {t}, N = {n}.",)
    return Dataset(frame.to_numpy(np.float64), pd.RangeIndex(1, t + 1), tuple(map(str, frame)), log, name)
