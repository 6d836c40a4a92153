"""Cubes on a real Dask scheduler with two workers, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import closing

import distributed
import psutil
import pytest

import fzn_bee
from fzn_bee.flatzinc.reader import read
from fzn_bee.model.errors import BeeError
from fzn_bee.model.options import Options
from fzn_bee.runs.cubes import cluster as client_side
from fzn_bee.runs.solve import solve
from fzn_bee.search.events import Finished, Status
from tests.runs.cube_models import counts, pigeons, queens, solutions

PATIENCE = 60
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def until(condition):
    """Wait for something that is bound to happen, and return it."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


class Cluster:
    """The processes that `dask scheduler` and `dask worker` start."""

    def __init__(self, directory):
        self._directory, self.processes = directory, []

    def start(self):
        self._dask("scheduler", "--port", "0")
        for _ in range(2):
            self.add_worker()
        file = str(self._directory / "scheduler.json")
        self.client = distributed.Client(scheduler_file=file, set_as_default=False)
        self.address = self.client.scheduler.address

    def add_worker(self):
        self._dask("worker", "--nthreads", "1", "--no-nanny")

    def solvers(self):
        """The processes that the workers have started."""
        alive = (each for each in self.processes[1:] if each.poll() is None)
        return [child for each in alive for child in psutil.Process(each.pid).children()]

    def _dask(self, *words):
        words = (
            sys.executable,
            "-m",
            "dask",
            *words,
            *LOOPBACK,
            "--scheduler-file",
            "scheduler.json",
        )
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.processes.append(subprocess.Popen(words, cwd=self._directory, **quiet))


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        cluster.start()
        with cluster.client:
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(started):
    until(lambda: len(started.client.nthreads()) == 2)
    return started


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.fzn"


def test_the_api_optimises_on_a_cluster(cluster):
    model = fzn_bee.Model()
    x, y = model.new_int(0, 99), model.new_int(0, 99)
    model.int_times(x, y, 360)
    result = model.maximize(x, cubes=4, cluster=cluster.address)
    assert (result.status, result[x]) == (Status.COMPLETE, 90)


def test_a_killed_client_resumes_with_the_same_answers(cluster, command, file, tmp_path):
    file.write_text(queens(8))
    saved = tmp_path / "run.json"
    words = ["fzn-bee", "-a", "--cubes", "24", "--cluster", cluster.address]
    words += ["--checkpoint", str(saved), str(file)]

    def state():
        return json.loads(saved.read_text())["state"]

    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as client:
        try:
            until(lambda: saved.exists() and state()["closed"])
        finally:
            client.kill()
    assert state()["open"]
    *found, end = command(*words).stdout.split("----------\n")
    assert (len(found), len(set(found)), end) == (92, 92, "==========\n")


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_a_stopped_client_leaves_no_solver(cluster, file, ending):
    file.write_text(pigeons(14))
    words = "fzn-bee", "--engine", "kissat", "--cubes", "2", "--cluster", cluster.address, file
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as client:
        try:
            until(lambda: len(cluster.solvers()) == 2)
        finally:
            getattr(client, ending)()
    assert until(lambda: not cluster.solvers())


def test_a_dropped_search_leaves_nothing_on_the_cluster(cluster, file):
    file.write_text(pigeons(14))
    options = Options(cubes=2, cluster=cluster.address, engine="kissat")
    with closing(solve(read(str(file))[0], options)) as events:
        next(event for event in events if "satClauses" in counts([event]))
        assert cluster.solvers()
    assert until(lambda: not cluster.solvers() and not cluster.client.who_has())


def test_another_version_on_a_worker_is_refused(cluster):
    def claim(version):
        code = f"import fzn_bee; fzn_bee.__version__ = {version!r}"
        cluster.client.run(exec, code, {}, workers=[min(cluster.client.nthreads())])

    claim("0.0.1")
    try:
        with pytest.raises(BeeError, match=r"the worker tcp://\S+ has fzn-bee 0\.0\.1, but"):
            fzn_bee.Model().solve(cluster=cluster.address)
    finally:
        claim(fzn_bee.__version__)


def test_a_killed_worker_changes_no_answer(cluster, file):
    file.write_text(queens(8))
    events, victim = [], None
    for event in solve(read(str(file))[0], Options(None, cubes=24, cluster=cluster.address)):
        events.append(event)
        if victim is None and solutions(events) and (running := cluster.solvers()):
            victim = running[0].parent()
            victim.kill()
    assert victim is not None
    cluster.add_worker()
    assert len(solutions(events)) == len(set(solutions(events))) == 92
    assert events[-1] == Finished(Status.COMPLETE)


@pytest.mark.parametrize("listening", [False, True])
def test_an_address_that_does_not_answer_is_an_error(monkeypatch, listening):
    monkeypatch.setattr(client_side, "CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        with pytest.raises(BeeError, match=r"no Dask scheduler answers at 127\.0\.0\.1"):
            fzn_bee.Model().solve(cluster=f"127.0.0.1:{port.getsockname()[1]}")
