"""Time and peak memory of a whole mcsim command, run as a user would."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import mcsim


@dataclass(frozen=True)
class Usage:
    """Peak resident memory is in MB; `simulating_mb` is the command's own until its run is complete."""

    seconds: float
    main_mb: float
    simulating_mb: float
    worker_mb: float


def watch(*words: object, folder: Path | None = None) -> Usage:
    """Run `mcsim WORDS`, sampling memory ten times a second. `folder` is the run's, if it has one."""
    start = time.perf_counter()
    process = psutil.Popen(_command(*words), stdout=subprocess.DEVNULL)
    main = simulating = worker = 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            now = process.memory_info().rss
            main = max(main, now)
            if folder and _is_running(folder):
                simulating = max(simulating, now)
                worker = max(
                    [worker, *(child.memory_info().rss for child in process.children(recursive=True))]
                )
        time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"mcsim {words} exited with status {process.returncode}")
    return Usage(time.perf_counter() - start, main / 1e6, simulating / 1e6, worker / 1e6)


def watch_run(*words: object) -> Usage:
    """Watch a `run` or `reproduce` into a fresh folder, without figures."""
    with tempfile.TemporaryDirectory() as folder:
        return watch(*words, "--quiet", "--fresh", "--out", folder, "--no-report", folder=Path(folder))


def time_run(*words: object) -> tuple[float, float]:
    """The seconds of such a run with figures, and the CPU seconds of its replications.

    It is not watched, which would take 1% of a core from its workers.
    """
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run(_command(*words, "--quiet", "--fresh", "--out", folder), check=True)
        return time.perf_counter() - start, mcsim.load(folder).analysis.cpu_seconds


def _command(*words: object) -> list[str]:
    return [sys.executable, "-m", "mcsim", *map(str, words)]


def _is_running(folder: Path) -> bool:
    with suppress(FileNotFoundError), (folder / "manifest.json").open("rb") as manifest:
        return b'"running"' in manifest.read(100)
    return False
