"""Slope and relief at 30″, the scale at which they have been related to Vs30."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from operator import itemgetter
from pathlib import Path

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike
from rasterio.warp import Resampling
from scipy.ndimage import convolve

from microzone.errors import InputError, warn
from microzone.geography.bundled import data_path
from microzone.geography.elevation import ElevationFile
from microzone.geography.positions import as_degrees, metres_per_degree
from microzone.geography.rasters import TILE_CELLS, sample_tiles
from microzone.geography.relief import lowest_within, smoothed
from microzone.numeric import Array

CELLS_PER_DEGREE = 120
_WORLD_SHAPE = (180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE)
_CELL_KM = 0.927
_EDGE_CELLS = 2  # How far a slope is carried into cells that the file covers in part.
_SMOOTHING_KM = 1
_RELIEF_RADII_KM = (2, 10)
# Added before the logarithm, so that the elevation's own noise does not speckle a plain.
_SLOPE_FLOOR, _HEIGHT_FLOOR_M = 0.003, 10
_RIM_ROWS = math.ceil(max(_RELIEF_RADII_KM) / _CELL_KM) + 2
_MOST_LATITUDE = 80  # Beyond it, cells count as no narrower.


class Terrain:
    """Elevation on the world's 30″ lattice, read only where it is asked for."""

    def __init__(self, file: ElevationFile) -> None:
        self.file = file
        self._surface = lru_cache(maxsize=128)(self._read_surface)
        self._features = lru_cache(maxsize=128)(self._compute_features)
        self.cell_km = file.cell_km
        self._coarse = bool(self.cell_km.max() > 1.1 * _CELL_KM)

    @classmethod
    @cache
    def bundled(cls) -> "Terrain":
        """NOAA GLOBE over Iran, without its seams. The sea and land below it read a flat 0 m."""
        return cls(ElevationFile(data_path("iran_elevation.tif"), trusted=True))

    @classmethod
    def from_file(cls, path: str | Path) -> "Terrain":
        """A user's elevation model in any CRS, in metres unless the file says feet."""
        file = ElevationFile(path)
        terrain = cls(file)
        extent_km = terrain.cell_km * (file.height, file.width)
        if not extent_km.min() >= 3 * _CELL_KM:
            raise InputError(
                f"{path} covers {extent_km[1]:.2g} by {extent_km[0]:.2g} km, too little for a "
                "slope at 30″. Give an elevation model at least 3 km a side."
            )
        file.check_heights()
        if terrain._coarse:
            warn(
                f"{path} has cells of {terrain.cell_km.max():.1f} km, coarser than the 30″ "
                "(0.9 km) that the slope relation needs. Slopes, and Vs30 from them, will read low."
            )
        return terrain

    def forget(self) -> None:
        """Free the tiles that have been worked out."""
        self._surface.cache_clear()
        self._features.cache_clear()

    def slope(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """The steepest gradient in m/m, bilinear between cells; NaN where there is no elevation."""
        return _sample(lon, lat, lambda top, left: _without_rim(self._surface(top, left)[1]))

    def height_m(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """The mean height of each 30″ cell, bilinear between cells; NaN where there is none."""
        return _sample(lon, lat, lambda top, left: _without_rim(self._surface(top, left)[0]))

    def features(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """Three measures of the terrain along a new last axis; NaN where there is no elevation.

        They are ln(0.003 + the slope smoothed by a 1 km Gaussian), and ln(10 m + the height above
        the lowest ground) within 2 km and within 10 km. Only ground that the file holds counts,
        and heights start at sea level, so that a sea floor does not make a hill of the shore.
        """
        picks = map(itemgetter, ((..., index) for index in range(1 + len(_RELIEF_RADII_KM))))
        return np.stack([self.sample(pick, lon, lat) for pick in picks], axis=-1)

    def sample(
        self, of_features: Callable[[Array], Array], lon: ArrayLike, lat: ArrayLike
    ) -> Array:
        """One value made from each cell's `features`, bilinear between cells."""
        return _sample(lon, lat, lambda top, left: of_features(self._features(top, left)))

    def _compute_features(self, top: int, left: int) -> Array:
        elevation_m, slope = self._surface(top, left)
        if np.isnan(slope).all():
            return np.full((TILE_CELLS + 2, TILE_CELLS + 2, 3), np.nan, np.float32)
        cell_km = _widths_km(top), _CELL_KM
        dry_m = np.maximum(elevation_m, 0)
        measures = [_SLOPE_FLOOR + smoothed(slope, _SMOOTHING_KM, *cell_km)] + [
            _HEIGHT_FLOOR_M + dry_m - lowest_within(dry_m, radius_km, *cell_km)
            for radius_km in _RELIEF_RADII_KM
        ]
        features = np.log([_without_rim(measure) for measure in measures])
        features[:, np.isnan(features).any(axis=0)] = np.nan
        return np.moveaxis(features, 0, -1)

    def _read_surface(self, top: int, left: int) -> tuple[Array, Array]:
        """Elevation and slope of a tile, with a rim as wide as its features reach."""
        rim_columns = math.ceil(max(_RELIEF_RADII_KM) / _widths_km(top).min()) + 2
        rows, columns = (np.arange(-rim, TILE_CELLS + rim + 1) for rim in (_RIM_ROWS, rim_columns))
        lon, lat = (left + columns) / CELLS_PER_DEGREE - 180, 90 - (top + rows) / CELLS_PER_DEGREE
        row, column = self.file.cells(*np.meshgrid(lon, lat))
        height, width = self.file.height, self.file.width
        on_file = (abs(row - height / 2) < height / 2 + 0.01) & (
            abs(column - width / 2) < width / 2 + 0.01
        )
        if not on_file.any():
            nothing = np.broadcast_to(np.nan, (TILE_CELLS + 2, TILE_CELLS + 2))
            return nothing, nothing
        elevation_m = self._elevation_m(lon[0], lat[0], (lat.size - 1, lon.size - 1))

        # The mean of part of a cell is not the height of its centre, and would bend the slope.
        corners = np.stack([on_file[:-1, :-1], on_file[1:, :-1], on_file[:-1, 1:], on_file[1:, 1:]])
        whole_m = np.where(corners.all(axis=0), elevation_m, np.nan)
        east_m, north_m = metres_per_degree((lat[:-1] + lat[1:])[:, None] / 2)
        slope = CELLS_PER_DEGREE * np.hypot(
            _rise_per_cell(whole_m) / east_m, _rise_per_cell(whole_m.T).T / north_m
        )
        covered = np.isfinite(elevation_m) | (corners.any(axis=0) & ~corners.all(axis=0))
        for _ in range(_EDGE_CELLS):
            elevation_m, slope = _spread(elevation_m, covered), _spread(slope, covered)
        return elevation_m.astype(np.float32), slope

    def _elevation_m(self, west: float, north: float, shape: tuple[int, int]) -> Array:
        cell = 1 / CELLS_PER_DEGREE
        resampling = Resampling.bilinear if self._coarse else Resampling.average
        transform = Affine(cell, 0, west, 0, -cell, north)
        return self.file.heights_m("EPSG:4326", transform, shape, resampling)


def _sample(lon: ArrayLike, lat: ArrayLike, read_tile: Callable[[int, int], Array]) -> Array:
    lon, lat = as_degrees(lon, lat)
    row, column = (90 - lat) * CELLS_PER_DEGREE, (lon + 180) % 360 * CELLS_PER_DEGREE
    return sample_tiles(row, column, _WORLD_SHAPE, read_tile)


def _widths_km(top: int) -> Array:
    """The width of a cell in each row of a tile and its rim."""
    lat = 90 - (top + np.arange(-_RIM_ROWS, TILE_CELLS + _RIM_ROWS) + 0.5) / CELLS_PER_DEGREE
    return metres_per_degree(np.minimum(abs(lat), _MOST_LATITUDE))[0] / (1000 * CELLS_PER_DEGREE)


def _without_rim(surface: Array) -> Array:
    """Keep only the one cell of rim that interpolation needs."""
    top, left = ((side - TILE_CELLS) // 2 - 1 for side in surface.shape)
    return surface[top : top + TILE_CELLS + 2, left : left + TILE_CELLS + 2]


def _rise_per_cell(elevation_m: Array) -> Array:
    """Central differences along each row; one-sided beside a void."""
    steps = np.diff(elevation_m, axis=1, prepend=np.nan, append=np.nan)
    behind, ahead = steps[:, :-1], steps[:, 1:]
    return (
        np.where(np.isnan(behind), ahead, behind) + np.where(np.isnan(ahead), behind, ahead)
    ) / 2


def _spread(values: Array, covered: np.ndarray) -> Array:
    """Give each covered cell that lacks a value the mean of its neighbours'."""
    known, around = np.isfinite(values), np.ones((3, 3))
    if not (covered & ~known).any():
        return values
    total = convolve(np.where(known, values, 0), around, mode="constant")
    count = convolve(known.astype(float), around, mode="constant")
    return np.divide(total, count, out=values.copy(), where=covered & ~known & (count > 0))
