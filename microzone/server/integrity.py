"""Whether a map's files are still the ones that its build wrote."""

from microzone.atlas import Atlas
from microzone.atlas.folder import MapFolder, RebuiltError
from microzone.errors import MapFolderError


class VerifiedAtlas(Atlas):
    """Maps to be served: one with a raster that fails its checksum is damaged."""

    _verified = True


def public_files_whole(folder: MapFolder) -> None:
    """Raise for the first of a map's public files that is not whole."""
    for name in folder.manifest.files:
        if not name.startswith("."):
            folder.check_whole(name)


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
