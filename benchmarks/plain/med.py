"""MED with a fixed rate, as a loop over blocks with LAPACK in double precision."""

import numpy as np


def eigenvalues(x, count, scaling="standardize"):
    """The largest eigenvalues of Z'Z/T for the scaled panel Z."""
    z = x - x.mean(axis=0) if scaling in ("standardize", "demean") else x
    if scaling in ("standardize", "unit_variance"):
        z = z / x.std(axis=0, ddof=1)
    gram = z @ z.T if len(z) < z.shape[1] else z.T @ z
    return np.linalg.eigvalsh(gram / len(z))[::-1][:count]


def block_gaps(x, rng, share, kmax=8, blocks=100, scaling="standardize"):
    """A row of eigenvalue gaps for each random block."""
    t, n = x.shape
    dates, series = round(share * t), round(share * n)
    available = (t - dates + 1) * (n - series + 1)
    gaps = []
    for block in rng.choice(available, min(blocks, available), replace=False):
        i, j = divmod(block, n - series + 1)
        mu = eigenvalues(x[i : i + dates, j : j + series], kmax + 1, scaling)
        gaps.append(mu[:-1] - mu[-1])
    return np.array(gaps)


def med(x, rng, share, rate=2 / 3, kmax=8, scaling="standardize"):
    """The first r that is not rejected at 1%, with 100 blocks."""
    n = x.shape[1]
    mu = eigenvalues(x, kmax + 1, scaling)
    critical = np.sort(block_gaps(x, rng, share, kmax, 100, scaling), axis=0)[98]
    for r in range(kmax):
        if n**rate * (mu[r] - mu[kmax]) <= round(share * n) ** rate * critical[r]:
            return r
    return kmax
