"""Tune the garbage collector of a process that is ours.

Nearly all old objects belong to imported libraries, and searching them takes a fifth of a short command.
"""

import atexit
import gc

_ROUNDS_BETWEEN_FULL_COLLECTIONS = 200  # Python has 10


def collect_garbage_sparingly() -> None:
    """Search all of memory for garbage less often. Young objects are searched as usual."""
    young, middle, _ = gc.get_threshold()
    gc.set_threshold(young, middle, _ROUNDS_BETWEEN_FULL_COLLECTIONS)


def skip_last_collection() -> None:
    """Do not search at exit, unless `keep_last_collection` is called before then."""
    atexit.register(_freeze)


def keep_last_collection() -> None:
    """A user's code needs it: that is when the files that a module left open are written and closed."""
    atexit.unregister(_freeze)


def _freeze() -> None:
    gc.freeze()
