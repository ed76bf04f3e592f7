"""`--jobs` and `--scheduler`, with real processes. The cluster is started here, on loopback."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from filtergen import FiltergenError
from filtergen._shards import packing, pools, workers
from filtergen.corpus import Sample

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")

FILTERGEN = [sys.executable, "-P", "-c", "from filtergen._cli import main; main()"]
ANALYZE = ["analyze", "target.py", "--inputs", "c.jsonl", "--no-config", "--json", "--skip-malformed"]
CHECK = ["check", "target_filter.py", "c.jsonl"]

DOOMED = """
import os, signal
from distributed import WorkerPlugin

class Doom(WorkerPlugin):
    begun = 0

    def transition(self, key, start, finish, **rest):
        self.begun += finish == "executing"
        if self.begun == 12:
            os.kill(os.getpid(), signal.SIGKILL)

async def dask_setup(worker):
    await worker.plugin_add(plugin=Doom(), name="doom")
"""
# It says when it has begun, and then never ends.
STUCK = """
import os, time
FORMAT = 1
KIND = "json"

def accepts(value):
    open(f"begun-{os.getpid()}", "w").close()
    time.sleep(600)

def explain(value): ...
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    (folder / "target.py").write_text("def handle(order):\n    return 7 // order['n']\n")
    lines = [json.dumps({"n": at % 4999, "note": "x" * 200}) for at in range(15_000)]
    lines[9000] = "{"
    (folder / "c.jsonl").write_text("\n".join(lines))
    # A worker must not take the target's files for the standard library.
    (folder / "multiprocessing.py").write_text("raise SystemExit('imported from the current folder')")
    return folder


@pytest.fixture
def start():
    """Starts a process in a group of its own, and sees to it that the group ends."""
    started = []

    def start(folder, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        heeding = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
        started.append(subprocess.Popen(command, cwd=folder, process_group=0, preexec_fn=heeding, **pipes))
        return started[-1]

    yield start
    for each in started:
        if members(each):
            os.killpg(each.pid, signal.SIGKILL)
        each.communicate()


def members(leader):
    found = []
    for each in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if os.getpgid(each.pid) == leader.pid and each.status() != psutil.STATUS_ZOMBIE:
                found.append(each)
    return found


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def ended(process):
    out, err = process.communicate(timeout=180)
    until(lambda: not members(process))
    return process.returncode, out, err


def run(folder, *arguments):
    done = subprocess.run([*FILTERGEN, *arguments], cwd=folder, capture_output=True, text=True, timeout=180)
    return done.returncode, done.stdout, done.stderr


@pytest.fixture(scope="module")
def alone(folder):
    """The answers of one process: of `analyze`, its filter, and of `check`."""
    analysed, checked = run(folder, *ANALYZE), run(folder, *CHECK)
    report = json.loads(analysed[1])
    assert (report["verdict"], len(report["left_out"])) == ("proved", 4) and "c.jsonl:9001" in analysed[2]
    assert "15,000 inputs: 14,995 accepted, 5 rejected" in checked[1]
    return analysed, (folder / "target_filter.py").read_text(), checked


def test_jobs_change_nothing(folder, alone, start):
    (folder / "target_filter.py").unlink()
    analysed = ended(start(folder, *FILTERGEN, *ANALYZE, "--jobs", "2"))
    checked = ended(start(folder, *FILTERGEN, *CHECK, "--jobs", "3"))
    assert (analysed, (folder / "target_filter.py").read_text(), checked) == alone


def empty_cluster():
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
    )


def test_a_cluster_changes_nothing_though_a_worker_is_killed(folder, alone, start, tmp_path):
    def worker(*more):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        program = sys.executable, "-m", "distributed.cli.dask_worker"
        return start(tmp_path, *program, address, *local, "--no-nanny", "--nthreads", "1", *more)

    (folder / "target_filter.py").unlink()
    (tmp_path / "doomed.py").write_text(DOOMED)
    with empty_cluster() as cluster:
        address = cluster.scheduler_address
        doomed = worker("--preload", str(tmp_path / "doomed.py"))
        until(lambda: cluster.scheduler.workers)
        analysis = start(folder, *FILTERGEN, *ANALYZE, "--scheduler", address)
        assert doomed.wait(180) == -signal.SIGKILL and analysis.poll() is None
        worker()
        analysed, checked = ended(analysis), run(folder, *CHECK, "--scheduler", address)
    assert (analysed, (folder / "target_filter.py").read_text(), checked) == alone


