import numpy as np
import pandas as pd
import pytest

from mcsim.data import ReadOptions, load_dataset


@pytest.fixture
def clean():
    """Fourteen months of four series, one of them in the thousands, with one missing cell."""
    values = np.random.default_rng(0).normal([0, 0, 0, 2000], [1, 1, 1, 300], (14, 4)).round(2)
    values[3, 1] = np.nan
    dates = pd.period_range("1999-06", periods=14, freq="M", name="date")
    return pd.DataFrame(values, dates, ["A", "Bé", "C x", "D"])


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file, and load it."""

    def write_and_load(content, name="panel.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_dataset(path, ReadOptions(**options))

    return write_and_load


@pytest.fixture
def assert_clean(clean):
    """Check that a dataset is `clean`, with its names and dates unless the source had none."""

    def check(dataset, names=True, dates=True):
        np.testing.assert_allclose(dataset.values, clean, rtol=1e-15)
        assert dataset.names == (tuple(clean) if names else ("x1", "x2", "x3", "x4"))
        assert list(dataset.dates) == list(clean.index if dates else range(1, 15))

    return check
