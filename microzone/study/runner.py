"""Run one task a station: in parallel, past any failure, and from where the last run stopped."""

import gc
import hashlib
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

from threadpoolctl import threadpool_limits

from microzone import __version__
from microzone.errors import InputError, MicrozoneError, MicrozoneWarning
from microzone.study.cluster import Job, on_cluster
from microzone.study.progress import Progress
from microzone.study.survey_folder import SurveyFolder, files_under
from microzone.tables import safe_filename

Row = dict[str, Any]
Work = TypeVar("Work", bound=Callable[[Path], Row], covariant=True)
Failures = list[tuple[str, str]]  # each name that gave nothing, with the reason


@dataclass(frozen=True)
class Task(Generic[Work]):
    """`work` writes its files under the folder that it is given, and returns plain data.

    It must be picklable. `key` changes whenever its result would; see `task_key`.
    """

    name: str
    key: str
    work: Work
    inputs: Sequence[Path] = ()  # the files that `work` opens, which a cluster must see


@dataclass(frozen=True)
class Outcome:
    row: Row = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: str | None = None
    files: dict[str, bytes] = field(default_factory=dict)


_DIED = Outcome(failure="Its process died, from a damaged file or for want of memory.")


def task_key(inputs: Iterable[Path], *settings: object) -> str:
    """A hash of the settings, and of each input's name, size and time of change."""
    stamps = [(path.name, (stat := path.stat()).st_size, stat.st_mtime_ns) for path in inputs]
    return hashlib.sha256(repr((__version__, stamps, settings)).encode()).hexdigest()[:32]


def file_stems(names: Iterable[str]) -> list[str]:
    """A safe file name for each station, distinct even on a disk that ignores case."""
    stems: dict[str, str] = {}
    for name in names:
        stem = safe_filename(name)
        while stem.casefold() in stems:
            stem += "_"
        stems[stem.casefold()] = stem
    return list(stems.values())


def worker_count(workers: int | None) -> int:
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return workers or cores or 1


def run_tasks(
    tasks: Sequence[Task],
    folder: SurveyFolder,
    step: str,
    progress: Progress,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Outcome]:
    """The outcomes in the tasks' order. Each success is stored as soon as it comes."""
    outcomes = {
        number: Outcome(**stored)
        for number, task in enumerate(tasks)
        if (stored := folder.recall(task.key))
    }
    waiting = {number: task for number, task in enumerate(tasks) if number not in outcomes}
    progress(step, len(outcomes), len(tasks))
    finishing = (
        _in_local_pool(waiting, min(worker_count(workers), len(waiting)))
        if scheduler is None
        else _in_cluster(waiting, scheduler)
    )
    for number, outcome in finishing:
        result = {"row": outcome.row, "warnings": outcome.warnings}
        if outcome.failure is None:
            folder.remember(tasks[number].key, result, outcome.files)
        outcomes[number] = Outcome(outcome.row, outcome.warnings, outcome.failure)
        progress(step, len(outcomes), len(tasks))
    return [outcomes[number] for number in range(len(tasks))]


def successes(
    tasks: Sequence[Task], outcomes: Sequence[Outcome], earlier: Failures, if_none: str
) -> tuple[dict[str, Outcome], Failures]:
    """What succeeded, by name, and the `earlier` failures with the new. No success is an error."""
    named = [(task.name, outcome) for task, outcome in zip(tasks, outcomes, strict=True)]
    failures = [*earlier, *((name, one.failure) for name, one in named if one.failure)]
    if not (done := {name: one for name, one in named if not one.failure}):
        raise InputError(" ".join([if_none, *(f"{name}: {why}" for name, why in failures[:10])]))
    return done, failures


def attempt(task: Task) -> Outcome:
    """Do a task, wherever it runs. One thread makes its numbers the same everywhere."""
    with (
        TemporaryDirectory() as scratch,
        warnings.catch_warnings(record=True) as caught,
        threadpool_limits(1),
    ):
        warnings.simplefilter("always", MicrozoneWarning)
        try:
            row = task.work(Path(scratch))
        except MicrozoneError as error:
            return Outcome(failure=str(error))
        except Exception as error:  # one station's surprise must not cost the survey
            return Outcome(failure=f"Unexpected {type(error).__name__}: {error}")
        files = files_under(Path(scratch))
    said = [str(one.message) for one in caught if issubclass(one.category, MicrozoneWarning)]
    return Outcome(row, list(dict.fromkeys(said)), None, files)


def _in_cluster(tasks: dict[int, Task], scheduler: str) -> Iterator[tuple[int, Outcome]]:
    jobs = {number: Job(partial(attempt, task), task.inputs) for number, task in tasks.items()}
    for number, outcome in on_cluster(jobs, scheduler):
        yield number, outcome or _DIED


def _in_local_pool(tasks: dict[int, Task], workers: int) -> Iterator[tuple[int, Outcome]]:
    if workers <= 1:
        yield from ((number, attempt(task)) for number, task in tasks.items())
        return
    waiting = dict(tasks)
    for number, outcome in _until_a_worker_dies(tasks, workers):
        del waiting[number]
        yield number, outcome
    # A worker died. Alone, each task shows whether it was the cause.
    for number, task in waiting.items():
        yield number, dict(_until_a_worker_dies({number: task}, 1)).get(number, _DIED)


def _until_a_worker_dies(tasks: dict[int, Task], workers: int) -> Iterator[tuple[int, Outcome]]:
    # Unlike the standard pool, loky needs no `__main__` guard in a user's script.
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),))
    try:
        futures = {pool.submit(attempt, task): number for number, task in tasks.items()}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker(parent: int) -> None:
    """It dies with its parent, and collects as seldom as the command does."""
    gc.set_threshold(50_000)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's number
        threading.Thread(target=watch, daemon=True).start()
