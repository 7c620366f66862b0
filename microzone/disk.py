"""Files that are replaced whole, told from the user's own, and opened by any C library."""

import errno
import glob
import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory, gettempdir

from microzone.errors import InputError

_PARTIAL = re.compile(r"\.[0-9a-f]{16}\.partial")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Unless long paths are switched on, Windows takes 259 characters for a file and 247 for a folder.
_LONGEST_PATH = 247 if os.name == "nt" else None


class Ledger:
    """The name and SHA-256 of each file that we wrote in a folder. Any other is the user's.

    Earlier survey folders kept no names: an entry with an empty name holds for any.
    """

    def __init__(self, folder: Path, entries: Iterable[tuple[str, str]] = ()) -> None:
        self.folder = folder
        self.entries = set(entries)

    def is_ours(self, name: str) -> bool:
        """Whether we wrote the file and nobody has changed it, or it is half written by us."""
        path = self.folder / name
        if path.is_symlink() or not path.is_file():
            return False
        if _PARTIAL.fullmatch(path.name):
            return True
        digest = file_digest(path)
        return (name, digest) in self.entries or ("", digest) in self.entries


def file_digest(path: Path) -> str:
    """Give the SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_names(folder: Path) -> list[str]:
    """List everything but folders, as relative paths. A link to a folder is not followed."""
    return sorted(
        Path(root, name).relative_to(folder).as_posix()
        for root, folders, files in os.walk(folder)
        for name in (*files, *(name for name in folders if Path(root, name).is_symlink()))
    )


def kept_path(path: Path) -> Path:
    """Give a free name for a user's file that has to make way, such as `stations.kept-1.csv`."""
    places = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(place for place in places if not os.path.lexists(place))


def stop_if_disk_full(error: BaseException | None) -> None:
    """Raise if a full disk lies behind `error`, which is then no fault of one station or file."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            raise InputError(
                f"A file cannot be written ({error.strerror}). Make room on the disk of the "
                f"results and in {gettempdir()}, and run it again. Earlier results are unchanged."
            ) from error
        error = error.__cause__ or error.__context__


def explained(error: BaseException, message: str) -> str:
    """Give an error's message, with the remedy if a path too long for Windows may lie behind it."""
    cause: BaseException | None = error
    while _LONGEST_PATH and cause is not None:
        names = (cause.filename, cause.filename2) if isinstance(cause, OSError) else ()
        length = max((len(str(Path(str(name)).absolute())) for name in names if name), default=0)
        if length > _LONGEST_PATH:
            return (
                f"{message} The path has {length} characters, which may be too many for Windows. "
                r"Move the folder to a short one, such as D:\study."
            )
        cause = cause.__cause__ or cause.__context__
    return message


@contextmanager
def replacing(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Give a stand-in for each path. None takes its place until all are written."""
    partials = [path.parent / f".{token_hex(8)}.partial" for path in paths]
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path.open("ab").close()  # find a locked file before any other is replaced
        yield partials
        for partial in partials:
            with partial.open("ab") as stream:
                os.fsync(stream.fileno())
        for partial, path in zip(partials, paths, strict=True):
            partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{', '.join(map(str, paths))} cannot be written ({error.strerror or error}). Check "
            "the folder and the free space, and close any program that has the files open."
        ) from error
    finally:
        for partial in partials:
            with suppress(OSError):
                partial.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file whole, or not at all."""
    with replacing([path]) as (partial,):
        partial.write_bytes(content)


@contextmanager
def ascii_path(path: Path, *, writing: bool = False) -> Iterator[Path]:
    """The file under a path of ASCII alone: to read, or to write and have moved to `path`.

    On Windows netCDF, HDF5 and the GCF decoder of ObsPy 1.4 open no other. The detour is taken on
    every system, so that it is tested on every system.
    """
    scratch = None if str(path.absolute()).isascii() else _ascii_scratch()
    if scratch is None:
        yield path
        return
    with scratch as folder:
        stand_in = Path(folder, f"file{path.suffix}" if path.suffix.isascii() else "file")
        # A sidecar, such as x.nc.aux.xml, comes with its file.
        for source in () if writing else (path, *path.parent.glob(glob.escape(path.name) + ".*")):
            twin = Path(f"{stand_in}{source.name.removeprefix(path.name)}")
            try:
                twin.hardlink_to(source.resolve())
            except OSError:
                if source.is_file():
                    shutil.copyfile(source, twin)
        yield stand_in
        if writing:
            shutil.copyfile(stand_in, path)  # a move would bring the scratch folder's permissions


@contextmanager
def ogr_folder(folder: Path) -> Iterator[Path]:
    """The folder by way of a link, where pyogrio would take a "!" for the end of an archive's name.

    It does not in a Windows path, which starts with a drive.
    """
    if "!" not in str(folder) or folder.drive:
        yield folder
        return
    with TemporaryDirectory() as scratch:
        (link := Path(scratch, "folder")).symlink_to(folder.resolve())
        yield link


@contextmanager
def ogr_file(path: Path) -> Iterator[Path]:
    """As `ogr_folder`, for a file to read and those of the same name, such as a Shapefile's."""
    path = path.resolve()
    if "!" not in str(path) or path.drive:
        yield path
        return
    with TemporaryDirectory() as scratch:
        for part in path.parent.iterdir():
            if part.stem == path.stem:
                Path(scratch, part.name.replace("!", "_")).symlink_to(part)
        yield Path(scratch, path.name.replace("!", "_"))


def _ascii_scratch() -> TemporaryDirectory[str] | None:
    """The usual place lies in the user's own folder, whose name may be Persian too."""
    shared = (os.environ.get(name) for name in ("PUBLIC", "PROGRAMDATA"))
    for parent in (gettempdir(), *shared):
        if parent and parent.isascii():
            with suppress(OSError):
                return TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)
    return None
