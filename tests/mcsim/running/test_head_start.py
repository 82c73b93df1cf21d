"""A command starts its workers before it plans, and they never serve with an outdated view."""

import os
import signal
import sys

import psutil
import pytest
from joblib import Parallel, delayed
from pandas.testing import assert_frame_equal

from mcsim.commands.flags import workers_ahead
from mcsim.commands.main import _parse
from mcsim.core.machine import usable_cpus
from mcsim.running import local
from mcsim.running.pools import local_pool

pytestmark = pytest.mark.skipif(usable_cpus() < 2, reason="one core gives no head start")

# The first process to import it is the command, as it plans. In a worker it is as heavy as a large library,
# which joblib must not take for a leak.
NOTES_PROCESSES = """
import psutil, sys
if Path("planned").exists():
    Path(f"worker-{os.getpid()}").touch()
    sys.ballast = b"x" * 350_000_000
else:
    Path("planned").write_text(" ".join(str(child.pid) for child in psutil.Process().children()))
"""


def in_workers(function, fingerprints=(), workers=2):
    with local_pool(workers, fingerprints):
        return set(Parallel(max_nbytes=None)(delayed(function)() for _ in range(4)))


def children():
    return {child.pid for child in psutil.Process().children()}


def test_the_workers_that_simulate_were_there_during_planning(lab, undisturbed):
    with (lab.folder / "own_designs.py").open("a") as file:
        file.write(NOTES_PROCESSES)
    (lab.folder / "slow").touch()  # joblib looks at memory once a second
    assert lab.finish("--jobs", "2") == (0, "")
    early = set((lab.folder / "planned").read_text().split())
    used = {path.name.removeprefix("worker-") for path in lab.folder.glob("worker-*")}
    assert set() < used <= early
    assert_frame_equal(lab.outcomes(), undisturbed, check_exact=True)


@pytest.mark.parametrize(
    "change",
    [
        lambda patch, _: patch.setenv("SET_BY_A_USERS_MODULE", "1"),
        lambda patch, folder: patch.syspath_prepend(folder),
        lambda patch, folder: patch.chdir(folder),
    ],
    ids=["environment", "import path", "folder"],
)
def test_a_change_during_planning_needs_new_workers(monkeypatch, tmp_path, change):
    unchanged, changed = local._HeadStart(), local._HeadStart()
    assert unchanged.serves("code")
    change(monkeypatch, tmp_path)
    assert not changed.serves("code")


def test_they_serve_one_version_of_the_code_and_others_join_them():
    with local.head_start(2, ()):
        early = children()
        assert in_workers(os.getpid, ["first"]) <= early
        joined = in_workers(os.getpid, ["first"], workers=3)
        assert len(children() - early) == 1
        assert not in_workers(os.getpid, ["second"]) & (early | joined)


def test_unused_ones_are_killed(monkeypatch):
    monkeypatch.setattr(local, "usable_cpus", lambda: 1000)
    monkeypatch.setattr(local, "MOST_AHEAD", 2)
    in_workers(os.getpid)  # so that joblib's trackers are running
    before = children()
    with local.head_start(None, ()):
        started = children() - before
    assert len(started) == 2
    assert not started & children()


@pytest.mark.parametrize(
    "words", ["run -j 1", "run -j 0", "run --cfg", "run --dry-run", "run --backend dask", "report x", "list"]
)
def test_none_start_where_none_will_simulate(words, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    with workers_ahead(_parse(words.split())):
        assert not local._head_starts


def test_bad_input_still_gives_one_line(lab):
    status, errors = lab.finish("--jobs", "2", "seed=no")
    assert status == 2
    assert errors.startswith("mcsim: error:")
    assert errors.count("\n") == 1


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_ctrl_c_while_they_start_gives_one_line(lab):
    (lab.folder / "slow").touch()
    process = lab.start("--jobs", "2", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    def are_importing():
        return sum(child.cpu_times().user > 0.1 for child in psutil.Process(process.pid).children()) > 1

    lab.wait_until(are_importing)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode in (130, -signal.SIGINT)  # Python signals itself if it was within an `exec`
    assert errors.count("\n") == 1
