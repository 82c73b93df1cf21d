import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.plain import bai_ng as plain
from mcsim import NotApplicable
from mcsim.estimators.bai_ng import CRITERIA, BaiNg

panels = st.builds(
    lambda seed, n, t, factors, theta: plain.panel(np.random.default_rng(seed), n, t, factors, theta),
    st.integers(0, 10**6),
    st.integers(12, 60),
    st.integers(12, 60),
    st.integers(0, 5),
    st.floats(0.2, 10),
)


def ic(x, **options):
    selected = BaiNg(**options).select(x)
    return [selected[name] for name in ("IC1", "IC2", "IC3")]


@given(panels, st.booleans())
def test_all_twelve_equal_the_long_hand_formulas(x, subtract_k):
    expected = plain.criteria(x - x.mean(axis=0), 8, subtract_k)
    values = BaiNg(scaling="demean", subtract_k=subtract_k).values(x)
    assert_allclose(values, [expected[name] for name in CRITERIA], atol=1e-10)


@pytest.mark.parametrize("scaling", ["demean", "standardize"])
def test_ic_selects_as_statsmodels_on_random_panels(scaling):
    rng = np.random.default_rng(0)
    seen = set()
    for _ in range(100):
        n, t = rng.integers(15, 90, size=2)
        x = plain.panel(rng, n, t, rng.integers(0, 7), rng.uniform(0.5, 12)) + rng.normal(size=n)
        expected = plain.statsmodels_ic(x, 8, standardize=scaling == "standardize")
        assert ic(x, scaling=scaling) == expected
        seen.update(expected)
    assert seen >= set(range(7))


@pytest.mark.parametrize("scaling", ["demean", "standardize"])
@pytest.mark.parametrize("kmax", [8, 20, 40])
def test_ic_selects_as_statsmodels_on_the_202_portfolios(real_data, scaling, kmax):
    x = pd.read_csv(real_data / "french_202_portfolios.csv", index_col=0).to_numpy()
    assert x.shape == (630, 202)
    assert ic(x, kmax=kmax, scaling=scaling) == plain.statsmodels_ic(x, kmax, scaling == "standardize")


@given(panels, st.floats(1e-6, 1e6), st.sampled_from(["demean", "standardize"]))
def test_units_means_and_order_of_series_do_not_matter(x, unit, scaling):
    estimator = BaiNg(scaling=scaling)
    assert estimator.select(unit * (x[:, ::-1] + 1e5)) == estimator.select(x)


def test_a_panel_without_noise_gives_its_rank():
    x = plain.panel(np.random.default_rng(1), 30, 40, factors=3, theta=0)
    assert set(BaiNg().select(x).values()) == {3}


def test_fit_gives_as_many_components_as_selected():
    fit = BaiNg().fit(plain.panel(np.random.default_rng(2), 80, 60, factors=4, theta=1))
    assert (fit.factors.shape, fit.loadings.shape) == ((60, 4), (80, 4))


def test_kmax_must_leave_a_residual():
    x = np.random.default_rng(3).normal(size=(10, 50))
    assert len(BaiNg(kmax=8)(x)) == 12
    with pytest.raises(NotApplicable, match=r"kmax=9 .* at most 8"):
        BaiNg(kmax=9)(x)


def test_only_the_ic_criteria_can_be_kept_from_zero():
    noise = np.random.default_rng(4).normal(size=(60, 200))
    usual, forced = BaiNg().select(noise), BaiNg(ic_allows_zero=False).select(noise)
    assert usual["IC1"] == usual["BIC3"] == 0
    assert forced == usual | {"IC1": 1, "IC2": 1, "IC3": 1}
