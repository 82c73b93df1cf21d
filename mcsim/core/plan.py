"""A study together with the code that it names, ready to be simulated."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import invalidate_caches
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pydantic import ValidationError

from .errors import InputError, McsimError
from .garbage import LAST_COLLECTION
from .job import Job, JobEstimator
from .loaded import Snapshot
from .options import explain
from .protocols import Design, Estimator
from .sources import is_ours
from .study import Study

Target = Callable[..., Any]


def extend_import_path(folders: Iterable[str]) -> None:
    """Make users' folders importable, after the installed packages so that they shadow none."""
    sys.path.extend(folder for folder in folders if folder not in sys.path)
    invalidate_caches()


def import_target(target: str, key: str) -> Target:
    """Import a function or class by its dotted path; `key` names it in errors."""
    if not is_ours(target):
        LAST_COLLECTION.is_needed = True
    try:
        found = resolve_name(target)
    except Exception as error:
        raise InputError(
            f"{key}: cannot import '{target}' ({type(error).__name__}: {error}). "
            "Name a function or class as MODULE.NAME, with MODULE.py in the current folder or installed."
        ) from error
    if not callable(found):
        raise InputError(f"{key}: '{target}' is not a function or class.")
    return found  # type: ignore[no-any-return]


def short_name(target: str) -> str:
    return target.replace(":", ".").rsplit(".", 1)[-1]


def configure(target: Target, params: Mapping[str, Any], key: str) -> Target:
    """Construct a class with its parameters, or bind them to a function."""
    if not inspect.isclass(target):
        return partial(target, **params) if params else target
    try:
        instance = target(**params)
    except ValidationError as error:
        raise explain(error, f"{key}.") from error
    except McsimError:
        raise
    except Exception as error:
        raise InputError(f"{key}: {type(error).__name__}: {error}") from error
    if not callable(instance):
        raise InputError(f"{key}: the class {target.__name__} needs a __call__ method.")
    return instance


@dataclass(frozen=True)
class Plan:
    """A study with its code.

    Attributes:
        objects: by target, those that were passed from Python and may not be importable.
        snapshot: the files that the code came from.
        shipped: the archive of outcomes that mcsim has for this study, if any.
    """

    study: Study
    objects: Mapping[str, Target] = field(default_factory=dict)
    snapshot: Snapshot = field(default_factory=Snapshot)
    shipped: Path | None = None

    def target(self, path: str, key: str) -> Target:
        return self.objects[path] if path in self.objects else import_target(path, key)

    def with_layout(self, layout: Mapping[str, Any]) -> "Plan":
        """The same plan with the user's layout of the tables, checked before anything is simulated."""
        study = self.study.model_copy(update={"tables": self.study.tables_with(layout)})
        study.check_tables()
        return replace(self, study=study)

    def job(self, index: int) -> Job:
        """Build the design and estimators of one cell."""
        cell = self.study.cells[index]
        factors = cell.dgp.params.get("factors")
        design = Design(
            configure(self.target(cell.dgp.target, "dgp"), cell.dgp.params, "dgp"),
            true_k=factors if isinstance(factors, int) else None,
            numbers={name: value for name, value in cell.dgp.params.items() if type(value) in (int, float)},
        )
        estimators = []
        for variant in self.study.estimators:
            key = f"estimator.{variant.name}"
            params = variant.params | cell.estimator_params.get(variant.source, {})
            function = configure(self.target(variant.target, key), params, key)
            estimators.append(JobEstimator(variant.name, variant.source, Estimator(function)))
        return Job(self.study.seed, cell.stream_key, design, tuple(estimators), self.snapshot)
