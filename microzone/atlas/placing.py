"""Put a new map or study in place, so that an interruption at any moment loses nothing.

The map is built in `.<name>.staging`. The old one is renamed `.<name>.previous`, the new one takes
its place, and the old one is cleared away. No portable call swaps two folders at once, so between
the two renames readers use `.<name>.previous`. The next build finishes whatever was cut short.
"""

import errno
import os
import re
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from microzone.atlas.manifest import MANIFEST_FILE, Manifest, NewerFormatError
from microzone.disk import Ledger, file_digest, file_names, kept_path
from microzone.errors import Gravity, MapFolderError, MicrozoneError, warn

_PREVIOUS_SUFFIX = ".previous"
_FULL_DISK_BYTES = 4 * 2**20

# On Windows a folder cannot be renamed while a reader or a virus scanner has a file in it open.
_OPEN_FILES_HOLD_FOLDERS = os.name == "nt"
_RENAME_PATIENCE_S = 10.0
# SQLite's leftovers would corrupt the new file, but may hold a user's edits: they are set aside.
_COMPANION_ENDINGS = ("-wal", "-shm", "-journal")
# A GIS derives statistics, overviews and indexes from a file, and would show them for the next.
_SIDECAR = re.compile(r"(.+?)(?:\.aux\.xml|\.ovr|\.ovr\.aux\.xml|\.vat\.dbf|\.vat\.cpg)")
_INDEX_SUFFIXES = (".qix", ".sbn", ".sbx")  # of a Shapefile


class OpenFileError(PermissionError):
    """Another program has a file open, so its folder cannot be replaced."""


class FolderKind(NamedTuple):
    """A folder that is replaced whole. Its file `mark` tells our files from the user's."""

    noun: str
    mark: str
    ledger: Callable[[Path], Ledger]
    error: type[MicrozoneError]


def _map_ledger(folder: Path) -> Ledger:
    if (manifest := _own_manifest(folder)) is None:
        return Ledger(folder)
    entries = [(name, record.get("sha256", "")) for name, record in manifest.files.items()]
    return Ledger(folder, [*entries, (MANIFEST_FILE, file_digest(folder / MANIFEST_FILE))])


_MAP = FolderKind("map", MANIFEST_FILE, _map_ledger, MapFolderError)


def previous_of(target: Path) -> Path:
    """Where the last whole map is while `target` is missing."""
    return target.parent / f".{target.name}{_PREVIOUS_SUFFIX}"


def target_of(folder: Path) -> Path:
    """The inverse of `previous_of`; any other folder is its own target."""
    if folder.name.startswith(".") and folder.name.endswith(_PREVIOUS_SUFFIX):
        return folder.parent / folder.name[1:].removesuffix(_PREVIOUS_SUFFIX)
    return folder


@contextmanager
def staged_folder(target: Path) -> Iterator[Path]:
    """Give an empty folder to build in, which replaces `target` if the block succeeds.

    The block must write `manifest.json`. Files in `target` that the last build did not write, or
    that have been changed since, are kept. A second build into the same target waits its turn.
    """
    with held_folder(target) as target:
        _own_manifest(target)  # a newer format is refused before the work, not after it
        refuse_open_files(target)
        staging = _staging_of(target)
        staging.mkdir()
        try:
            yield staging
            _place(staging, target)
        except Exception as error:
            # netCDF and GDAL each have their own way to say that the disk is full.
            if shutil.disk_usage(target.parent).free < _FULL_DISK_BYTES:
                raise OSError(errno.ENOSPC, "The disk is full") from error
            raise
        finally:
            shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def held_folder(target: Path, kind: FolderKind = _MAP) -> Iterator[Path]:
    """Keep other writers from a folder, and first finish whatever one of them left undone.

    An update holds it from reading the old map to placing the new. A thread may hold it twice.
    """
    try:
        target = Path(target).resolve()
        if target.exists() and not target.is_dir():
            raise kind.error(f"{target} is a file. Choose another name or output folder.")
        target.parent.mkdir(parents=True, exist_ok=True)
        with _sole_builder(target):
            _finish_interrupted(target, _staging_of(target), kind)
            yield target
    except OpenFileError as error:
        raise kind.error(
            f"{error} is open in another program, such as Excel, Word or QGIS. Close it, and run "
            "this again. What was there is still whole."
        ) from error
    except OSError as error:
        raise kind.error(
            f"Cannot write the {kind.noun} {target}: {error}. What was there is still whole. Check "
            "that the disk has room, that you may write there, and that no program has it open."
        ) from error


