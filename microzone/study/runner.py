"""Run one task a station: in parallel, past any failure, and from where the last run stopped."""

import hashlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, NamedTuple, TypeVar

from threadpoolctl import ThreadpoolController

from microzone.disk import file_digest, file_names, stop_if_disk_full
from microzone.errors import InputError, MicrozoneError, NoResultError, held_warnings
from microzone.study.cluster import Job, on_cluster
from microzone.study.progress import Progress, silent
from microzone.study.survey_folder import SurveyFolder, files_under, readable_surveys
from microzone.study.version import code_version
from microzone.study.workers import Workers, worker_count
from microzone.tables import safe_filename

Row = dict[str, Any]
Work = TypeVar("Work", bound=Callable[[Path], Row], covariant=True)
Failures = list[tuple[str, str]]  # each name that gave nothing, with the reason
FAILURE = "failure"  # in a row: the work failed for this reason, but has something to tell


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
    """What a task gave, or why it gave nothing."""

    row: Row = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: str | None = None
    files: dict[str, bytes] = field(default_factory=dict)


_DIED = Outcome(failure="Its process died, from a damaged file or for want of memory.")


class Finished(NamedTuple, Generic[Work]):
    """The tasks of a step, in their order."""

    done: list[tuple[Task[Work], Outcome]]
    failed: list[tuple[Task[Work], Outcome]]
    failures: Failures  # with what was left out before the tasks began


@dataclass(frozen=True)
class Runner:
    """Where the tasks of a step run, and who is told of their progress."""

    workers: int | None = None
    scheduler: str | None = None
    progress: Progress = silent
    earlier: Sequence[Path] = ()  # other survey folders, whose results serve if their keys hold
    shared: Workers | None = None  # processes that outlast the step, in place of its own

    def run(
        self,
        tasks: Sequence[Task[Work]],
        folder: SurveyFolder,
        title: str,
        if_none: str,
        left_out: Sequence[tuple[str, str]] = (),
    ) -> Finished[Work]:
        """Do each task that the folder has no result of, and raise `if_none` if all fail."""
        earlier = readable_surveys(self.earlier)
        outcomes = {
            number: Outcome(**stored)
            for number, task in enumerate(tasks)
            if (stored := folder.recall(task.key) or folder.adopt(task.key, earlier))
        }
        waiting = {number: task for number, task in enumerate(tasks) if number not in outcomes}
        self.progress(title, len(outcomes), len(tasks))
        for number, outcome in self._finishing(waiting):
            if outcome.failure is None:
                result = {"row": outcome.row, "warnings": outcome.warnings}
                folder.remember(tasks[number].key, result, outcome.files)
            outcomes[number] = replace(outcome, files={})
            self.progress(title, len(outcomes), len(tasks))

        pairs = [(task, outcomes[number]) for number, task in enumerate(tasks)]
        done = [pair for pair in pairs if pair[1].failure is None]
        failed = [pair for pair in pairs if pair[1].failure is not None]
        failures = [*left_out, *((task.name, str(one.failure)) for task, one in failed)]
        if not done:
            raise no_result(if_none, failures)
        return Finished(done, failed, failures)

    def _finishing(self, tasks: dict[int, Task]) -> Iterator[tuple[int, Outcome]]:
        calls = {number: partial(_attempt, task) for number, task in tasks.items()}
        with ExitStack() as own:
            if self.scheduler is not None:
                jobs = {number: Job(call, tasks[number].inputs) for number, call in calls.items()}
                results = on_cluster(jobs, self.scheduler)
            else:
                count = min(worker_count(self.workers), max(len(tasks), 1))
                results = (self.shared or own.enter_context(Workers(count))).results(calls)
            for number, outcome in results:
                yield number, outcome or _DIED


def no_result(message: str, failures: Failures) -> InputError:
    """Make the error of a step that gave nothing, with the first few reasons."""
    return NoResultError(" ".join([message, *(f"{name}: {why}" for name, why in failures[:10])]))


def task_key(inputs: Iterable[Path], *settings: object) -> str:
    """Hash the code, the settings, and each input's name and content."""
    contents = [(path.name, _content_digest(path)) for path in inputs]
    return hashlib.sha256(repr((code_version(), contents, settings)).encode()).hexdigest()[:32]


def _content_digest(path: Path) -> str:
    if path.is_dir():
        return " ".join(_content_digest(path / name) for name in file_names(path))
    status = path.stat()
    changed = max(status.st_ctime, status.st_mtime)  # on Windows, ctime is the file's creation
    if time.time() - changed < 2:  # a disk's clock may not tell two quick changes apart
        return file_digest(path)
    return _digest_once(path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=256)  # many stations may share one long recording
def _digest_once(path: Path, *_stamps: int) -> str:
    return file_digest(path)


def file_stems(names: Iterable[str]) -> list[str]:
    """Give a safe file name for each station, distinct even on a disk that ignores case."""
    stems: dict[str, str] = {}
    for name in names:
        stem = safe_filename(name)
        while stem.casefold() in stems:
            stem += "_"
        stems[stem.casefold()] = stem
    return list(stems.values())


def outcome_of(work: Callable[[], Row]) -> Outcome:
    """Do the work of one station or record, and keep its warnings, or why it failed."""
    with held_warnings() as caught:
        try:
            row = work()
        except Exception as error:  # one station's surprise must not cost the survey
            stop_if_disk_full(error)
            if isinstance(error, MicrozoneError):
                return Outcome(failure=str(error))
            return Outcome(failure=f"Unexpected {type(error).__name__}: {error}")
    said = [problem.message for problem in caught]
    return Outcome(row, list(dict.fromkeys(said)), row.pop(FAILURE, None))


def _attempt(task: Task) -> Outcome:
    """Do a task, wherever it runs. One thread makes its numbers the same everywhere."""
    with TemporaryDirectory() as scratch, _libraries(len(sys.modules)).limit(limits=1):
        outcome = outcome_of(partial(task.work, Path(scratch)))
        return replace(outcome, files=files_under(Path(scratch)))


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> ThreadpoolController:
    """Finding the libraries that have threads is slow, and only an import can add one."""
    return ThreadpoolController()
