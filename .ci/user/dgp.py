"""A user's own design, in a file with the name that users give it."""


def two_groups(rng, n=40, t=60, factors=2):
    """Each series loads on one factor only."""
    paths = rng.standard_normal((t, factors))
    return 2 * paths[:, rng.integers(factors, size=n)] + rng.standard_normal((t, n))
