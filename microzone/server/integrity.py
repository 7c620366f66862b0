"""Whether a map's files are still the ones that its build wrote."""

from functools import lru_cache
from pathlib import Path

from microzone.atlas import Atlas
from microzone.atlas.folder import MapFolder, RebuiltError
from microzone.atlas.manifest import damaged
from microzone.disk import file_digest
from microzone.errors import MapFolderError
from microzone.messages import Notice


def check_whole(folder: MapFolder, name: str) -> None:
    """Raise if a file differs from the manifest's record of it. A file with none passes."""
    path, written = folder.path / name, folder.manifest.files.get(name, {}).get("sha256")
    if not written:
        return
    with folder.same_build(name):
        folder.check_size(name)
        status = path.stat()
        if _digest(path, status.st_ino, status.st_mtime_ns, status.st_ctime_ns) != written:
            raise damaged(folder.path, Notice("damage_changed", file=name))


def public_files_whole(folder: MapFolder) -> None:
    """Raise for the first of a map's public files that is not whole."""
    for name in folder.manifest.files:
        if not name.startswith("."):
            check_whole(folder, name)


def troubles(atlas: Atlas) -> list[MapFolderError]:
    """Give one error for each map that cannot answer, and then for each with a damaged file."""
    found = list(atlas.damage.values())
    for folder in atlas.folders.values():
        try:
            public_files_whole(folder)
        except RebuiltError:
            continue  # the next request opens its successor
        except MapFolderError as error:
            found.append(error)
    return found


@lru_cache(maxsize=2**16)
def _digest(path: Path, *version: int) -> str:
    """A file is read once, and again only when `version` says that it was written to."""
    return file_digest(path)
