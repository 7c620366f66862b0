"""A study from start to end. With nothing changed, it loads no pandas, SciPy or ObsPy."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from microzone.atlas.placing import FolderKind, held_folder
from microzone.disk import file_names
from microzone.errors import InputError
from microzone.study.progress import Progress
from microzone.study.project.decisions import Decisions, read_tables
from microzone.study.project.listing import RECORD_FILE, Listing, list_folder
from microzone.study.project.record import StudyRecord, results_ledger
from microzone.study.project.roles import Stock
from microzone.study.version import code_version
from microzone.study.workers import Workers, worker_count

RESULTS = FolderKind("results", RECORD_FILE, results_ledger, InputError)


class Request(NamedTuple):
    """What a command asks of a study."""

    folder: Path
    out: Path
    flags: Mapping[str, Any]  # the keys of `[study]` that it sets
    workers: int | None
    scheduler: str | None
    progress: Progress


class Studied(NamedTuple):
    record: StudyRecord
    ran: list[str]  # the steps that were done anew


class Plan(NamedTuple):
    stock: Stock
    steps: list[str]  # what would run, in words
    wanting: list[str]


def run_project(request: Request) -> Studied:
    """Bring a project's results up to date. A second run of them waits, and then looks again."""
    _look(request)  # bad settings leave nothing behind
    _refuse_others_folder(request)
    with held_folder(request.out, RESULTS) as out:
        decisions, listing = _look(request)
        last = StudyRecord.read(out)
        is_whole = last and all((out / name).is_file() for name in last.files)
        if last and is_whole and last.stamp == stamp_of(decisions, listing):
            return Studied(last, [])
        with Workers(worker_count(request.workers)) as workers:
            workers.load("microzone.study.runner")  # while this process takes stock
            from microzone.study.project.making import make_results

            return make_results(request._replace(out=out), decisions, listing, last, workers)


def plan_project(request: Request) -> Plan:
    """Take stock and say what would run, with no change to any file."""
    from microzone.study.project.making import plan_results

    return plan_results(request, *_look(request))


def stamp_of(decisions: Decisions, listing: Listing) -> str:
    """Hash all that a study is made from, but with the files' sizes and dates for their content."""
    outside = [
        (status.st_size, status.st_mtime_ns)
        for table in decisions.steps.values()
        for value in table.values()
        for text in (value if isinstance(value, list) else [value])
        if isinstance(text, str) and (path := decisions.folder / text).is_file()
        if (status := path.stat())
    ]
    return _digest((code_version(), asdict(decisions), listing.stamp, outside))


def bases_of(decisions: Decisions, listing: Listing) -> dict[str, str]:
    """Hash each kind of thing that results rest on, so that a change can say what it outdates."""
    own, corrections = decisions.settings, decisions.corrections.items()
    peaks = {name: one for name, one in corrections if one.flat or one.fpeak or one.f0}
    bases = {
        "files": (listing.stamp, sorted(decisions.files.items()), own.crs),
        "options": (code_version(), decisions.steps, own.invert_hv),
        "peaks": sorted(peaks.items()),
        "stations": sorted(pair for pair in corrections if pair[0] not in peaks),
        "shaking": (own.hazard, own.magnitude),
        "cover": (own.title, own.title_fa, own.client, own.author, own.revision),
    }
    return {name: _digest(basis) for name, basis in bases.items()}


def _digest(values: object) -> str:
    return hashlib.sha256(repr(values).encode(errors="replace")).hexdigest()


def _look(request: Request) -> tuple[Decisions, Listing]:
    folder = request.folder
    decisions = Decisions.of(folder, read_tables(folder), request.flags)
    listing = list_folder(folder, request.out, decisions.ignored)
    if not listing.names:
        raise InputError(
            f"{folder} holds no files. Put the project's recordings, logs and positions in it, in "
            "any layout, or try `microzone demo`."
        )
    return decisions, listing


def _refuse_others_folder(request: Request) -> None:
    """The results take a folder's place whole, so it must not be one of inputs."""
    out = request.out.resolve()
    if request.folder.is_relative_to(out):
        raise InputError(f"{out} holds the project. Give --out a folder of its own.")
    has_files = out.is_dir() and any(name[0] != "." for name in file_names(out))
    if has_files and not any((out / name).exists() for name in (RECORD_FILE, "map/manifest.json")):
        raise InputError(
            f"{out} holds files that are no study's results. Rename it, so that they count among "
            "the inputs, or give --out another folder."
        )
