"""Refuse a study that cannot run, before anything is simulated."""

import psutil

from ..errors import InputError, NotApplicable, unknown_name
from ..limits import MAX_REPS_PER_CELL, MAX_REPS_PER_STUDY, PANEL_COPIES
from ..plan import Plan
from ..study import Cell, Study


def check_plan(plan: Plan) -> None:
    study = plan.study
    _check_replications(study)
    study.check_tables()
    check_memory(study, workers=1)
    columns = dict.fromkeys(column for cell in study.cells for column in cell.columns)
    for key in study.null_cell:
        if key not in columns:
            raise unknown_name("null_cell key", key, columns)
    for index, cell in enumerate(study.cells):
        job = plan.job(index)
        size = panel_size(cell)
        if size is None or study.inapplicable == "skip":
            continue
        for entry in job.estimators:
            try:
                entry.estimator.check(*size)
            except NotApplicable as error:
                raise InputError(
                    f"estimator.{entry.source} cannot be applied at dgp.n={size[0]}, dgp.t={size[1]}: "
                    f"{error}. To run the rest all the same, add inapplicable=skip."
                ) from error


def panel_size(cell: Cell) -> tuple[int, int] | None:
    """(N, T), for a design that calls them `n` and `t`."""
    n, t = cell.dgp.params.get("n"), cell.dgp.params.get("t")
    return (n, t) if isinstance(n, int) and isinstance(t, int) else None


def check_memory(study: Study, workers: int) -> None:
    n, t = max((panel_size(cell) or (0, 0) for cell in study.cells), key=lambda size: size[0] * size[1])
    each, available = 8 * PANEL_COPIES * n * t, psutil.virtual_memory().total
    if each * workers > available:
        advice = f"Use --jobs {available // each}." if each <= available else "Choose a smaller panel."
        raise InputError(
            f"dgp.n={n}, dgp.t={t} needs about {each / 1e9:,.1f} GB of memory in each worker; "
            f"this machine has {available / 1e9:,.1f} GB. {advice}"
        )


def _check_replications(study: Study) -> None:
    if study.precision and study.min_reps > study.max_reps:
        raise InputError(f"min_reps={study.min_reps} should not exceed max_reps={study.max_reps}.")
    key, reps = ("max_reps", study.max_reps) if study.precision else ("reps", study.reps)
    per_cell = reps * study.draws
    for count, limit, unit in (
        (per_cell, MAX_REPS_PER_CELL, "cell"),
        (per_cell * len(study.cells), MAX_REPS_PER_STUDY, "study"),
    ):
        if count > limit:
            raise InputError(
                f"{key}={reps} with draws={study.draws} makes {count:,} replications in one {unit}; "
                f"the limit is {limit:,}."
            )