def _staging_of(target: Path) -> Path:
    return target.parent / f".{target.name}.staging"


def refuse_open_files(target: Path) -> None:
    """Raise if an open file would keep a held folder from being replaced, and name it."""
    if not _OPEN_FILES_HOLD_FOLDERS:
        return
    for path in (target / name for name in file_names(target)):
        try:
            _rename(path, path)  # it changes nothing, and is refused as any rename would be
        except PermissionError as error:
            raise OpenFileError(str(path)) from error
        except FileNotFoundError:  # a program's lock file, which has gone meanwhile
            continue


def refuse_synthetic_over_real(target: Path) -> None:
    """Raise if `target` holds a map that is not known to be synthetic."""
    if not (target / MANIFEST_FILE).exists():
        return
    old = _own_manifest(target)
    if old is None or not old.synthetic:
        raise MapFolderError(
            f"A synthetic map may not replace the real map in {target}. "
            "Give it another --name or --out."
        )


@contextmanager
def _sole_builder(target: Path) -> Iterator[None]:
    """The system frees the lock when its holder dies, so it is never stale."""
    from filelock import FileLock, Timeout  # slow to import, and a query does not need it

    lock = FileLock(target.parent / f".{target.name}.lock", is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        warn(f"Another build is writing {target}. Waiting for it to finish.", Gravity.WAITING)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _finish_interrupted(target: Path, staging: Path, kind: FolderKind) -> None:
    if staging.exists():
        shutil.rmtree(staging)
    previous = previous_of(target)
    if previous.exists():
        if target.exists():
            _clear_away(previous, target, kind)
        else:
            _rename(previous, target)


def _place(staging: Path, target: Path) -> None:
    manifest = Manifest.read(staging)
    if manifest.synthetic:
        refuse_synthetic_over_real(target)
    manifest.files = {
        name: {"bytes": (staging / name).stat().st_size, "sha256": file_digest(staging / name)}
        for name in file_names(staging)
        if name != MANIFEST_FILE
    }
    manifest.write(staging)
    was_there, old = target.exists(), _own_manifest(target)
    put_in_place(staging, target, _MAP)
    if was_there:
        _warn_of_old_reports(target, old, manifest)


def put_in_place(staging: Path, target: Path, kind: FolderKind) -> None:
    """Let a whole folder replace a held one, whose user's files it takes over."""
    refuse_open_files(target)
    for name in file_names(staging):
        with (staging / name).open("rb+") as file:
            os.fsync(file.fileno())
    if not target.exists():
        _rename(staging, target)
        return

    _link_users_files(target, staging, kind)
    previous = previous_of(target)
    _rename(target, previous)
    try:
        _rename(staging, target)
    except BaseException:
        with suppress(OSError):
            previous.rename(target)
        raise
    try:
        _clear_away(previous, target, kind)
    except OSError as error:
        warn(
            f"{target} is in place, but {previous} could not be cleared away ({error}). It may "
            f"hold files of yours, which the next build will move to {target}."
        )


def _warn_of_old_reports(target: Path, old: Manifest | None, new: Manifest) -> None:
    rasters = [name for name in new.files if name.endswith(".tif")]
    same_build = (
        old is not None
        and old.created == new.created
        and all(old.files.get(name) == new.files[name] for name in rasters)
    )
    if same_build:  # only marks were added
        return
    documents = [name for name in file_names(target) if name.endswith(".docx")]
    if documents := [name for name in documents if name not in new.files]:
        warn(
            f"Any report of the earlier map is now out of date: {', '.join(documents)}, in "
            f"{target}. Write it again with `microzone report`.",
            Gravity.UNSAFE,
        )


def _link_users_files(target: Path, staging: Path, kind: FolderKind) -> None:
    """Where the disk has hard links, the user's files never leave the target, even briefly."""
    ledger = kind.ledger(target)
    old, new = _names_in(ledger), _names_in(kind.ledger(staging))
    for name in file_names(target):
        source = target / name
        left = _is_sidecar(name, old, new) or _is_companion(name, new) or source.is_symlink()
        if not (left or ledger.is_ours(name)):
            with suppress(OSError):  # then it is moved after the swap
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                if source.stat().st_mode & stat.S_IWUSR:  # Windows deletes no read-only name
                    os.link(source, staging / name)


def _clear_away(previous: Path, target: Path, kind: FolderKind) -> None:
    """Delete our own files, and move all else to the target. Safe to run again if cut short."""
    ledger = kind.ledger(previous)
    old, new = _names_in(ledger), _names_in(kind.ledger(target))
    folders = [Path(root).relative_to(previous) for root, _, _ in os.walk(previous)]
    own_folders = {parent for name in old for parent in Path(name).parents}
    for folder in folders:
        if folder not in own_folders and not os.path.lexists(target / folder):
            with suppress(NotADirectoryError):
                (target / folder).mkdir(parents=True)
    # The mark goes last: it alone tells our files from the user's.
    for name in sorted(file_names(previous), key=lambda name: name == kind.mark):
        source = previous / name
        ours = ledger.is_ours(name) or _is_sidecar(name, old, new)
        if ours or _is_duplicate(source, target / name):
            source.unlink()
            continue
        home = _free_place(target, name, set_aside=_is_companion(name, new))
        home.parent.mkdir(parents=True, exist_ok=True)
        source.rename(home)
        if home != target / name:
            warn(
                f"{target / name} was changed or added since the last build. It is kept as {home}.",
                Gravity.DROPPED,
            )
    for folder in reversed(folders):
        (previous / folder).rmdir()


def _free_place(target: Path, name: str, *, set_aside: bool) -> Path:
    home = target / name
    if any(parent.is_file() for parent in home.parents):
        home = target / name.replace("/", "_")
    return kept_path(home) if set_aside or os.path.lexists(home) else home


def _own_manifest(folder: Path) -> Manifest | None:
    """None for a missing or damaged manifest: then no file in the folder counts as ours."""
    try:
        return Manifest.read(folder)
    except NewerFormatError:
        raise
    except MapFolderError:
        return None


def _names_in(ledger: Ledger) -> set[str]:
    return {name for name, _ in ledger.entries}


def _is_companion(name: str, ours: set[str]) -> bool:
    return any(
        name.endswith(ending) and name.removesuffix(ending) in ours for ending in _COMPANION_ENDINGS
    )


def _is_sidecar(name: str, old: set[str], new: set[str]) -> bool:
    """Whether a GIS made it from a file that a build wrote, or that the new one replaces."""
    stem, suffix = name[:-4], name[-4:]
    match = _SIDECAR.fullmatch(name)
    owner = f"{stem}.shp" if suffix in _INDEX_SUFFIXES else match and match[1]
    return owner in old or owner in new


def _is_duplicate(source: Path, other: Path) -> bool:
    if source.is_symlink() or other.is_symlink() or not (source.is_file() and other.is_file()):
        return False
    return source.samefile(other) or file_digest(source) == file_digest(other)


def _rename(source: Path, destination: Path) -> None:
    deadline = time.monotonic() + _RENAME_PATIENCE_S
    while True:
        try:
            source.rename(destination)
            return
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.02)
