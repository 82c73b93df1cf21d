"""Bai and Ng's three consistent penalties, which other criteria borrow."""

from math import log


def consistent_penalties(n: int, t: int) -> tuple[float, float, float]:
    """g1 = c ln(1/c), g2 = c ln m and g3 = (ln m)/m, with c = (N + T)/(NT) and m = min(N, T)."""
    rate, smaller = (n + t) / (n * t), min(n, t)
    return rate * log(1 / rate), rate * log(smaller), log(smaller) / smaller
