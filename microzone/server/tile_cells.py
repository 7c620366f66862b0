"""Which cell of a map lies under each pixel of a Web Mercator tile."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import morecantile
import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer

from microzone.atlas.manifest import Manifest

WEB_MERCATOR_TMS = morecantile.tms.get("WebMercatorQuad")
TILE_PIXELS = 256
_NODES = 17  # a side: a projection is smooth enough to interpolate between so many


class TileCells(NamedTuple):
    pixels: tuple[slice, slice]  # the part of the tile that the map's bounds cover
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    on_grid: NDArray[np.bool_]
    step: int  # the power of two cells that one pixel spans at least


def degrees_at(z: int, x: Any, y: Any) -> tuple[Any, Any]:
    """Latitude and longitude at `x` and `y`, which count tiles and their fractions."""
    return np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y / 2**z)))), x / 2**z * 360 - 180


def tile_cells(manifest: Manifest, z: int, x: int, y: int) -> TileCells | None:
    west, south, east, north = manifest.bounds
    along = (np.arange(TILE_PIXELS) + 0.5) / TILE_PIXELS
    lat, lon = degrees_at(z, x + along, y + along)
    across = np.flatnonzero((lon >= west) & (lon <= east))
    down = np.flatnonzero((lat >= south) & (lat <= north))
    if not len(across) or not len(down):
        return None

    grid = manifest.grid
    eastings, northings = _project(grid.crs, lon[across], lat[down])
    rows = np.floor((grid.north - northings) / grid.cell).astype(np.int32)
    columns = np.floor((eastings - grid.west) / grid.cell).astype(np.int32)
    on_grid = (rows >= 0) & (rows < grid.height) & (columns >= 0) & (columns < grid.width)
    cells_a_pixel = min(_cells_a_pixel(rows[:, 0]), _cells_a_pixel(columns[0]))
    return TileCells(
        (slice(down[0], down[-1] + 1), slice(across[0], across[-1] + 1)),
        rows.clip(0, grid.height - 1),
        columns.clip(0, grid.width - 1),
        on_grid,
        2 ** int(math.log2(max(cells_a_pixel, 1))),
    )


def _cells_a_pixel(line: NDArray[np.int32]) -> float:
    return float(np.ptp(line)) / len(line) if len(line) > 1 else 1.0


def _project(crs: str, lon: NDArray, lat: NDArray) -> tuple[NDArray, NDArray]:
    """Every pair of `lat` and `lon`, as arrays that broadcast to rows × columns."""
    if crs == "EPSG:4326":
        return lon[None, :], lat[:, None]
    (lon_nodes, across), (lat_nodes, down) = _linear_weights(lon), _linear_weights(lat)
    eastings, northings = _projection(crs).transform(*np.meshgrid(lon_nodes, lat_nodes))
    # einsum keeps these small products off the BLAS threads, which requests would fight over.
    return (
        np.einsum("ik,kj->ij", down @ eastings, across.T.copy()),
        np.einsum("ik,kj->ij", down @ northings, across.T.copy()),
    )


def _linear_weights(values: NDArray) -> tuple[NDArray, NDArray]:
    low, high = values.min(), values.max() + 1e-12
    at = (values - low) / (high - low) * (_NODES - 1)
    weights = np.maximum(1 - np.abs(at[:, None] - np.arange(_NODES)), 0)
    return np.linspace(low, high, _NODES), weights


@lru_cache(maxsize=32)
def _projection(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)
