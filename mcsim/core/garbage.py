"""Tune the garbage collector of a process that is ours.

Nearly all old objects belong to imported libraries, and searching them takes a fifth of a short command.
"""

import atexit
import gc
from dataclasses import dataclass

_ROUNDS_BETWEEN_FULL_COLLECTIONS = 200  # Python has 10


@dataclass
class _LastCollection:
    """The search at exit. A user's code needs it, as it flushes the files that a module left open."""

    is_needed: bool = True


LAST_COLLECTION = _LastCollection()


def collect_garbage_sparingly(*, at_exit: bool = True) -> None:
    """Search all of memory for garbage less often, and at exit only if needed. Young objects are as usual."""
    young, middle, _ = gc.get_threshold()
    gc.set_threshold(young, middle, _ROUNDS_BETWEEN_FULL_COLLECTIONS)
    LAST_COLLECTION.is_needed = at_exit
    atexit.register(lambda: gc.unfreeze() if LAST_COLLECTION.is_needed else gc.freeze())
