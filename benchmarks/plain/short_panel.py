"""Fortin, Gagliardini and Scaillet's test as their paper writes it, with explicit matrices and simulation."""

from math import factorial, gamma, sqrt

import numpy as np


def zigzag(covariance, k, tolerance=1e-8, max_iterations=5000):
    """Alternate between the first-order conditions (FA1) and (FA2); returns the idiosyncratic variances."""
    total = np.diag(covariance)
    variances = (1 - k / (2 * len(total))) / np.diag(np.linalg.inv(covariance))
    for _ in range(max_iterations):
        root = np.sqrt(variances)
        values, vectors = np.linalg.eigh(covariance / np.outer(root, root))
        leading = slice(len(total) - k, None)
        factors = root[:, None] * vectors[:, leading] * np.sqrt(np.maximum(values[leading] - 1, 0))
        previous, variances = variances, np.maximum(total - (factors**2).sum(axis=1), 1e-4 * total)
        if np.abs((variances - previous) / total).max() < tolerance:
            break
    return variances


def vech(a):
    """The paper's half-vectorisation, over the last two axes: the diagonal over sqrt 2, then the rest."""
    rows, columns = np.triu_indices(a.shape[-1], 1)
    return np.concatenate([np.diagonal(a, axis1=-2, axis2=-1) / sqrt(2), a[..., rows, columns]], axis=-1)


def annihilator(x):
    basis = np.linalg.qr(x)[0]
    return np.eye(len(x)) - basis @ basis.T


def second_moments(residuals, blocks):
    """Omega of Proposition 1 (b), from (T - k) x N residuals."""
    rows, columns = np.triu_indices(len(residuals), 1)
    scores = np.vstack([residuals**2 / sqrt(2), residuals[rows] * residuals[columns]]).T
    if blocks is not None:
        scores = np.array([scores[blocks == block].sum(axis=0) for block in np.unique(blocks)])
    return scores.T @ scores / residuals.shape[1]


class Matrices:
    """The paper's matrices for a T x N panel y, given k and the idiosyncratic variances."""

    def __init__(self, y, k, variances, blocks=None):
        self.t, self.n = t, n = y.shape
        self.df = ((t - k) ** 2 - t - k) // 2
        centred = y - y.mean(axis=1, keepdims=True)
        root = np.sqrt(variances)
        values, vectors = np.linalg.eigh(centred @ centred.T / n / np.outer(root, root))
        self.statistic = -n * np.log(values[: t - k]).sum()
        self.q = vectors[:, : t - k]
        g = root[:, None] * self.q
        self.m_x = annihilator(vech(g[:, :, None] * g[:, None, :]).T)
        self.omega = second_moments(g.T / variances @ centred, blocks)

    def lag_matrix(self, h):
        """M_X R' Dbar(h) R M_X."""
        products = self.q[:-h, :, None] * self.q[h:, None, :]
        columns = vech(products + products.transpose(0, 2, 1)) @ self.m_x
        return columns.T @ columns

    def nonparametric(self):
        return self.m_x @ self.omega @ self.m_x

    def parametric(self):
        """The least-squares fit of (B.24) to the nonparametric matrix."""
        regressors = np.array([self.lag_matrix(h) for h in range(1, self.t)])
        design = vech(regressors).T
        lengths = np.linalg.norm(design, axis=0)
        theta = np.linalg.lstsq(design / lengths, vech(self.nonparametric()), rcond=1e-10)[0] / lengths
        return np.tensordot(theta, regressors, 1)

    def weights(self, matrix):
        values = np.linalg.eigvalsh(matrix)
        return np.sort(values[np.argsort(-np.abs(values))[: self.df]])[::-1]


def literal_pvalue(y, k, rng, draws=5000):
    """The whole test: a zigzag fit, explicit matrices, and a p-value from simulated draws."""
    matrices = Matrices(y, k, zigzag(np.cov(y, bias=True), k))
    weights = matrices.weights(matrices.parametric())
    return np.mean(rng.standard_normal((draws, len(weights))) ** 2 @ weights > matrices.statistic)


def inequality_sides(nu, squared_lambda, max_order=16):
    """The left side of (5) for m = 3..max_order, with the moments of Q built by binomial sums."""

    def moments(squares):
        """E[Q^j] / j!, as the product of the series of Q's independent terms."""
        series = np.array([1.0])
        for v, shift in zip(nu, (1 - nu) * squares, strict=True):
            own = [
                sum(
                    factorial(2 * j)
                    / (factorial(2 * (j - i)) * factorial(i) * 2**i)
                    * v**i
                    * shift ** (j - i)
                    for i in range(j + 1)
                )
                / (2**j * factorial(j))
                for j in range(max_order + 1)
            ]
            series = np.convolve(series, own)[: max_order + 1]
        return series

    c, c0, half = moments(squared_lambda), moments(0 * squared_lambda), len(nu) / 2
    return [
        sum(
            (2 * j - m)
            * gamma(half) ** 2
            / (gamma(half + j) * gamma(half + m - j))
            * (c[j] * c0[m - j] - c[m - j] * c0[j])
            for j in range(m // 2 + 1, m + 1)
        )
        for m in range(3, max_order + 1)
    ]
