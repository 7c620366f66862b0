"""A tile of the shaded relief: black, and the more opaque the deeper the shade."""

from collections.abc import Sequence

import numpy as np
import rasterio
from morecantile import Tile
from rasterio.enums import Resampling
from rasterio.transform import from_bounds
from rasterio.vrt import WarpedVRT

from microzone.atlas.cache import BlockCache
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import RELIEF_FILE
from microzone.figures.colours import Shades, png
from microzone.server.tile_cells import TILE_PIXELS, WEB_MERCATOR_TMS
from microzone.server.tile_images import empty_tile

# The hillshade is the palette's index: 0 is no data, and 255 is flat ground.
_PALETTE = bytes(4) + b"".join(bytes((0, 0, 0, 255 - light)) for light in range(1, 256))
_warped = BlockCache(16 * 2**20)


def has_relief(folder: MapFolder) -> bool:
    return (folder.path / RELIEF_FILE).is_file()


def draw_relief(
    folder: MapFolder, z: int, x: int, y: int, among: Sequence[MapFolder] = ()
) -> bytes:
    """With `among`, every map in order, it is clear under a finer map's: none is shaded twice."""
    light = _hillshade(folder, z, x, y)
    if light is None:
        return empty_tile()
    for finer in filter(has_relief, among[: among.index(folder)] if folder in among else ()):
        if (covering := _hillshade(finer, z, x, y)) is not None:
            light = light * (covering == 0)
    return png(light, _PALETTE)


def _hillshade(folder: MapFolder, z: int, x: int, y: int) -> Shades | None:
    west, south, east, north = folder.manifest.bounds
    box = WEB_MERCATOR_TMS.bounds(Tile(x, y, z))
    if box.right <= west or box.left >= east or box.top <= south or box.bottom >= north:
        return None
    return _warped.get((folder.path, folder.stamp, z, x, y), lambda: _warp(folder, z, x, y))


def _warp(folder: MapFolder, z: int, x: int, y: int) -> Shades:
    place = from_bounds(*WEB_MERCATOR_TMS.xy_bounds(Tile(x, y, z)), TILE_PIXELS, TILE_PIXELS)
    with (
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
        folder.same_build(RELIEF_FILE),
        rasterio.open(folder.path / RELIEF_FILE, driver="GTiff") as raster,
        WarpedVRT(
            raster,
            crs="EPSG:3857",
            transform=place,
            width=TILE_PIXELS,
            height=TILE_PIXELS,
            src_nodata=0,
            nodata=0,
            resampling=Resampling.cubic,
        ) as tile,
    ):
        return np.asarray(tile.read(1), dtype=np.uint8)
