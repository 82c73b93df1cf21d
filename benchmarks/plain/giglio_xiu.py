"""The three-pass estimator and its variances as the paper writes them, with n x T data and n x n matrices."""

from types import SimpleNamespace

import numpy as np
from numpy.linalg import inv


def newey_west(a, b, lags):
    """The long-run covariance of two sets of series, each with a column for each date."""
    t = a.shape[1]
    total = sum(np.outer(a[:, s], b[:, s]) for s in range(t))
    for m in range(1, lags + 1):
        for s in range(m, t):
            total += (1 - m / (lags + 1)) * (np.outer(a[:, s - m], b[:, s]) + np.outer(a[:, s], b[:, s - m]))
    return total / t


def three_pass(returns, factors, p, lags, threshold=None):
    """Sections 5, 6.3 and 6.6, with the normalisation beta'beta/n = I, so that Sigma_v is no identity."""
    (t, n), d = returns.shape, factors.shape[1]
    mean = returns.mean(axis=0)
    r, g = (returns - mean).T, (factors - factors.mean(axis=0)).T
    beta = np.sqrt(n) * np.linalg.eigh(r @ r.T)[1][:, ::-1][:, :p]
    v = beta.T @ r / n
    x = np.column_stack([np.ones(n), beta])
    coefficients = inv(x.T @ x) @ x.T @ mean
    gamma, eta = coefficients[1:], g @ v.T @ inv(v @ v.T)

    z, u = g - eta @ v, r - beta @ v
    sigma_v, sigma_beta, beta_0 = v @ v.T / t, beta.T @ beta / n, beta.mean(axis=0)
    var_alpha = np.sum((mean - x @ coefficients) ** 2) / n
    zv = np.column_stack([np.outer(z[:, s], v[:, s]).ravel(order="F") for s in range(t)])
    pi_11, pi_12, pi_22 = newey_west(zv, zv, lags), newey_west(zv, v, lags), newey_west(v, v, lags)

    def sandwich(vector, sign):
        left = np.kron(vector @ inv(sigma_v), np.eye(d))
        cross = left @ pi_12 @ eta.T
        return left @ pi_11 @ left.T + sign * (cross + cross.T) + eta @ pi_22 @ eta.T

    upsilon = var_alpha * eta @ inv(sigma_beta - np.outer(beta_0, beta_0)) @ eta.T
    var_zero_beta = var_alpha / (1 - beta_0 @ inv(sigma_beta) @ beta_0) / n

    if threshold is None:
        omegas = [beta.T @ np.diag(u[:, s] ** 2) @ beta / n for s in range(t)]
    else:
        sigma_u = u @ u.T / t
        rate = np.sqrt(np.log(n) / t) + 1 / np.sqrt(n)
        tau = threshold * np.sqrt(np.outer(np.diag(sigma_u), np.diag(sigma_u))) * rate
        kept = (np.abs(sigma_u) >= tau) | np.eye(n, dtype=bool)
        omegas = [beta.T @ (sigma_u * kept) @ beta / n] * t
    outer = eta @ inv(sigma_beta)
    psi = [sandwich(v[:, s], -1) / t + outer @ omegas[s] @ outer.T / n for s in range(t)]

    m = np.eye(n) - 1 / n
    return SimpleNamespace(
        premia=np.r_[coefficients[0], eta @ gamma],
        stderrs=np.sqrt(np.r_[var_zero_beta, np.diag(sandwich(gamma, 1) / t + upsilon / n)]),
        r2_cross_section=mean @ m @ beta @ inv(beta.T @ m @ beta) @ beta.T @ m @ mean / (mean @ m @ mean),
        r2_factors=np.diag(eta @ v @ v.T @ eta.T) / np.diag(g @ g.T),
        denoised=(eta @ v).T,
        band_stderrs=np.sqrt([np.diag(matrix) for matrix in psi]),
    )
