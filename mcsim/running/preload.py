"""What the fork server loads once for all workers. Only it imports this."""

import gc
from contextlib import suppress

from .lifeline import import_ahead

_OURS = ("mcsim.commands.main", "mcsim.running.fork_server", "mcsim.running.worker", "mcsim.core.options")

gc.disable()
import_ahead(("joblib", *_OURS, "scipy.linalg"))
with suppress(Exception):  # numba would do this for the first kernel, even a cached one
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
gc.freeze()  # a search for garbage writes to every object, and would give each worker its own copy
gc.enable()
