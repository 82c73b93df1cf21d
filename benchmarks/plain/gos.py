"""The omitted-factor diagnostic written long-hand, with one statsmodels regression for each asset."""

from dataclasses import dataclass
from math import log, sqrt

import numpy as np
import statsmodels.api as sm


@dataclass
class PlainDiagnosis:
    kept: list
    coefficients: np.ndarray  # kept x d
    measures: np.ndarray  # kept x (R^2, adjusted R^2, idiosyncratic volatility, systematic risk)
    eigenvalues: np.ndarray
    xi: dict


def plain_regressors(f, z, own):
    """Equation 3 for one asset and date; z starts with the constant."""
    p = len(z)
    vech = [
        z[row] * z[column] * (1 if row == column else 2) for column in range(p) for row in range(column, p)
    ]
    return np.concatenate([vech, np.kron(z, own), np.kron(f, z), np.kron(f, own)])


def plain_diagnosis(returns, regressors_of, *, min_dates=12, max_condition=15, terms=6):
    """The criteria at k below `terms`. `regressors_of(i)` gives asset i's T x d regressors."""
    t, n = returns.shape
    kept, coefficients, measures, columns = [], [], [], []
    for i in range(n):
        x = regressors_of(i)
        seen = ~np.isnan(returns[:, i]) & ~np.isnan(x).any(axis=1)
        x, dates = x[seen], seen.sum()
        if dates < min_dates or np.linalg.cond(x / np.linalg.norm(x, axis=0)) > max_condition:
            continue
        fit = sm.OLS(returns[seen, i], x, hasconst=True).fit()
        column = np.zeros(t)
        column[seen] = (fit.resid - fit.resid.mean()) / fit.resid.std()
        kept.append(i)
        coefficients.append(fit.params)
        measures.append([fit.rsquared, fit.rsquared_adj, sqrt(fit.ssr / dates), sqrt(fit.ess / dates)])
        columns.append(column)
    e, n = np.array(columns), len(kept)
    mu = np.linalg.eigvalsh(e.T @ e / (n * t))[::-1]
    ss = [np.mean(e**2) - mu[:k].sum() for k in range(terms + 1)]
    penalties = {
        "xi1": (n + t) / (n * t) * log(n * t / (n + t)),
        "xi2": (n + t) / (n * t) * log(min(n, t)),
        "xi3": log(min(n, t)) / min(n, t),
    }
    xi = {}
    for name, g in penalties.items():
        xi[name] = np.array([mu[k] - ss[0] * g for k in range(terms)])
        xi[f"log_{name}"] = np.array([log(ss[k]) - log(ss[k + 1]) - g for k in range(terms)])
    return PlainDiagnosis(kept, np.array(coefficients), np.array(measures), mu, xi)
