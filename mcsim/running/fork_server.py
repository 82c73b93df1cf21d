"""On Linux, a command's workers are forked from one process that has loaded their libraries.

That process is new and runs no user's code. This imports little, so that it can start before the command
loads its own libraries.
"""

import atexit
import multiprocessing
import os
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing import util
from typing import Any

from ..core.machine import usable_cpus
from .lifeline import ignoring_interrupts, import_ahead, start_worker

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}  # as joblib sets for new processes

_environment: dict[str, str] | None = None  # the command's, before any user's code ran


def start(jobs: int | None) -> None:
    """Start the server, unless one process will do. It is stopped as the command exits."""
    global _environment
    workers = None if jobs == -1 else jobs  # None is one for each core
    if sys.platform != "linux" or (workers is not None and workers < 2):
        return
    atexit.register(_stop)
    with suppress(OSError):  # `can_fork` will find out
        _ensure_running()
    import_ahead(("joblib", "threadpoolctl"))  # they set variables, in the server too
    _environment = dict(os.environ)
    if workers is None and usable_cpus() == 1:  # asked this late as it needs joblib
        _stop()


def can_fork() -> bool:
    """Wait for the server, and try it. Its libraries would miss a change of the environment."""
    if sys.platform != "linux" or dict(os.environ) != _environment:
        return False
    try:
        _ensure_running()
        trial = multiprocessing.get_context("forkserver").Process()
        trial.start()
    except (OSError, EOFError):  # it died, or the temporary folder cannot hold its socket
        _stop()
        return False
    trial.join()
    return trial.exitcode == 0


def start_forked_worker(environment: Mapping[str, str], *arguments: Any) -> None:
    """`start_worker`, and whatever else a new process would have."""
    import numpy as np

    start_worker(*arguments)
    _set_environment({**environment, **_ONE_THREAD})
    np.random.seed()  # noqa: NPY002 (or every worker would have the server's state)
    # A fork ends with `os._exit`, which would leave a user's open files unwritten and exit handlers uncalled.
    util.Finalize(None, setattr, (os, "_exit", sys.exit), exitpriority=0)


def _ensure_running() -> None:
    from multiprocessing import forkserver

    usual = dict(os.environ)
    forkserver.set_forkserver_preload([f"{__package__}.preload"])
    try:
        # With the command's import path in place of the current folder, it finds the same libraries.
        os.environ.update(_ONE_THREAD, PYTHONPATH=os.pathsep.join(map(str, sys.path)), PYTHONSAFEPATH="1")
        with ignoring_interrupts():
            forkserver.ensure_running()
    finally:
        _set_environment(usual)


def _set_environment(environment: Mapping[str, str]) -> None:
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)


def _stop() -> None:
    """Left alone, it would finish loading first, and `time` would not count its forks' CPU time."""
    from multiprocessing import forkserver

    global _environment
    _environment = None
    with suppress(AttributeError, OSError):  # multiprocessing has no public way
        server: Any = forkserver._forkserver
        if pid := server._forkserver_pid:
            os.kill(pid, signal.SIGTERM)
            server._stop()
