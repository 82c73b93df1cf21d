"""A progress bar on the terminal, weighted by what each cell costs."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)


class Bar:
    """One bar that is restarted for each stage of a run."""

    def __init__(self, progress: Progress, name: str) -> None:
        self._progress = progress
        self._name = name
        self._task = progress.add_task(name, total=None)

    def begin(self, stage: str, total: float) -> None:
        self._progress.reset(self._task, total=total, description=f"{self._name}: {stage}")

    def advance(self, amount: float) -> None:
        self._progress.advance(self._task, amount)


@contextmanager
def progress_bar(name: str, *, quiet: bool) -> Iterator[Bar]:
    console = Console(stderr=True)
    can_redraw = find_spec("ipywidgets") is not None if console.is_jupyter else console.is_terminal
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("elapsed,"),
        TimeRemainingColumn(),
        TextColumn("left"),
        console=console,
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=120,
        disable=quiet or not can_redraw,
    ) as progress:
        yield Bar(progress, name)
