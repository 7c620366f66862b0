"""A survey folder: changed by a whole run or not at all, and never over a user's own work.

A run's files wait in `.microzone/waiting` until it has written them all. They are then renamed
into place, which takes no room on the disk.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout
from matplotlib.figure import Figure

from microzone import __version__
from microzone.disk import Ledger, file_digest, file_names, kept_path, write_whole
from microzone.errors import Gravity, InputError, warn
from microzone.figures.canvas import save
from microzone.tables.writing import csv_bytes

FORMAT_VERSION = 1
RECORD_FILE = "survey.json"
STATE = ".microzone"
_LEDGER_FILE = f"{STATE}/written"  # a line a file: its digest, then its name
_OLD_DEMO_LEDGER = f"{STATE}/synthetic-demo.json"
_WAITING = f"{STATE}/waiting"


class SurveyFolder:
    """Get one from `survey_folder`. Nothing that is written or dropped shows until `commit`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.ledger = read_ledger(path)
        self._record = _read_record(path / RECORD_FILE)
        self._written: dict[str, str] = {}  # the digest of each file of this run
        self._to_keep: set[str] = set()
        self._to_drop: set[str] = set()

    def write(self, name: str, content: bytes | str, *, keep_old: bool = False) -> str:
        """Write a file, and give its digest. One that is not ours will first be set aside."""
        content = content.encode() if isinstance(content, str) else content
        digest = self._written[name] = _digest(content)
        if not self._holds(name, digest):
            write_whole(self._waiting(name, digest), content)
        if keep_old:
            self._to_keep.add(name)
        return digest

    def write_table(
        self, name: str, table: pd.DataFrame, *, synthetic: bool = False, keep_old: bool = False
    ) -> str:
        """Write a CSV file, with a column that says so if its data is made up."""
        if synthetic:
            table = table.assign(synthetic=True)
        return self.write(name, csv_bytes(table), keep_old=keep_old)

    def write_figure(self, name: str, figure: Figure, *, synthetic: bool) -> None:
        with self.drafting() as draft:
            save(figure, draft / name, synthetic=synthetic)

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        """A scratch folder for writers that take a path. Its files then come through `write`."""
        with TemporaryDirectory() as scratch:
            draft = Path(scratch, self.path.resolve().name)  # a page is titled by its folder
            draft.mkdir(exist_ok=True)
            yield draft
            for name, content in files_under(draft).items():
                self.write(name, content)

    def drop(self, *names: str) -> None:
        """Delete these files, unless they are the user's or this run writes them."""
        self._to_drop.update(names)

    def drop_matching(self, *patterns: str) -> None:
        """As `drop`, for every file of ours whose name fits a pattern such as `figures/*.png`."""
        for pattern in patterns:
            self.drop(pattern, *(n for n, _ in self.ledger.entries if fnmatchcase(n, pattern)))

    def has_written(self, name: str) -> bool:
        return name in self._written

    def locate(self, name: str) -> Path:
        """Give the path at which a file can be read as this run will leave it."""
        waiting = self._waiting(name, self._written.get(name, ""))
        return waiting if waiting.exists() else self.path / name

    def commit(self) -> None:
        """Put this run's files in place. Whatever can fail is tried before the first is moved."""
        written = self._written
        changed = [name for name in written if not self._holds(name, written[name])]
        users = {name for name in changed if not self.ledger.is_ours(name)}
        for path in (self.path / name for name in changed):
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path.open("ab").close()  # Excel locks what it has open
        self.claim(written)
        for name in changed:
            path = self.path / name
            if path.exists() and (name in users or name in self._to_keep):
                kept = path.rename(kept_path(path))
                warn(
                    f"{path} held work that this run would replace. It is kept as {kept.name}.",
                    Gravity.DROPPED,
                )
            self._waiting(name, written[name]).replace(path)
        for name in self._to_drop - written.keys():
            if self.ledger.is_ours(name):
                (self.path / name).unlink()
        if RECORD_FILE in written:  # a step has ended, so nothing waits to be resumed
            shutil.rmtree(self.path / _WAITING, ignore_errors=True)
        self._written, self._to_keep, self._to_drop = {}, set(), set()

    def claim(self, digests: Mapping[str, str]) -> None:
        """Enter files in the ledger as ours."""
        new = sorted(set(digests.items()) - self.ledger.entries)
        with (self.path / _LEDGER_FILE).open("a", encoding="utf-8", errors="replace") as ledger:
            ledger.writelines(f"\n{digest} {name}" for name, digest in new)
        self.ledger.entries.update(new)

    def recall(self, key: str) -> dict[str, Any] | None:
        """Give what `remember` stored, if its files are whole. They become this run's."""
        try:
            stored = json.loads((self.path / STATE / f"{key}.json").read_bytes())
            for name, digest in stored["files"].items():
                if not (self._waiting(name, digest).exists() or self._holds(name, digest)):
                    return None
            self._written |= stored["files"]
            return stored["result"]
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None  # the work is done again

    def adopt(self, key: str, others: Iterable["SurveyFolder"]) -> dict[str, Any] | None:
        """As `recall`, from other folders, whose files are copied."""
        for other in others:
            other._written = {}
            if result := other.recall(key):
                files = {name: other.locate(name).read_bytes() for name in other._written}
                self.remember(key, result, files)
                return result
        return None

    def remember(self, key: str, result: Mapping[str, Any], files: Mapping[str, bytes]) -> None:
        """Store one task's result and files, so that a run which stops can go on from there."""
        digests = {name: self.write(name, content) for name, content in files.items()}
        stored = {"result": result, "files": digests}
        write_whole(self.path / STATE / f"{key}.json", json.dumps(stored).encode())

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

    def _holds(self, name: str, digest: str) -> bool:
        path = self.path / name
        return path.is_file() and file_digest(path) == digest

    def _waiting(self, name: str, digest: str) -> Path:
        return self.path / _WAITING / _digest(f"{digest} {name}".encode(errors="replace"))[:32]


