"""Run jobs on a dask.distributed cluster, and never wait for one that is not there."""

import pickle
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, NamedTuple

from microzone import __version__
from microzone.errors import Gravity, InputError, warn

_CONNECT_S = 10.0
_WITHOUT_WORKERS_S = 60.0
_POLL_S = 0.2
_RESUME = "Finished stations are kept: the same command goes on from there."
# A job captures warnings and limits threads for its whole process.
_ONE_AT_A_TIME = threading.Lock()


class Job(NamedTuple):
    call: Callable[[], Any]
    inputs: Sequence[Path] = ()  # the files that it opens on the worker

    def run_alone(self) -> Any:
        with _ONE_AT_A_TIME:
            return self.call()


def on_cluster(jobs: Mapping[int, Job], address: str) -> Iterator[tuple[int, Any]]:
    """Each job's result as it comes, or None for a job that kills the workers that take it."""
    if not jobs:
        return
    with _connect(address) as client:
        try:
            _await_workers(client, address)
            suspects = []
            for number, result in _results(client, jobs, address):
                if result is None:
                    suspects.append(number)
                else:
                    yield number, result
            # Dask also blames the jobs that waited beside the culprit. Alone, each shows which.
            for number in suspects:
                yield from _results(client, {number: jobs[number]}, address)
        except (OSError, CancelledError):
            raise InputError(f"The scheduler at {address} stopped answering. {_RESUME}") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs dask.distributed. Install Microzone with its extra `cluster`, or: "
            'pip install "dask[distributed]"'
        ) from None
    remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise InputError(f"--scheduler is empty. {remedy}")
    try:
        return Client(address.strip(), timeout=_CONNECT_S, set_as_default=False)
    except OSError:
        raise InputError(f"No scheduler answers at {address}. {remedy}") from None
    except (ValueError, TypeError, AssertionError, RuntimeError) as error:
        raise InputError(f"--scheduler {address} will not do ({error}). {remedy}") from None


def _await_workers(client: Any, address: str) -> None:
    deadline = time.monotonic() + _WITHOUT_WORKERS_S
    if not client.nthreads():
        warn(
            f"The scheduler has no worker yet. Waiting up to {_WITHOUT_WORKERS_S:g} s for one.",
            Gravity.WAITING,
        )
    while not (threads := client.nthreads()):
        if time.monotonic() > deadline:
            raise _no_worker(address)
        time.sleep(_POLL_S)
    if max(threads.values()) > 1:
        warn(
            "A worker takes one station at a time, however many threads it has. To use every "
            "core, start workers with --nworkers N --nthreads 1.",
            Gravity.WAITING,
        )


def _no_worker(address: str) -> InputError:
    return InputError(
        f"The scheduler at {address} has had no worker for {_WITHOUT_WORKERS_S:g} s. Start some: "
        f"dask worker {address} --nthreads 1. {_RESUME}"
    )


def _results(client: Any, jobs: Mapping[int, Job], address: str) -> Iterator[tuple[int, Any]]:
    from distributed import KilledWorker

    station = _worker_side()
    futures = {
        number: client.submit(station, pickle.dumps(job), __version__, pure=False)
        for number, job in jobs.items()
    }
    last_worker_s = time.monotonic()
    while futures:
        for number in [number for number, future in futures.items() if future.done()]:
            try:
                obstacle, result = futures[number].result(timeout=_WITHOUT_WORKERS_S)
            except KilledWorker:
                obstacle, result = None, None
            except TimeoutError:  # it went with its worker, and waits to be done again
                break
            if obstacle:
                raise InputError(f"{obstacle} {_RESUME}")
            futures.pop(number).release()
            yield number, result
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            last_worker_s = time.monotonic()
        elif futures and time.monotonic() - last_worker_s > _WITHOUT_WORKERS_S:
            raise _no_worker(address)
        time.sleep(_POLL_S)


def _worker_side() -> Callable[[bytes, str], tuple[str | None, Any]]:
    """A nested function travels whole, so it runs even where Microzone is missing or differs."""

    def station(pickled_job: bytes, version: str) -> tuple[str | None, Any]:
        from socket import gethostname

        worker = f"The worker on {gethostname()}"
        try:
            from microzone import __version__ as installed
        except ImportError:
            return f"{worker} has no Microzone. Install version {version} there.", None
        if installed != version:
            return f"{worker} has Microzone {installed}. Install version {version} there.", None
        job = pickle.loads(pickled_job)
        if unseen := next((path for path in job.inputs if not path.exists()), None):
            remedy = "Put the recordings on a disk that every machine has at the same path."
            return f"{worker} cannot see {unseen}. {remedy}", None
        return None, job.run_alone()

    return station
