"""Find the map folders in a place and open them, keeping note of each that is damaged."""

from pathlib import Path
from typing import NamedTuple

from microzone.atlas.cache import BlockCache
from microzone.atlas.folder import MapFolder, RebuiltError, stamp_of
from microzone.atlas.layers import LAYERS, QUANTITIES
from microzone.atlas.manifest import MANIFEST_FILE, WordedFolderError, damaged
from microzone.atlas.placing import previous_of, target_of
from microzone.errors import MapFolderError
from microzone.messages import Notice

Folders = tuple[MapFolder, ...]


class Opened(NamedTuple):
    """The sound maps in answering order, and why each other folder cannot answer, by name."""

    folders: Folders
    damage: dict[str, MapFolderError]


def open_folders(root: Path, held: Folders, cache: BlockCache, verified: bool) -> Opened:
    """Open the maps in `root`, reusing those in `held` that are still the same build."""
    try:
        paths = _find_folders(root)
    except OSError as error:
        return Opened((), {root.name: MapFolderError(f"Cannot read {root}: {error.strerror}.")})
    except MapFolderError as error:
        return Opened((), {root.name: error})
    known = {(folder.path, folder.stamp): folder for folder in held}
    folders, damage = [], {}
    for path in paths:
        try:
            folders.append(_open_folder(path, known.get((path, stamp_of(path))), cache, verified))
        except RebuiltError:
            raise
        except MapFolderError as error:
            damage[target_of(path).name] = error
    folders.sort(key=lambda folder: str(folder.manifest.created), reverse=True)
    folders.sort(key=lambda folder: (folder.manifest.synthetic, folder.manifest.cell_m))
    return Opened(tuple(folders), damage)


def _open_folder(
    path: Path, known: MapFolder | None, cache: BlockCache, verified: bool
) -> MapFolder:
    if known:
        known.check_files()
        return known
    if _is_headless(path) and not _whole_map(target_of(path)):
        raise damaged(path, Notice("damage_missing", file=MANIFEST_FILE))
    return MapFolder(path, cache, verified)


def _whole_map(target: Path) -> Path | None:
    # The target is tried again in case a swap ended between the first two looks.
    places = (target, previous_of(target.resolve()), target)
    return next((place for place in places if (place / MANIFEST_FILE).is_file()), None)


def _find_folders(root: Path) -> list[Path]:
    if single := _whole_map(root):
        return [single]
    if root.is_file():
        raise MapFolderError(f"{root} is a file. Name the folder that holds the maps.")
    names = {target_of(entry).name for entry in root.iterdir()} if root.is_dir() else set()
    found = []
    for target in (root / name for name in sorted(names) if not name.startswith(".")):
        if folder := _whole_map(target):
            found.append(folder)
        elif _is_headless(target):
            found.append(target)
    if found:
        return found
    if _is_headless(root):
        return [root]
    raise WordedFolderError(Notice("maps_absent", folder=str(root)))


def _is_headless(folder: Path) -> bool:
    """A map that lost its manifest. Passing over it would let a coarser map answer in silence."""
    supports = (folder / LAYERS[f"{name}_support"].file for name in QUANTITIES)
    return stamp_of(folder) is None and any(file.is_file() for file in supports)
