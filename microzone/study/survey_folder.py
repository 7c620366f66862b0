"""A survey folder: written one whole file at a time, and never over a user's own work."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from microzone import __version__
from microzone.disk import write_whole
from microzone.errors import InputError, warn
from microzone.tables.writing import csv_bytes

FORMAT_VERSION = 1
RECORD_FILE = "survey.json"
_STATE = ".microzone"
_LINKS = [
    *("curve", "figure", "profile", "ensemble", "inversion_figure", "spectrum", "response_figure")
]


class SurveyFolder:
    """Get one from `survey_folder`. A ledger of hashes tells our files from the user's."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._ledger = path / _STATE / "written"
        known = self._ledger.read_text("ascii", "ignore") if self._ledger.exists() else ""
        self._written = set(known.split())
        self._record = _read_record(path / RECORD_FILE)

    def write(self, name: str, content: bytes | str, *, keep_old: bool = False) -> None:
        """A file that we did not write, or that was changed since, is first set aside."""
        content = content.encode() if isinstance(content, str) else content
        path = self.path / name
        old = path.read_bytes() if path.is_file() else None
        self._note(content)
        if old == content:
            return
        if old is not None and (keep_old or _digest(old) not in self._written):
            places = (path.with_name(f"{path.stem}.kept-{n}{path.suffix}") for n in count(1))
            kept = next(place for place in places if not place.exists())
            write_whole(kept, old)
            warn(f"{path} held work that this run would replace. It is kept as {kept.name}.")
        write_whole(path, content)

    def write_table(self, name: str, table: pd.DataFrame, *, keep_old: bool = False) -> None:
        self.write(name, csv_bytes(table), keep_old=keep_old)

    def copy_linked_files(self, table: pd.DataFrame, source: Path) -> None:
        """The curves, profiles and figures that a table in `source` names go with it."""
        for column in table.columns.intersection(_LINKS):
            for name in map(str, table[column].dropna()):
                inside = (source / name).resolve().is_relative_to(source.resolve())
                if inside and (source / name).is_file() and not (self.path / name).exists():
                    self.write(name, (source / name).read_bytes())

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        """A scratch folder for writers that take a path. Its files then come through `write`."""
        with TemporaryDirectory() as scratch:
            draft = Path(scratch, self.path.resolve().name)  # a page is titled by its folder
            draft.mkdir(exist_ok=True)
            yield draft
            for name, content in files_under(draft).items():
                self.write(name, content)

    def _holds(self, name: str, digest: str) -> bool:
        path = self.path / name
        return path.is_file() and _digest(path.read_bytes()) == digest

    def recall(self, key: str) -> dict[str, Any] | None:
        """What `remember` stored, if the files that it named are still as they were."""
        try:
            stored = json.loads((self.path / _STATE / f"{key}.json").read_bytes())
            intact = all(self._holds(name, digest) for name, digest in stored["files"].items())
            return stored["result"] if intact else None
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None  # the work is done again

    def remember(self, key: str, result: Mapping[str, Any], files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            self.write(name, content)
        stored = {"result": result, "files": {name: _digest(data) for name, data in files.items()}}
        write_whole(self.path / _STATE / f"{key}.json", json.dumps(stored).encode())

    def recorded(self, command: str) -> dict[str, Any]:
        return self._record["commands"].get(command, {})

    def record(self, command: str, options: Mapping[str, Any], **facts: Any) -> None:
        """Store how a command ran, and its options as a file that `--config` reads."""
        given = {key: self._portable(value) for key, value in options.items() if value is not None}
        self._record["commands"][command] = {"version": __version__, "options": given, **facts}
        self.write(RECORD_FILE, json.dumps(self._record, indent=2, ensure_ascii=False) + "\n")
        lines = []
        for name, run in self._record["commands"].items():
            lines += [f"[{name}]", *map(_toml_line, run["options"].items()), ""]
        self.write("settings.toml", "\n".join(lines))

    def _portable(self, value: Any) -> Any:
        if isinstance(value, Path):
            try:
                return Path(os.path.relpath(value, self.path)).as_posix()
            except ValueError:  # another drive, on Windows
                return str(value.resolve())
        if isinstance(value, Mapping):
            return [f"{key}={item}" for key, item in value.items()]
        if isinstance(value, list | tuple):
            return [self._portable(item) for item in value]
        return value

    def _note(self, content: bytes) -> None:
        if (digest := _digest(content)) not in self._written:
            self._written.add(digest)
            with self._ledger.open("a", encoding="ascii") as ledger:
                ledger.write(f"\n{digest}")


@contextmanager
def survey_folder(path: str | Path, *, marked: bool = True) -> Iterator[SurveyFolder]:
    """Open an output folder for one command at a time.

    A `marked` folder has a survey.json, and is never searched for recordings.
    """
    path = Path(path)
    try:
        (path / _STATE).mkdir(parents=True, exist_ok=True)
        with FileLock(path / _STATE / "lock", timeout=0):
            folder = SurveyFolder(path)
            if marked and not (path / RECORD_FILE).exists():
                folder.write(RECORD_FILE, json.dumps(_read_record(path / RECORD_FILE)))
            yield folder
    except Timeout:
        raise InputError(
            f"Another run is writing {path}. Wait for it, or use another --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write in {path}: {error}. Check that it is a folder with room, and that no "
            "file in it is open in Excel. Run the command again to go on from here."
        ) from error


def refuse_output_over_input(inputs: Iterable[Path], out: Path, *subfolders: str) -> None:
    """A second run would read the first one's results as input."""
    written = [(out / name).resolve() for name in (".", *subfolders)]
    if any(path.resolve() in written for path in inputs):
        raise InputError(f"{out} holds the input. Give --out a folder of its own.")


def recorded_in(folder: Path, command: str) -> dict[str, Any]:
    """What a command recorded in a survey folder, or nothing."""
    return _read_record(folder / RECORD_FILE)["commands"].get(command, {})


def files_under(folder: Path) -> dict[str, bytes]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _toml_line(option: tuple[str, Any]) -> str:
    # JSON's strings, numbers and lists are also TOML's, but for the spelling of infinity.
    text = json.dumps(option[1], ensure_ascii=False)
    text = text if '"' in text else text.replace("Infinity", "inf")
    return f"{option[0].replace('_', '-')} = {text}"


def _read_record(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {"format_version": FORMAT_VERSION, "commands": {}}
    try:
        record = json.loads(path.read_bytes())
        newer = record["format_version"] > FORMAT_VERSION
        whole = newer or all(
            isinstance(run["options"], dict) for run in record["commands"].values()
        )
    except (ValueError, LookupError, TypeError, AttributeError):
        newer = whole = False
    if newer:
        raise InputError(f"{path} is of a newer format than this Microzone reads. Upgrade it.")
    if not whole:
        raise InputError(f"{path} is damaged or is not ours. Move it away, or use another --out.")
    return record
