"""The steps of one run: each is made in the staged results, or carried over from the last."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from microzone.disk import file_digest, file_names
from microzone.errors import MicrozoneError, Problem, held_warnings
from microzone.stations.corrections import UNKNOWN_STATION
from microzone.study.project.listing import DECISIONS_FILE
from microzone.study.project.record import StepRecord, StudyRecord
from microzone.study.project.step_keys import with_keys
from microzone.study.runner import Runner, task_key
from microzone.study.workers import Workers
from microzone.tables.survey import CORRECTIONS_FILE


class Made(NamedTuple):
    """What a step says of its work."""

    summary: str = ""  # "" if it gave nothing
    problems: Iterable[Problem] = ()
    facts: Mapping[str, Any] = MappingProxyType({})


@dataclass
class Stages:
    """`staged` becomes the results. `earlier` has those of the last run, and of one cut short."""

    folder: Path
    staged: Path
    earlier: list[Path]
    last: StudyRecord | None
    runner: Runner
    steps: dict[str, StepRecord] = field(default_factory=dict)
    ran: list[str] = field(default_factory=list)

    @property
    def workers(self) -> Workers:
        return self.runner.shared or Workers()

    def step(
        self, name: str, places: Iterable[str], key: str, make: Callable[[], Made]
    ) -> StepRecord:
        """Do a step that fills `places` in the results, unless its last results still hold."""
        return self.begin(name, places, key, make, Workers())()

    def begin(
        self, name: str, places: Iterable[str], key: str, make: Callable[[], Made], workers: Workers
    ) -> Callable[[], StepRecord]:
        """Start such a step in a worker. Give the function that waits for it and records it."""
        last = self.last.steps.get(name) if self.last else None
        if last and last.key == key and self._carry_over(last):
            return partial(self.steps.setdefault, name, last)
        return partial(self._record, name, places, key, workers.start(make))

    def _record(
        self, name: str, places: Iterable[str], key: str, make: Callable[[], Made]
    ) -> StepRecord:
        try:
            with held_warnings() as heard:
                made = make()
        except MicrozoneError as error:
            if len(error.args) == 1:
                error.args = (with_keys(str(error), name),)
            raise
        problems = [self._portable(one, name) for one in dict.fromkeys([*heard, *made.problems])]
        # A correction that one step does not know may be for another's station.
        problems = [one for one in problems if one.kind != UNKNOWN_STATION]
        files = {file: file_digest(self.staged / file) for file in self._files_in(places)}
        self.steps[name] = StepRecord(key, made.summary, problems, files, dict(made.facts))
        self.ran.append(name)
        return self.steps[name]

    def key(self, files: Iterable[Path], *settings: object) -> str:
        """Hash the code, the files' content and the settings, wherever the folder lies."""
        files = [path for path in files if path.exists()]
        text = repr((files, settings))
        for spelling in (str(self.folder), self.folder.as_posix()):  # a path's repr has only /
            text = text.replace(repr(spelling)[1:-1], "")
        return task_key(files, hashlib.sha256(text.encode()).hexdigest())

    def runner_for(self, place: str) -> Runner:
        """Give the runner of a survey folder, which takes unchanged stations from earlier runs."""
        return replace(self.runner, earlier=[results / place for results in self.earlier])

    def _carry_over(self, last: StepRecord) -> bool:
        results = self.earlier[0]
        for name, digest in last.files.items():
            if not (results / name).is_file() or file_digest(results / name) != digest:
                return False
        for name in last.files:
            (self.staged / name).parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(results / name, self.staged / name)
            except OSError:  # a disk with no hard links
                shutil.copy2(results / name, self.staged / name)
        return True

    def _files_in(self, places: Iterable[str]) -> list[str]:
        names = []
        for place in places:
            if (self.staged / place).is_dir():
                names += [f"{place}/{name}" for name in file_names(self.staged / place)]
            elif (self.staged / place).is_file():
                names.append(place)
        return names

    def _portable(self, problem: Problem, step: str) -> Problem:
        """The results are handed over, so a message names files from the folder, and its own."""
        message = problem.message.replace(f"in {CORRECTIONS_FILE}", f"in {DECISIONS_FILE}")
        for folder in (self.staged, self.folder):
            message = message.replace(f"{folder}{os.sep}", "")
        message = with_keys(message, step)
        return problem._replace(message=message, kind=problem.kind.replace(str(self.folder), ""))
