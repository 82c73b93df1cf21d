"""Local worker processes, which joblib keeps from one run to the next.

This imports little, so that a command can start them before it loads its own libraries.
"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

import threadpoolctl  # noqa: F401 (it sets an environment variable, which must precede `_surroundings`)
from joblib import Parallel, parallel_config

from ..core.machine import usable_cpus
from ..core.streams import digest
from .lifeline import ignoring_interrupts, start_worker

MOST_AHEAD = 8  # all that a mistyped command or a finished run can waste; the others join later
_LOADED_AHEAD = ("mcsim.running.worker", "scipy.linalg", "numba")


def _surroundings() -> str:
    """What a worker inherits as it starts, and what a user's module may change as it is imported."""
    return digest([sys.path, str(Path.cwd()), dict(os.environ)])


@dataclass
class _HeadStart:
    """Workers that have run no user's code can serve the first `version` of it that is asked for."""

    name: str = field(default_factory=lambda: uuid4().hex)
    surroundings: str = field(default_factory=_surroundings)
    version: str | None = None

    def serves(self, version: str) -> bool:
        if self.version is None:
            self.version = version if self.surroundings == _surroundings() else ""
        return version == self.version


_head_starts: list[_HeadStart] = []


def local_backend(workers: int, fingerprints: Iterable[str]) -> parallel_config:
    """joblib's settings for local workers, started afresh whenever the fingerprints of the code change."""
    if workers == 1:
        return parallel_config(backend="sequential")
    version = digest([sys.path, str(Path.cwd()), sorted(set(fingerprints))])
    for start in _head_starts:
        if start.serves(version):
            return _processes(workers, start.name, _LOADED_AHEAD)
    return _processes(workers, version)


@contextmanager
def head_start(jobs: int | None, import_paths: Iterable[str]) -> Iterator[None]:
    """Start workers now, on cores that would be idle while a command plans.

    They are killed at the end if no run has asked for them.
    """
    cpus = usable_cpus()
    workers = min(cpus if jobs is None or jobs == -1 else jobs, cpus, MOST_AHEAD)
    with ExitStack() as stack:
        if workers > 1:
            sys.path.extend(path for path in import_paths if path not in sys.path)  # as planning will
            with suppress(Exception):  # the run then starts its own, and reports what stops that
                _start_ahead(workers, stack)
        yield


def _start_ahead(workers: int, stack: ExitStack) -> None:
    """joblib has no public way to start workers but a task, and that would do harm.

    It takes a worker's memory after its first task for the norm, and replaces one that grows far beyond it.
    """
    start = _HeadStart()
    with _processes(workers, start.name, _LOADED_AHEAD), Parallel(max_nbytes=None) as parallel:
        executor = parallel._backend._workers

    def end() -> None:
        _head_starts.remove(start)
        if start.version is None:
            executor.shutdown(kill_workers=True)

    _head_starts.append(start)
    stack.callback(end)
    with ignoring_interrupts():
        executor._ensure_executor_running()


def _processes(workers: int, version: str, modules: tuple[str, ...] = ()) -> parallel_config:
    return parallel_config(
        backend="loky",
        n_jobs=workers,
        inner_max_num_threads=1,
        initializer=start_worker,
        initargs=(os.getpid(), version, modules),
    )
