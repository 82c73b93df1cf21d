"""How many factors T dates can identify and test (the paper's section 2 and Table 3)."""

from functools import cache


def degrees_of_freedom(t: int, k: int) -> int:
    """((T - k)^2 - T - k) / 2: the distinct covariances less the free parameters of k factors."""
    return ((t - k) ** 2 - t - k) // 2


@cache
def largest_k(t: int, *, testable: bool = True) -> int:
    """The largest k with df > 0, or with df >= 0 if it need only be estimable; -1 if there is none."""
    return sum(degrees_of_freedom(t, k) >= testable for k in range(t)) - 1
