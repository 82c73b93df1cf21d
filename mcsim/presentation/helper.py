"""A second process that renders half of a report's figures, on a core that would be idle."""

import os
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING

from ..running.lifeline import start_worker
from .style import render, styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rendered = dict[str, bytes]


@cache
def load_libraries() -> None:
    """Import ahead of time what rendering needs, which is a fifth of a report's time."""
    with suppress(Exception):  # this must not stop a simulation; drawing will report it
        for name in ("matplotlib.figure", "matplotlib.backends.backend_pdf", "fontTools.subset"):
            import_module(name)


@contextmanager
def started_helper() -> Iterator[Executor | None]:
    """Enter it before summarising, so that it has its libraries by the time that the figures are drawn."""
    from joblib.externals.loky import ProcessPoolExecutor

    with ExitStack() as stack:
        try:
            helper = ProcessPoolExecutor(1, initializer=start_worker, initargs=(os.getpid(), ""))
            stack.callback(helper.shutdown, kill_workers=True)
            helper.submit(load_libraries)
        except Exception:  # as in a process that may have no children
            helper = None
        yield helper


def renderings(figures: Sequence["Figure"], helper: Executor | None) -> list[Callable[[], Rendered]]:
    """For each figure, a function that gives what `render` does. The helper starts on the later half."""
    calls: list[Callable[[], Rendered]] = [partial(render, figure) for figure in figures]
    if helper:
        for place in range((len(figures) + 1) // 2, len(figures)):
            with suppress(Exception):
                sent = helper.submit(_render_pickled, pickle.dumps(figures[place]))
                calls[place] = partial(_result, sent, calls[place])
    return calls


def _render_pickled(figure: bytes) -> Rendered:
    with warnings.catch_warnings(action="error", category=UserWarning), styled():
        return render(pickle.loads(figure))


def _result(sent: Future[Rendered], here: Callable[[], Rendered]) -> Rendered:
    """After any trouble in the helper, render here, where errors and warnings reach the user."""
    with suppress(Exception):
        return sent.result()
    return here()
