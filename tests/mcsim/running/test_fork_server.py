"""A command's workers are forks of one server, and give a user's code what new processes would."""

import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from joblib._parallel_backends import LokyBackend
from pandas.testing import assert_frame_equal

from mcsim.commands.flags import prepare_workers
from mcsim.commands.main import _parse
from mcsim.running import fork_server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

# In a worker it is as heavy as a large library, which joblib must not take for a leak.
NOTES_ITS_WORKER = """
import atexit, json, multiprocessing, sys, numpy
if multiprocessing.current_process().name != "MainProcess":
    sys.ballast = b"x" * int(os.environ.get("BALLAST", 0))
    facts = {
        "forked": "mcsim.running.preload" in sys.modules,
        "parent": os.getppid(),
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "path": sys.path,
        "draw": numpy.random.rand(),
    }
    never_closed = open(Path(os.environ["CONTROL"], f"worker-{os.getpid()}"), "w")
    never_closed.write(json.dumps(facts))
    exits = Path(os.environ["CONTROL"], "exits")
    atexit.register(lambda: os.write(os.open(exits, os.O_CREAT | os.O_APPEND | os.O_WRONLY), b"."))
"""


@pytest.fixture
def workers_of(lab, undisturbed, monkeypatch):
    """Run the lab's study with more code in its design's file, and give what its workers noted."""
    for name in [name for name in os.environ if name.startswith("KMP_")]:  # set by this process's imports
        monkeypatch.delenv(name)

    def run(code="", start=lambda: lab.start("--jobs", "2")):
        with (lab.folder / "own_designs.py").open("a") as file:
            file.write(NOTES_ITS_WORKER + code)
        process = start()
        assert (process.communicate(timeout=180)[1], process.returncode) == ("", 0)
        assert_frame_equal(lab.outcomes(), undisturbed, check_exact=True)
        workers = [json.loads(path.read_text()) for path in lab.folder.glob("worker-*")]
        assert 0 < len(workers) == len((lab.folder / "exits").read_text()) <= 2
        return workers

    return run


def server_of(process):
    for child in psutil.Process(process.pid).children():
        with suppress(psutil.Error):
            if "multiprocessing.forkserver" in " ".join(child.cmdline()):
                return child
    return None


def test_forks_have_what_new_processes_would(lab, workers_of, monkeypatch):
    monkeypatch.setenv("BALLAST", "350000000")
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    (lab.folder / "slow").touch()  # joblib looks at memory once a second
    first, second = workers_of()
    assert first["forked"]
    assert first["parent"] == second["parent"]
    assert not psutil.pid_exists(first["parent"])
    assert first["draw"] != second["draw"]
    expected = dict.fromkeys(LokyBackend.MAX_NUM_THREADS_VARS, "1")
    expected |= {name: os.environ.get(name) for name in ("PYTHONPATH", "PYTHONSAFEPATH", "CONTROL")}
    assert {name: first["environment"].get(name) for name in expected} == expected


def test_the_installed_command_takes_no_library_from_the_current_folder(lab, workers_of):
    script = Path(sys.executable).with_name("mcsim")
    if not script.exists():
        pytest.skip("mcsim is not installed beside this Python")
    (lab.folder / "numba.py").write_text("open('shadowed', 'w')")
    workers = workers_of(start=lambda: lab.start("--jobs", "2", program=[script]))
    assert workers[0]["forked"]
    assert not (lab.folder / "shadowed").exists()


def test_the_built_in_code_changes_no_environment_variable(lab):
    code = (
        "import joblib, threadpoolctl, os, mcsim; before = dict(os.environ)\n"
        "mcsim.reproduce('bai_ng/table3', reps=2, only={'n': 100, 't': 40}, jobs=1, out='run')\n"
        "assert dict(os.environ) == before"
    )
    process = lab.spawn(
        "-c", code, env={name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
    )
    assert (process.communicate(timeout=180)[1], process.returncode) == ("", 0)


def test_a_module_that_changes_the_environment_gets_new_processes(workers_of):
    worker = workers_of("os.environ.setdefault('NUMBA_BOUNDSCHECK', '0')")[0]
    assert not worker["forked"]


def test_forks_see_a_folder_and_import_path_that_changed_during_planning(lab, workers_of):
    (lab.folder / "elsewhere").mkdir()
    code = "else:\n    sys.path.insert(0, '/added')\n    os.chdir('elsewhere')"
    worker = workers_of(code, lambda: lab.start("--jobs", "2", "--out", str(lab.folder / "run")))[0]
    assert worker["forked"]
    assert worker["path"][0] == "/added"
    assert (lab.folder / "elsewhere").samefile(worker["folder"])


def test_a_users_script_runs_once(lab, workers_of):
    script = "print(file=open('runs', 'a'))\nfrom mcsim.commands.main import main\nraise SystemExit(main())"
    (lab.folder / "script.py").write_text(script)
    workers_of(start=lambda: lab.start("--jobs", "2", program=["script.py"]))
    assert (lab.folder / "runs").read_text() == "\n"


def test_without_room_for_a_socket_workers_are_new_processes(lab, workers_of, monkeypatch):
    deep = lab.folder / ("x" * 120)
    deep.mkdir()
    monkeypatch.setenv("TMPDIR", str(deep))
    assert not workers_of()[0]["forked"] or sys.version_info >= (3, 13)  # which may use /tmp instead


def test_a_server_that_is_killed_as_it_loads_stops_no_run(lab, workers_of):
    def start():
        process = lab.start("--jobs", "2")
        lab.wait_until(lambda: server_of(process))
        server_of(process).kill()
        return process

    assert workers_of(start=start)


@pytest.mark.parametrize(
    ("words", "cpus", "is_kept"),
    [
        *((words, 2, False) for words in ("run -j 1", "run -j 0", "run --cfg", "run --dry-run")),
        *((words, 2, False) for words in ("run --backend dask", "report x", "list")),
        *((words, 2, True) for words in ("run", "reproduce", "solve")),
        ("run", 1, False),
        ("run -j 2", 1, True),
    ],
)
def test_it_runs_only_where_several_workers_will_simulate(words, cpus, is_kept, monkeypatch):
    running = []
    monkeypatch.setattr(fork_server, "_environment", None)
    monkeypatch.setattr(fork_server, "usable_cpus", lambda: cpus)
    monkeypatch.setattr(fork_server, "_ensure_running", lambda: running.append("server"))
    monkeypatch.setattr(fork_server, "_stop", running.clear)
    prepare_workers(_parse(words.split()))
    assert bool(running) == is_kept


def test_bad_input_gives_one_line_and_leaves_no_server(lab):
    process = lab.start("--jobs", "2", "seed=no")
    lab.wait_until(lambda: server_of(process))
    server = server_of(process)
    assert process.wait(timeout=60) == 2
    assert not server.is_running()
    errors = process.communicate(timeout=60)[1]
    assert errors.startswith("mcsim: error:")
    assert errors.count("\n") == 1


def test_ctrl_c_while_it_loads_gives_one_line(lab):
    (lab.folder / "slow").touch()
    process = lab.start("--jobs", "2", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    lab.wait_until(lambda: (server := server_of(process)) and server.cpu_times().user > 0.1)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode in (130, -signal.SIGINT)  # Python signals itself if it was within an `exec`
    assert errors.count("\n") == 1
