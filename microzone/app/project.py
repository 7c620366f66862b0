"""The one folder that an app has open. All that it says is read from the disk when it is asked."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from microzone.app.edits import shown
from microzone.app.finding import found_in
from microzone.app.jobs import Job
from microzone.app.refusal import RefusalError
from microzone.app.review import Review
from microzone.errors import InputError, MicrozoneError
from microzone.study.project.decisions import Decisions, StudySettings, read_tables
from microzone.study.project.listing import RECORD_FILE, Listing, list_folder
from microzone.study.project.record import REPORTS, StudyRecord
from microzone.study.project.run import bases_of, stamp_of

_OF_THE_GROUND = ("map", "zones", "reports")
# What a change to each basis of the results puts out of date.
_OUTDATES = {
    "files": ("curves", "analyses", *_OF_THE_GROUND),
    "options": ("curves", "analyses", *_OF_THE_GROUND),
    "peaks": ("curves", *_OF_THE_GROUND),
    "stations": ("analyses", *_OF_THE_GROUND),
    "shaking": ("analyses", *_OF_THE_GROUND),
    "cover": ("reports",),
}


class Project:
    """`lock` is held to change `study.toml` or start a run, and `reading` to take stock or draw."""

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name the folder that holds the project's files.")
        folder.mkdir(exist_ok=True)
        self.folder = folder.resolve()
        self.results = self.folder / "results"
        self.job: Job | None = None
        self.lock, self.reading = threading.Lock(), threading.RLock()
        self._last: tuple[Any, StudyRecord | None, Review] | None = None
        self._found: tuple[str, dict[str, Any]] | None = None

    def look(self) -> tuple[Listing, Decisions]:
        decisions = Decisions.of(self.folder, read_tables(self.folder), {})
        return list_folder(self.folder, self.results, decisions.ignored), decisions

    def state(self) -> dict[str, Any]:
        """Give all that is quick to know. A page asks every second, and so sees a hand's edit."""
        job = self.job.status() if self.job else None  # first, so its results are never older
        record = self.record
        state = {"folder": str(self.folder), "name": self.folder.name, "job": job}
        try:
            listing, decisions = self.look()
        except MicrozoneError as error:
            return state | {"fault": str(error), "results": record and _results(record, {})}
        return state | {
            "decisions": shown(decisions),
            "stock": _stock_key(listing, decisions),
            "results": record and _results(record, bases_of(decisions, listing)),
        }

    def found(self) -> dict[str, Any]:
        with self.reading:
            listing, decisions = self.look()
            key = _stock_key(listing, decisions)
            if not self._found or self._found[0] != key:
                self._found = key, found_in(listing, decisions)
            return self._found[1]

    def start(self, work: str) -> None:
        with self.lock:
            if self.job and self.job.state == "running":
                raise RefusalError(409, "app_already_running")
            self.job = Job(work, self.folder)

    def stop(self) -> None:
        if self.job and self.job.state == "running":
            self.job.cancel()

    @property
    def record(self) -> StudyRecord | None:
        return self._read_last()[1]

    @property
    def review(self) -> Review:
        return self._read_last()[2]

    def _read_last(self) -> tuple[Any, StudyRecord | None, Review]:
        path = self.results / RECORD_FILE
        try:
            mark = path.stat().st_mtime_ns
        except OSError:
            mark = None
        if not self._last or self._last[0] != mark:
            record = StudyRecord.read(self.results)
            self._last = mark, record, Review(self.results, record)
        return self._last


def _stock_key(listing: Listing, decisions: Decisions) -> str:
    """Changes whenever the stock may: not with a station's correction."""
    settings = StudySettings(crs=decisions.settings.crs)
    return stamp_of(replace(decisions, settings=settings, stations={}), listing)


def _results(record: StudyRecord, bases: dict[str, str]) -> dict[str, Any]:
    changed = [name for name, digest in bases.items() if record.bases.get(name) != digest]
    return {
        "build": f"{record.stamp} {record.steps['map'].key}",
        "synthetic": record.synthetic,
        "findings": [*record.findings, *record.changes],
        "reports": REPORTS,
        "stale": list(dict.fromkeys(part for name in changed for part in _OUTDATES[name])),
    }
