"""A user's own estimator."""


def above_average(panel, times=3.0):
    """The number of eigenvalues above a multiple of their mean."""
    values = panel.eigenvalues("standardize")
    return int((values > times * values.mean()).sum())
