"""Values of a user's raster at points, read a window at a time."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from microzone.disk import ascii_path
from microzone.errors import Gravity, InputError, warn
from microzone.geography.footprint import Footprint
from microzone.geography.positions import as_degrees, looks_like_degrees
from microzone.numeric import Array

TILE_CELLS = 256
_USUAL_VOIDS = (-9999, -32767, -32768, -99999, -999999)
_NETCDF_SUFFIXES = (".nc", ".nc4", ".grd", ".h5", ".hdf5")  # GDAL leaves these to netCDF and HDF5


class RasterFile:
    """The first band of a georeferenced local file. No handle stays open between reads."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        if not self.path.exists():
            raise InputError(f"{path}: there is no such file. Give the path of a local raster.")
        with self.open() as raster:
            if raster.count == 0 or raster.transform.is_identity:
                raise InputError(
                    f"{path} is not one georeferenced grid. Export the layer as a GeoTIFF."
                )
            if raster.count > 1:
                warn(f"{path} has {raster.count} bands; the first is used.", Gravity.ASSUMED)
            self.width, self.height, self.transform = raster.width, raster.height, raster.transform
            self.scale, self.offset, self.unit = (
                raster.scales[0],
                raster.offsets[0],
                raster.units[0],
            )
            self.crs = self._crs_of(raster)
            self.nodata = self._nodata_of(raster)
            x, y = _apply(self.transform, [0, self.width] * 2, [0, 0, self.height, self.height])
            bounds = x.min(), y.min(), x.max(), y.max()
            self.footprint = Footprint(CRS.from_user_input(self.crs), bounds)
        self._from_degrees = Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    @contextmanager
    def open(self) -> Iterator[rasterio.DatasetReader]:
        reach = ascii_path if self.path.suffix.lower() in _NETCDF_SUFFIXES else nullcontext
        try:
            with reach(self.path.resolve()) as path:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", NotGeoreferencedWarning)
                    raster = rasterio.open(path)
                with raster:
                    yield raster
        except RasterioError as error:
            raise InputError(
                f"{self.path} cannot be read as a raster ({error}). Export it again as a GeoTIFF."
            ) from error

    def cells(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Fractional row and column, from the outer corner of the first cell."""
        x, y = map(np.asarray, self._from_degrees.transform(lon, lat))
        with np.errstate(invalid="ignore"):  # Points that the projection cannot hold are infinite.
            if self.crs.is_geographic:  # Some grids run from 0 to 360°.
                middle, _ = _apply(self.transform, self.width / 2, self.height / 2)
                x = x - 360 * np.round((x - middle) / 360)
            column, row = _apply(~self.transform, x, y)
        return row, column

    def degrees(self, row: Array, column: Array) -> tuple[Array, Array]:
        """The inverse of `cells`."""
        x, y = _apply(self.transform, column, row)
        return self._from_degrees.transform(x, y, direction="INVERSE")

    def sample(self, lon: ArrayLike, lat: ArrayLike, *, nearest: bool = False) -> Array:
        """The stored values at points, bilinear or of the cell itself; NaN where there is none."""
        with self.open() as raster:

            def read_tile(top: int, left: int) -> Array:
                tile = np.full((TILE_CELLS + 2, TILE_CELLS + 2), np.nan)
                rows = max(top - 1, 0), min(top + TILE_CELLS + 1, self.height)
                columns = max(left - 1, 0), min(left + TILE_CELLS + 1, self.width)
                stored = raster.read(1, window=Window.from_slices(rows, columns), masked=True)
                values = stored.astype(float).filled(np.nan)
                values[values == self.nodata] = np.nan
                tile[
                    rows[0] - top + 1 : rows[1] - top + 1,
                    columns[0] - left + 1 : columns[1] - left + 1,
                ] = values
                return tile

            row, column = self.cells(*as_degrees(lon, lat))
            if nearest:  # At a cell's centre its neighbours have no weight.
                row, column = np.floor(row) + 0.5, np.floor(column) + 0.5
            return sample_tiles(row, column, (self.height, self.width), read_tile)

    def _crs_of(self, raster: rasterio.DatasetReader) -> rasterio.CRS:
        if raster.crs and (raster.crs.is_geographic or raster.crs.is_projected):
            return raster.crs
        if raster.crs or not looks_like_degrees(raster.bounds) or max(raster.res) >= 0.25:
            raise InputError(
                f"{self.path} has no coordinate system that places it on the Earth. Assign one "
                "(in QGIS: Raster, Projections, Assign Projection)."
            )
        warn(f"{self.path} has no coordinate system; it is read as WGS84 degrees.", Gravity.ASSUMED)
        return rasterio.CRS.from_epsg(4326)

    def _nodata_of(self, raster: rasterio.DatasetReader) -> float | None:
        if raster.nodata is not None:
            return raster.nodata
        glance = raster.read(1, out_shape=(min(self.height, 1024), min(self.width, 1024)))
        lowest = float(np.fmin.reduce(glance, axis=None))
        if lowest in _USUAL_VOIDS or lowest < -1e30:
            warn(
                f"{self.path} declares no nodata value; {lowest:g} is taken as one.",
                Gravity.ASSUMED,
            )
            return lowest
        return np.nan if glance.dtype.kind == "f" else None


class RasterCovariate:
    """A continuous quantity in a raster of any CRS, named after its file."""

    def __init__(self, source: str | Path | RasterFile) -> None:
        self._file = source if isinstance(source, RasterFile) else RasterFile(source)
        self.name, self.footprint = self._file.path.stem, self._file.footprint

    def sample(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """Bilinear values at points; NaN off the raster and on its nodata cells."""
        return self._file.sample(lon, lat) * self._file.scale + self._file.offset


def sample_tiles(
    row: Array, column: Array, shape: tuple[int, int], read_tile: Callable[[int, int], Array]
) -> Array:
    """Interpolate a grid at fractional cells, reading only the tiles that hold a point.

    `read_tile(top, left)` gives TILE_CELLS a side, with a rim of one more cell all round.
    """
    values = np.full(np.size(row), np.nan)
    rows, columns = np.ravel(row), np.ravel(column)
    inside = np.flatnonzero(
        (rows >= 0) & (rows <= shape[0]) & (columns >= 0) & (columns <= shape[1])
    )
    # The last edges belong to the last cells.
    rows, columns = np.minimum(rows, shape[0] - 1e-6), np.minimum(columns, shape[1] - 1e-6)
    tops, lefts = (axis[inside].astype(np.int64) // TILE_CELLS for axis in (rows, columns))
    tiles = tops * shape[1] + lefts
    order = np.argsort(tiles, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
        if group.size:
            top, left = int(tops[group[0]]) * TILE_CELLS, int(lefts[group[0]]) * TILE_CELLS
            points = inside[group]
            tile = read_tile(top, left)
            values[points] = _bilinear(tile, rows[points] - top + 1, columns[points] - left + 1)
    return values.reshape(np.shape(row))


def window_transform(transform: Affine, window: Window) -> Affine:
    """The transform of a window of a grid."""
    x, y = _apply(transform, window.col_off, window.row_off)
    return Affine(transform.a, transform.b, float(x), transform.d, transform.e, float(y))


def _apply(transform: Affine, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Spelled out, since the operator for this differs between versions of `affine`."""
    a, b, c, d, e, f = transform[:6]
    x, y = np.asarray(x), np.asarray(y)
    return a * x + b * y + c, d * x + e * y + f


def _bilinear(tile: Array, row: Array, column: Array) -> Array:
    """Empty neighbours give up their weight, so values reach the very edge of the data."""
    known = np.isfinite(tile)
    filled = np.where(known, tile, 0)
    top, left = (row - 0.5).astype(np.intp), (column - 0.5).astype(np.intp)
    down, across = row - 0.5 - top, column - 0.5 - left
    total, weights = np.zeros(row.size), np.zeros(row.size)
    for rows, row_weight in ((top, 1 - down), (top + 1, down)):
        for columns, column_weight in ((left, 1 - across), (left + 1, across)):
            weight = row_weight * column_weight * known[rows, columns]
            total += weight * filled[rows, columns]
            weights += weight
    on_data = known[row.astype(np.intp), column.astype(np.intp)]
    return np.divide(total, weights, out=np.full(row.size, np.nan), where=on_data)