@contextmanager
def survey_folder(path: str | Path, *, marked: bool = True) -> Iterator[SurveyFolder]:
    """Open an output folder for one command at a time, and commit if the block succeeds.

    A `marked` folder has a survey.json, and is never searched for recordings.
    """
    path = Path(path)
    try:
        (path / STATE).mkdir(parents=True, exist_ok=True)
        with FileLock(path / STATE / "lock", timeout=0):
            folder = SurveyFolder(path)
            if marked and not (path / RECORD_FILE).exists():
                folder.write(RECORD_FILE, json.dumps(_read_record(path / RECORD_FILE)))
                folder.commit()
            yield folder
            folder.commit()
    except Timeout:
        raise InputError(
            f"Another run is writing {path}. Wait for it, or use another --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write in {path}: {error}. Check that it is a folder with room, and that no "
            "file in it is open in Excel. Run the command again to go on from here."
        ) from error


def readable_surveys(paths: Iterable[Path]) -> list[SurveyFolder]:
    """Open, only to be read, those of some survey folders that are there and whole."""
    folders = []
    for path in filter(Path.is_dir, paths):
        with suppress(InputError):
            folders.append(SurveyFolder(path))
    return folders


def read_ledger(path: Path) -> Ledger:
    """Read which files of a survey or a demo are ours, as any release recorded it."""
    entries = []
    with suppress(OSError):
        for line in (path / _LEDGER_FILE).read_text("utf-8", "replace").split("\n"):
            digest, _, name = line.partition(" ")
            entries.append((name, digest))
    with suppress(OSError, ValueError, AttributeError):
        entries += json.loads((path / _OLD_DEMO_LEDGER).read_bytes()).items()
    return Ledger(path, entries)


def refuse_output_over_input(inputs: Iterable[Path], out: Path, *subfolders: str) -> None:
    """Raise if `out` holds the input: a second run would read the first one's results."""
    written = [(out / name).resolve() for name in (".", *subfolders)]
    if any(path.resolve() in written for path in inputs):
        raise InputError(f"{out} holds the input. Give --out a folder of its own.")


def recorded_in(folder: Path, command: str) -> dict[str, Any]:
    """Give what a command recorded in a survey folder, or nothing."""
    return _read_record(folder / RECORD_FILE)["commands"].get(command, {})


def files_under(folder: Path) -> dict[str, bytes]:
    """Read every file in a folder, by its relative path."""
    return {name: (folder / name).read_bytes() for name in file_names(folder)}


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
