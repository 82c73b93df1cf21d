"""A second process that renders a report's figures while this one draws them, on an otherwise idle core."""

import os
import pickle
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING

from ..running.fork_server import can_fork
from ..running.lifeline import ignoring_interrupts, import_ahead, start_worker
from .style import render, styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rendered = dict[str, bytes]


@cache
def load_libraries() -> None:
    """Import ahead of time what rendering needs, which is a fifth of a report's time."""
    import_ahead(("matplotlib.figure", "matplotlib.backends.backend_pdf", "fontTools.subset"))


class Helper:
    """Once its process is ready, it takes the figures on offer one at a time, from the first.

    Ask for them from the last, and the two processes finish together.
    """

    def __init__(self, process: Executor, courier: Executor) -> None:
        self._process, self._courier = process, courier
        self._offered: dict[Figure, Future[Rendered]] = {}
        courier.submit(process.submit(load_libraries).result)

    def offer(self, figure: "Figure") -> None:
        """The figure must not change afterwards."""
        self._offered[figure] = self._courier.submit(self._send, figure)

    def render(self, figure: "Figure") -> Rendered:
        """Render here what it has not begun, or had trouble with: errors and warnings then reach the user."""
        if (sent := self._offered.pop(figure, None)) and not sent.cancel():
            with suppress(Exception):
                return sent.result()
        return render(figure)

    def _send(self, figure: "Figure") -> Rendered:
        return self._process.submit(_render_pickled, pickle.dumps(figure)).result()


@contextmanager
def started_helper() -> Iterator[Helper | None]:
    """Enter it before summarising, so that it has its libraries by the time that the figures are drawn."""
    from joblib.externals.loky import ProcessPoolExecutor
    from joblib.externals.loky.backend import get_context

    context = get_context("forkserver" if can_fork() else None)
    with ExitStack() as stack:
        try:
            courier = ThreadPoolExecutor(1)
            stack.callback(courier.shutdown, wait=False, cancel_futures=True)
            process = ProcessPoolExecutor(
                1, context=context, initializer=start_worker, initargs=(os.getpid(), "")
            )
            stack.callback(process.shutdown, kill_workers=True)
            with ignoring_interrupts():
                helper = Helper(process, courier)
        except Exception:  # as in a process that may have no children
            helper = None
        yield helper


def _render_pickled(figure: bytes) -> Rendered:
    with warnings.catch_warnings(action="error", category=UserWarning), styled():
        return render(pickle.loads(figure))
