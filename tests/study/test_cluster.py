"""A real `dask scheduler` and real `dask worker` processes, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest

import microzone
from microzone.errors import InputError
from microzone.study import cluster
from microzone.study.cluster import Job, on_cluster
from tests.commands import run
from tests.noise import resonant_noise

distributed = pytest.importorskip("distributed")
PATIENCE_S = 120
MODELS = 1000
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (answer := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return answer


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def __enter__(self):
        card = self.folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", card)
        try:
            until(lambda: card.exists() and card.read_text().strip().endswith("}"))
            self.address = json.loads(card.read_text())["address"]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()

    def _dask(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {
            "DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES": "[]",
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
        }
        with (self.folder / f"{len(self.processes)}.log").open("wb") as log:
            self.processes.append(
                subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
            )
        return self.processes[-1]

    def worker(self, threads=1):
        return self._dask("worker", self.address, "--no-nanny", "--nthreads", threads)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """A cluster with one worker of two threads. Tests add the workers that they kill."""
    with Cluster(tmp_path_factory.mktemp("cluster")) as started, started.client() as client:
        started.worker(threads=2)
        client.wait_for_workers(1, timeout=PATIENCE_S)
        yield started


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """A folder with recordings, and the files that each command makes of them without a cluster."""
    home = tmp_path_factory.mktemp("local")
    (home / "field").mkdir()
    for seed, f0_hz in enumerate([1.5, 3.0, 6.0]):
        stream = resonant_noise(f0_hz, f"S{seed}", seconds=300, seed=seed)
        stream.write(home / "field" / f"S{seed}.mseed", "MSEED")
    resonant_noise(2.0, "SHORT", seconds=5).write(home / "field" / "short.mseed", "MSEED")
    made = {}
    for name, command in commands(home / "field", home / "survey").items():
        assert run(*command, "--workers", 1).status == 0
        made[name] = results(home / "survey")
    return home, made


def commands(field, survey):
    return {
        "hvsr": ("hvsr", field, "--out", survey, "--relation", "eshaghi"),
        "invert": ("invert", survey, "--models", MODELS, "--layers", 2),
    }


def results(survey):
    paths = [survey / "stations.csv", *survey.glob("curves/*"), *survey.glob("profiles/*")]
    return {path.name: path.read_bytes() for path in paths}


def test_results_are_the_local_ones_though_a_busy_worker_is_killed(running, local, monkeypatch):
    home, made = local
    monkeypatch.chdir(home)  # the workers are elsewhere, and the paths are relative
    for name, command in commands("field", "killed").items():
        victim = running.worker()
        with running.client() as client:
            client.wait_for_workers(2, timeout=PATIENCE_S)
            (address,) = [one for one, threads in client.nthreads().items() if threads == 1]

            def kill_when_busy(victim=victim, address=address, client=client):
                until(lambda: client.processing().get(address))
                victim.kill()

            killer = threading.Thread(target=kill_when_busy)
            killer.start()
            result = run(*command, "--scheduler", running.address)
            killer.join()
        assert result.status == 0, result.err
        assert victim.wait(PATIENCE_S) != 0
        assert results(home / "killed") == made[name]
    assert "SHORT" in (home / "killed/failures.csv").read_text(encoding="utf-8").upper()


def test_python_gives_the_local_results_too(running, local):
    home, made = local
    survey, address = home / "python", running.address
    settings = microzone.HvsrSettings(relation="eshaghi")
    with pytest.warns(microzone.MicrozoneWarning, match="--nthreads 1"):
        microzone.process_hvsr(home / "field", out=survey, settings=settings, scheduler=address)
    assert results(survey) == made["hvsr"]
    settings = microzone.InvertSettings(models=MODELS, layers=2)
    microzone.invert(survey, settings=settings, scheduler=address)
    assert results(survey) == made["invert"]


def test_a_site_response_on_the_cluster_is_the_local_one(running, tmp_path):
    (holes := tmp_path / "holes.csv").write_text("hole,depth,vs\nA,20,200\nA,35,800\nB,30,350\n")
    options = "--hazard", "high", "--magnitude", 7, "--realisations", 3
    for out, where in (("here", ("--workers", 1)), ("there", ("--scheduler", running.address))):
        result = run("response", holes, "--out", tmp_path / out, *options, *where)
        assert result.status == 0, result.err
    for name in ("stations.csv", "spectra/A.csv", "columns/B.csv"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


def test_a_worker_of_several_threads_takes_one_job_at_a_time(running):
    span = "[(time := __import__('time')).monotonic(), time.sleep(0.3), time.monotonic()][::2]"
    jobs = dict.fromkeys(range(2), Job(partial(eval, span, {})))
    first, second = sorted(result for _, result in on_cluster(jobs, running.address))
    assert first[1] <= second[0]


def test_a_file_that_the_worker_cannot_see_is_named(running, tmp_path):
    with pytest.raises(InputError, match=r"cannot see .*absent\.mseed.*same path"):
        list(on_cluster({0: Job(Path.cwd, [tmp_path / "absent.mseed"])}, running.address))


def test_a_worker_of_another_version_is_refused(running, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99.0")
    with pytest.raises(InputError, match=r"Install version 99\.0"):
        list(on_cluster({0: Job(Path.cwd)}, running.address))


def test_no_worker_and_a_lost_scheduler_end_the_wait(tmp_path, monkeypatch):
    with Cluster(tmp_path) as empty:
        with monkeypatch.context() as patch, pytest.raises(InputError, match="had no worker"):
            patch.setattr(cluster, "_WITHOUT_WORKERS_S", 0.3)
            list(on_cluster({0: Job(Path.cwd)}, empty.address))

        empty.worker()
        kill_the_scheduler = Job(partial(os.kill, empty.scheduler.pid, KILL))
        monkeypatch.setattr(cluster, "_CONNECT_S", 3)
        with pytest.raises(InputError, match="stopped answering"):
            list(on_cluster({0: kill_the_scheduler}, empty.address))


def test_a_job_that_kills_its_workers_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with Cluster(tmp_path) as frail:
        for _ in range(3):
            frail.worker()
        jobs = {0: Job(partial(os._exit, 1))} | {n: Job(partial(abs, -n)) for n in range(1, 5)}
        assert dict(on_cluster(jobs, frail.address)) == {0: None, 1: 1, 2: 2, 3: 3, 4: 4}


def test_no_scheduler_is_an_error(local, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = run("hvsr", local[0] / "field", "--out", tmp_path, "--scheduler", address)
    assert result.status == 2
    assert "No scheduler answers" in result.err


@pytest.mark.parametrize("address", ["", "nonsense://"])
def test_what_is_no_address_is_an_error(address):
    with pytest.raises(InputError, match="dask scheduler"):
        list(on_cluster({0: Job(Path.cwd)}, address))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra `cluster`"):
        list(on_cluster({0: Job(Path.cwd)}, "unused"))
