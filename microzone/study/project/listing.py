"""The files of a project folder, less what we wrote there. It loads no scientific library."""

import hashlib
import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from microzone.errors import InputError, LimitError

DECISIONS_FILE = "study.toml"
RECORD_FILE = "work/study.json"  # in the results
MOST_FILES = 20_000
_MARKS = {  # a file that shows a folder to be ours
    RECORD_FILE: "These are a study's results.",
    "survey.json": "This is a survey folder that Microzone wrote.",
    "microzone.gpkg": "This is a map folder that Microzone wrote.",
}
_HIDDEN = (".", "~$", "__MACOSX")


@dataclass(frozen=True)
class Listing:
    """Names are paths from `folder`, with / between, in order."""

    folder: Path
    names: list[str]
    passed: dict[str, str]  # the folders that were not entered, with the reason
    stamp: str  # changes whenever a file may have


def list_folder(folder: Path, out: Path, ignored: Collection[str]) -> Listing:
    """Walk a project folder. `ignored` are the names of files and folders to pass over."""
    if not folder.is_dir():
        what = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {what}. Name the folder that holds the project's files.")
    names: list[str] = []
    passed: dict[str, str] = {}
    seen = {folder.resolve(), out.resolve()}  # a link may lead back

    def unreadable(error: OSError) -> None:
        name = Path(error.filename).relative_to(folder).as_posix()
        passed[name] = f"The folder cannot be read: {error.strerror}."

    for root, folders, files in os.walk(folder, onerror=unreadable, followlinks=True):
        here = Path(root).relative_to(folder).as_posix()
        prefix = "" if here == "." else f"{here}/"
        names += (prefix + file for file in files if not file.startswith(_HIDDEN))
        if len(names) > MOST_FILES:
            raise LimitError(
                f"{folder} holds more than {MOST_FILES:,} files (the count passed that in "
                f"{Path(root).name}). Name the project's own folder, or pass over a large one in "
                f'{DECISIONS_FILE}, under [study.files], as in "photos" = "ignore".'
            )
        entered = []
        for name in sorted(folders):
            path = Path(root, name)
            if name.startswith(_HIDDEN) or path.resolve() in seen:
                continue
            seen.add(path.resolve())
            if prefix + name in ignored:
                passed[prefix + name] = f"{DECISIONS_FILE} says to ignore it."
            elif mark := next((one for one in _MARKS if os.access(path / one, os.F_OK)), None):
                passed[prefix + name] = _MARKS[mark]
            else:
                entered.append(name)
        folders[:] = entered
    names = sorted(name for name in names if name != DECISIONS_FILE)
    stamps = repr(([(name, _stamp(folder / name)) for name in names], passed))
    return Listing(folder, names, passed, hashlib.sha256(stamps.encode()).hexdigest())


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:  # a link that leads nowhere
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
