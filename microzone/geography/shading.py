"""Shaded relief over a map's box. It is for finding one's way, and no estimate uses it."""

import math
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.warp import Resampling

from microzone.geography.grid import Grid
from microzone.geography.terrain import Terrain
from microzone.numeric import Array

_MOST_CELLS = 1400  # a side
_DARKEST = 0.55  # of full light, so that the colours under a shadow can still be read
_STEPS = 4  # of 255: finer shades cannot be seen, and double the file


def hillshade(elevation_m: Array, width_m: Array | float, height_m: float) -> NDArray[np.uint8]:
    """Light from the north-west, 45° up: 255 on flat or lit ground, and 0 where there is none.

    Lambert's law, over the light on level ground: (1 + (dz/dx - dz/dy)/√2) / √(1 + |∇z|²).
    """
    southward, eastward = np.gradient(elevation_m)
    east, north = eastward / width_m, -southward / height_m
    light = (1 + (east - north) / math.sqrt(2)) / np.sqrt(1 + east**2 + north**2)
    shade = 255 * (1 - _DARKEST) * (1 - light.clip(0, 1))
    return np.nan_to_num(255 - _STEPS * np.rint(shade / _STEPS)).astype(np.uint8)


def write_relief(path: Path, grid: Grid, terrain: Terrain, **tags: str) -> None:
    """Write nothing where the elevation model does not reach the map."""
    step = max(1.0, max(grid.width, grid.height) / _MOST_CELLS)
    height, width = (max(math.ceil(cells / step), 2) for cells in (grid.height, grid.width))
    wide, high = grid.width / width, grid.height / height  # in the grid's cells
    transform = Affine(wide * grid.cell, 0, grid.west, 0, -high * grid.cell, grid.north)
    heights_m = terrain.file.heights_m(
        grid.crs, transform, (height, width), Resampling.cubic_spline
    )
    width_m: Array | float = grid.cell_m * wide
    if CRS(grid.crs).is_geographic:
        lat = grid.north + transform.e * (np.arange(height)[:, None] + 0.5)
        width_m = width_m * np.cos(np.radians(lat))
    # Coarse cells flatten slopes, so they are steepened to read alike at any scale.
    coarsest_m = max(grid.cell_m * high, 1000 * terrain.cell_km.max())
    stretch = np.clip(np.sqrt(coarsest_m / 100), 1, 4)
    shade = hillshade(stretch * heights_m, width_m, grid.cell_m * high)
    if not shade.any():
        return
    path.parent.mkdir(exist_ok=True)
    layout = {"width": width, "height": height, "count": 1, "dtype": "uint8", "nodata": 0}
    with rasterio.open(
        path, "w", driver="COG", crs=grid.crs, transform=transform, compress="deflate", **layout
    ) as tif:
        tif.write(shade, 1)
        tif.set_band_description(1, "Shaded relief")
        tif.update_tags(title="Shaded relief, for orientation only", **tags)
