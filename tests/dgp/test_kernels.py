import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from mcsim.dgp import _kernels as kernels

sizes = st.integers(1, 12)


def twin_generators():
    return (np.random.Generator(np.random.SFC64(1)) for _ in range(2))


@given(sizes, sizes)
def test_draws_are_numpys(rows, columns):
    ours, theirs = twin_generators()
    scales = np.arange(1.0, rows + 1)
    assert_array_equal(kernels.standard_normal(ours, rows, columns), theirs.standard_normal((rows, columns)))
    expected = scales[:, None] * theirs.standard_normal((rows, columns))
    assert_array_equal(kernels.scaled_normal(ours, scales, columns), expected)
    x = np.ones((rows, columns))
    kernels.add_normal(ours, x, scales)
    assert_allclose(x, 1 + scales[:, None] * theirs.standard_normal((rows, columns)))


@given(sizes, sizes, st.integers(0, 4))
def test_plus_product(rows, columns, rank):
    rng = np.random.default_rng(2)
    x, left, right = (rng.normal(size=shape) for shape in ((rows, columns), (rows, rank), (rank, columns)))
    assert_allclose(kernels.plus_product(x.copy(), left, right), x + left @ right, atol=1e-12)


@given(sizes, sizes, st.floats(-0.99, 0.99))
def test_autoregress_is_a_linear_filter(rows, columns, rho):
    x = np.random.default_rng(3).normal(size=(rows, columns))
    expected = lfilter([1], [1, -rho], x, axis=0)
    kernels.autoregress(x, rho)
    assert_allclose(x, expected, atol=1e-12)


@given(sizes, st.integers(0, 5), st.floats(-1, 1))
def test_mix_neighbours_is_a_convolution(columns, reach, beta):
    shocks = np.random.default_rng(4).normal(size=(3, columns + 2 * reach))
    weights = [beta] * reach + [1] + [beta] * reach
    expected = [np.convolve(row, weights, mode="valid") for row in shocks]
    assert_allclose(kernels.mix_neighbours(shocks, beta, reach), expected, atol=1e-12)


@pytest.mark.parametrize("bits", [np.random.SFC64, np.random.PCG64])
def test_a_long_run_of_draws_is_numpys_in_the_tails_too(bits):
    ours, theirs = (np.random.Generator(bits(5)) for _ in range(2))
    assert ours.integers(9, dtype=np.uint32) == theirs.integers(9, dtype=np.uint32)  # leaves half a word
    draws = kernels.standard_normal(ours, 1000, 1000)
    assert_array_equal(draws, theirs.standard_normal((1000, 1000)))
    assert draws.min() < -4 < 4 < draws.max()
    assert_array_equal(*(rng.integers(99, size=5, dtype=np.uint32) for rng in (ours, theirs)))
