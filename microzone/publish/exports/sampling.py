"""Lattices of points, and a map's values on them.

Every export takes the value of the cell that holds a point, so it agrees with a query there.
"""

import math
import re

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import Manifest
from microzone.errors import InputError
from microzone.geography.grid import METRES_PER_DEGREE, Grid
from microzone.numeric import Array

VS30_LAYERS = ("vs30", "vs30_sigma", "vs30_support")
_DEGREES = "EPSG:4326"
_STRIP_POINTS = 2**18
_DEFAULT_MOST_SITES = 50_000
_LEAST_SPACING_M = 2.0  # OpenQuake rounds positions to about a metre
_ARCSECOND_M = METRES_PER_DEGREE / 3600
_UNITS_M = {"": 1.0, "m": 1.0, "km": 1000.0, "deg": METRES_PER_DEGREE, "arcsec": _ARCSECOND_M}


def sample(folder: MapFolder, lon: Array, lat: Array) -> dict[str, NDArray[np.float32]]:
    """Each single-band layer in the shape of the points, NaN where the map has no data."""
    found, values = folder.cells_at(lat.ravel(), lon.ravel())
    layers = {}
    for name, bands in folder.bands.items():
        if bands.stop - bands.start == 1:
            layers[name] = np.full(lon.shape, np.nan, dtype=np.float32)
            layers[name].flat[found] = values[:, bands.start]
    return layers


def strips(grid: Grid) -> list[tuple[slice, slice]]:
    """Whole rows from north to south, few enough at a time to hold in memory."""
    step = max(_STRIP_POINTS // grid.width, 1)
    return [
        (slice(row, min(row + step, grid.height)), slice(0, grid.width))
        for row in range(0, grid.height, step)
    ]


def own_lattice(manifest: Manifest, spacing_m: float) -> Grid:
    """Points in the map's own system, which fall on cell centres at a multiple of its cell."""
    grid, ratio = manifest.grid, spacing_m / manifest.cell_m
    width, height = (int((cells - 1) / ratio + 1e-9) + 1 for cells in (grid.width, grid.height))
    # The cells left over are shared between the two sides.
    left = int(grid.width - 1 - (width - 1) * ratio + 1e-9) // 2
    top = int(grid.height - 1 - (height - 1) * ratio + 1e-9) // 2
    west = grid.west + (left + (1 - ratio) / 2) * grid.cell
    north = grid.north - (top + (1 - ratio) / 2) * grid.cell
    return Grid(grid.crs, west, north, grid.cell * ratio, width, height)


def degree_lattice(manifest: Manifest, spacing_m: float) -> Grid:
    """Points equally spaced in longitude and latitude, over the whole map."""
    if manifest.grid.crs == _DEGREES:
        return own_lattice(manifest, spacing_m)
    step = spacing_m / METRES_PER_DEGREE
    west, south, east, north = manifest.bounds
    east += 360 * (east < west)
    left, top = math.floor(west / step), math.ceil(north / step)
    width, height = math.ceil(east / step) - left + 1, top - math.floor(south / step) + 1
    return Grid(_DEGREES, (left - 0.5) * step, (top + 0.5) * step, step, width, height)


def site_spacing_m(manifest: Manifest) -> float:
    """Choose the multiple of the map's cell that gives OpenQuake few enough sites."""
    cells = manifest.grid.width * manifest.grid.height
    least = max(math.sqrt(cells / _DEFAULT_MOST_SITES), _LEAST_SPACING_M / manifest.cell_m)
    return math.ceil(least) * manifest.cell_m


def node_spacing_m(manifest: Manifest) -> float:
    """Choose ShakeMap's spacing: the map's cell, in whole arc-seconds if it is projected."""
    if manifest.grid.crs != _DEGREES and manifest.cell_m > _ARCSECOND_M:
        return manifest.cell_m // _ARCSECOND_M * _ARCSECOND_M
    return manifest.cell_m


def read_spacing_m(spacing: str, manifest: Manifest) -> float:
    """Read a distance with its unit. Refuse one that is much finer than the map's cells."""
    parts = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*(m|km|deg|arcsec|)", spacing.strip().lower())
    forms = "Give metres, or a unit: 500, 5km, 0.05deg or 30arcsec."
    if not parts:
        raise InputError(f"--spacing {spacing} is not a distance. {forms}")
    metres = float(parts[1]) * _UNITS_M[parts[2]]
    if metres < max(manifest.cell_m / 2, _LEAST_SPACING_M):
        raise InputError(
            f"--spacing {spacing} is {metres:g} m, too fine for the {manifest.cell_m:.0f} m cells "
            f"of {manifest.region}. {forms}"
        )
    return metres
