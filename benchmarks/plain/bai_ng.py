"""Bai and Ng's design and criteria, written out with numpy, least squares and statsmodels."""

import numpy as np
from statsmodels.multivariate.pca import PCA


def panel(rng, n, t, factors, theta):
    common = rng.standard_normal((t, factors)) @ rng.standard_normal((factors, n))
    return common + np.sqrt(theta) * rng.standard_normal((t, n))


def statsmodels_ic(x, kmax, standardize):
    """The k that IC1, IC2 and IC3 select."""
    fit = PCA(x, ncomp=kmax, standardize=standardize, demean=True)
    return np.asarray(fit.ic).argmin(axis=0).tolist()


def criteria(x, kmax, subtract_k):
    """All twelve criteria for k = 0..kmax, from the residuals of regressions on the components."""
    t, n = x.shape
    left = np.linalg.svd(x, full_matrices=False)[0]
    k = np.arange(kmax + 1)
    v = np.array([np.mean((x - left[:, :j] @ np.linalg.lstsq(left[:, :j], x)[0]) ** 2) for j in k])
    sigma2, c2 = v[kmax], min(n, t)
    count = n + t - k if subtract_k else n + t
    return {
        "PC1": v + k * sigma2 * (n + t) / (n * t) * np.log(n * t / (n + t)),
        "PC2": v + k * sigma2 * (n + t) / (n * t) * np.log(c2),
        "PC3": v + k * sigma2 * np.log(c2) / c2,
        "IC1": np.log(v) + k * (n + t) / (n * t) * np.log(n * t / (n + t)),
        "IC2": np.log(v) + k * (n + t) / (n * t) * np.log(c2),
        "IC3": np.log(v) + k * np.log(c2) / c2,
        "AIC1": v + k * sigma2 * 2 / t,
        "BIC1": v + k * sigma2 * np.log(t) / t,
        "AIC2": v + k * sigma2 * 2 / n,
        "BIC2": v + k * sigma2 * np.log(n) / n,
        "AIC3": v + k * sigma2 * 2 * count / (n * t),
        "BIC3": v + k * sigma2 * count * np.log(n * t) / (n * t),
    }
