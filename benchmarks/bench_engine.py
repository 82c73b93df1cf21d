"""The engine on the grid of Bai and Ng's Table 3."""

import tempfile
from collections.abc import Iterator

import numpy as np

import mcsim
from mcsim.dgp._kernels import standard_normal

from .harness import Finding, side_by_side
from .plain import bai_ng as plain
from .processes import watch_run

TABLE = "bai_ng/table3"
REPS = 500
PLAIN_REPS = 10  # the plain loop has no fixed cost, so a few replications give its pace


def measure() -> Iterator[Finding]:
    yield from _per_core()
    yield from _across_cores()


def _engine(reps: int) -> mcsim.Results:
    with tempfile.TemporaryDirectory() as folder:
        return mcsim.reproduce(TABLE, reps=reps, out=folder, jobs=1, quiet=True, report=False)


def _per_core() -> Iterator[Finding]:
    sizes = _engine(2).study.design_frame()[["n", "t"]].to_numpy().tolist()
    rng = np.random.Generator(np.random.SFC64(0))

    def bare() -> None:
        for n, t in sizes:
            for _ in range(REPS):
                x = standard_normal(rng, t, n)
                np.linalg.eigvalsh(x @ x.T if t <= n else x.T @ x)

    def statsmodels_loop() -> None:
        for n, t in sizes:
            for _ in range(PLAIN_REPS):
                plain.statsmodels_ic(plain.panel(rng, n, t, 5, 5), 8, standardize=False)

    seconds = side_by_side(lambda: _engine(REPS), bare, statsmodels_loop, rounds=2)
    ours, least, loop = (
        1e3 * s / len(sizes) / r for s, r in zip(seconds, (REPS, REPS, PLAIN_REPS), strict=True)
    )
    yield Finding(
        "speed per core over a numpy and statsmodels loop",
        loop / ours,
        at_least=8,
        detail=f"{ours:.2f} ms against {loop:.1f} ms a panel",
    )
    yield Finding(
        "cost over bare draws, Gram matrix and eigenvalues",
        ours / least,
        at_most=1.3,
        detail=f"{ours:.2f} ms against {least:.2f} ms a panel",
    )


def _across_cores() -> Iterator[Finding]:
    one, two = (watch_run("reproduce", TABLE, "--jobs", jobs) for jobs in (1, 2))
    yield Finding(
        "two workers over one, whole command",
        one.seconds / two.seconds,
        at_least=1.8,
        detail=f"{one.seconds:.1f} s against {two.seconds:.1f} s",
    )
    yield Finding("peak memory of a worker, MB", two.worker_mb, at_most=500)
    cheap = ("reproduce", TABLE, "--only", "n=10", "--only", "t=50", "--jobs", 2)
    few, many = (watch_run(*cheap, f"reps={reps}") for reps in (40_000, 400_000))
    before, after = (usage.simulating_mb + 2 * usage.worker_mb for usage in (few, many))
    yield Finding(
        "memory while simulating ten times the replications",
        after / before,
        at_most=1.1,
        detail=f"{after:.0f} MB against {before:.0f} MB in all processes",
    )
