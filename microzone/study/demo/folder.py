"""The demo's folder: it replaces an earlier demo's own files, and nothing else."""

import hashlib
import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from microzone.disk import write_whole
from microzone.errors import InputError
from microzone.study.survey_folder import RECORD_FILE, SurveyFolder, survey_folder

_STATE = ".microzone"
_LEDGER = f"{_STATE}/synthetic-demo.json"
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")  # left by looking at a folder
_REMEDY = "The demo's made-up data needs a folder of its own: give --out a new or empty one."


@contextmanager
def demo_folder(out: Path, entries: Collection[str]) -> Iterator[SurveyFolder]:
    """Open `out`, emptied of the last demo. `entries` names what the demo writes in it."""
    earlier = _earlier_demo(out)
    with survey_folder(out, marked=False) as folder:
        for path in earlier:
            path.unlink(missing_ok=True)
        try:
            yield folder
        finally:
            ours = {
                name: _digest(path)
                for name, path in _files(out).items()
                if name.split("/")[0] in entries
            }
            write_whole(out / _LEDGER, json.dumps(ours).encode())


def _earlier_demo(out: Path) -> list[Path]:
    """The files in `out`, if an earlier demo wrote them all and they are unchanged."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. {_REMEDY}")
    for parent in out.resolve().parents:
        if (parent / RECORD_FILE).is_file() or (parent / "vs30.tif").is_file():
            raise InputError(f"{out} lies inside the map or survey {parent}. {_REMEDY}")
    ledger: dict[str, str] = {}
    with suppress(OSError, ValueError, TypeError):  # then no file counts as ours
        ledger = dict(json.loads((out / _LEDGER).read_bytes()))
    ours = []
    for name, path in _walk(out):
        if name not in ledger or path.is_symlink():
            raise InputError(f"{out} holds {name}, which no finished demo wrote. {_REMEDY}")
        if _digest(path) != ledger[name]:
            raise InputError(f"{path} was changed since the demo wrote it. {_REMEDY}")
        ours.append(path)
    return ours


def _walk(out: Path) -> Iterator[tuple[str, Path]]:
    for path in out.rglob("*"):
        name = path.relative_to(out).as_posix()
        counts = path.name not in _LITTER and not name.startswith(f"{_STATE}/")
        if counts and (path.is_symlink() or not path.is_dir()):
            yield name, path


def _files(out: Path) -> dict[str, Path]:
    return {name: path for name, path in _walk(out) if path.is_file()}


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
