"""Local worker processes, which joblib keeps from one run to the next."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from joblib import parallel_config
from joblib.externals.loky.backend.context import get_start_method, set_start_method

from ..core.garbage import LAST_COLLECTION
from ..core.streams import digest
from .fork_server import can_fork, start_forked_worker
from .lifeline import start_worker


@contextmanager
def local_backend(workers: int, fingerprints: Iterable[str]) -> Iterator[None]:
    """Have joblib use local workers, started afresh whenever the fingerprints of the code change."""
    version = digest([sys.path, str(Path.cwd()), sorted(set(fingerprints))])
    arguments = (os.getpid(), version, LAST_COLLECTION.is_needed)
    processes = partial(parallel_config, backend="loky", n_jobs=workers, inner_max_num_threads=1)
    with ExitStack() as stack:
        if workers == 1:
            config = parallel_config(backend="sequential")
        elif can_fork():
            stack.callback(set_start_method, get_start_method(), force=True)
            set_start_method("forkserver", force=True)
            config = processes(initializer=start_forked_worker, initargs=(dict(os.environ), *arguments))
        else:
            config = processes(initializer=start_worker, initargs=arguments)
        with config:
            yield