def test_a_scheduler_that_is_lost_is_an_error(folder, alone, start):
    with empty_cluster() as cluster:
        process = start(folder, *FILTERGEN, *CHECK, "--scheduler", cluster.scheduler_address)
        until(lambda: cluster.scheduler.tasks)
    code, out, err = ended(process)
    assert (code, out) == (2, "") and "no workers yet" in err and "Traceback" not in err
    assert err.endswith("its scheduler was lost\n")


@pytest.fixture
def stuck(tmp_path, start):
    """A `check` whose two workers are both in the middle of an input."""
    (tmp_path / "target_filter.py").write_text(STUCK)
    (tmp_path / "c.jsonl").write_text("1\n" * 3000)
    process = start(tmp_path, *FILTERGEN, *CHECK, "--jobs", "2")
    until(lambda: len(list(tmp_path.glob("begun-*"))) == 2)
    return process


def test_ctrl_c_does_not_wait_for_a_shard(stuck):
    os.killpg(stuck.pid, signal.SIGINT)
    assert ended(stuck) == (130, "", "")


def test_workers_do_not_outlive_a_parent_that_is_killed(stuck):
    stuck.kill()
    assert ended(stuck)[0] == -signal.SIGKILL


def test_a_local_worker_that_is_killed_is_an_error(stuck, tmp_path):
    os.kill(int(next(tmp_path.glob("begun-*")).name.removeprefix("begun-")), signal.SIGKILL)
    code, out, err = ended(stuck)
    assert (code, out) == (2, "") and err.startswith("filtergen: a worker was killed")


@pytest.mark.parametrize("delay", [0, 0.3])
def test_ctrl_c_leaves_the_files_as_they_were(start, tmp_path, delay):
    (tmp_path / "target.py").write_text("def handle(n):\n    for at in range(n):\n        7 // (at * at - 2)")
    (tmp_path / "c.jsonl").write_text("100000\n" * 9000)
    (tmp_path / "target_filter.py").write_text("earlier")
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    process = start(tmp_path, *FILTERGEN, *ANALYZE, "--jobs", "2")
    until(lambda: len(members(process)) >= 3)
    time.sleep(delay)
    os.killpg(process.pid, signal.SIGINT)
    assert ended(process) == (130, "", "")
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


class Names:
    kind = "path"

    def __call__(self, shard):
        time.sleep(0.05 * (shard.keys[0] == "0"))
        return shard.keys


def shards(count):
    for at in range(count):
        yield at, packing.packed(next(packing.gathered([Sample(str(at), "")])))


def test_results_come_in_order_and_before_a_later_failure_to_read():
    def failing():
        yield from shards(300)
        raise FiltergenError("unreadable")

    found = []
    with ThreadPoolExecutor(4) as threads, pytest.raises(FiltergenError, match="unreadable"):
        for each in workers.Workers(threads).map(Names(), failing()):
            found.append(each)
    assert found == [(at, [str(at)]) for at in range(300)]


def test_a_worker_that_would_open_other_files_refuses(tmp_path, monkeypatch):
    monkeypatch.chdir(Path.cwd())
    elsewhere = ThreadPoolExecutor(1, initializer=os.chdir, initargs=[tmp_path])
    with elsewhere, pytest.raises(FiltergenError, match="they must be the same"):
        list(workers.Workers(elsewhere).map(Names(), shards(1)))


@pytest.mark.parametrize(
    ("jobs", "scheduler", "message"),
    [(0, None, "--jobs is 0"), (2, "", "only one of"), (None, " ", "is empty"), (None, "x", r"\[dask\]")],
)
def test_a_bad_option_is_explained(monkeypatch, jobs, scheduler, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(FiltergenError, match=message), pools.opened(jobs, scheduler):
        pass


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(FiltergenError, match=f"{address}: cannot reach"), pools.opened(None, address):
            pass
