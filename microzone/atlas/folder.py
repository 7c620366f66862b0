"""One build of one map folder, opened for reading.

No file stays open, since on Windows that would stop a rebuild. Instead each read checks that the
folder still holds the build that was opened.
"""

import hashlib
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.cache import Block, BlockCache
from microzone.atlas.faults import FaultIndex
from microzone.atlas.layers import LAYERS, NO_CLASS, NODATA, QUANTITIES, TILE_CELLS, layers_for
from microzone.atlas.manifest import (
    FAULTS_FILE,
    MANIFEST_FILE,
    STATIONS_FILE,
    ZONES_FILE,
    Manifest,
    WordedFolderError,
    damaged,
)
from microzone.atlas.nearby import NearbyIndex
from microzone.atlas.nearest import StationIndex
from microzone.atlas.placing import target_of
from microzone.atlas.siting import SitingIndex
from microzone.atlas.station_file import read_station_file
from microzone.atlas.zones import ZoneIndex
from microzone.disk import file_digest
from microzone.messages import Notice
from microzone.numeric import Array
from microzone.site.quantities import LIQUEFACTION

_BOUNDS_MARGIN_DEGREES = 0.05

Stamp = tuple[int, int, int, int]


class RebuiltError(WordedFolderError):
    """The folder was replaced while it was being read."""


def replaced(folder: Path) -> RebuiltError:
    """Make the error for a folder that was replaced while it was being read."""
    return RebuiltError(Notice("map_replaced", folder=str(folder)))


def stamp_of(folder: Path) -> Stamp | None:
    """What tells one build from the next: every build writes a new manifest."""
    try:
        status = (folder / MANIFEST_FILE).stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=2**16)
def _digest(path: Path, *version: int) -> str:
    """A file is read once, and again only when `version` says that it was written to."""
    return file_digest(path)


class MapFolder:
    """`bands` says where each layer lies along the last axis of the values returned.

    A `verified` folder holds each file that it reads to its checksum, and not only to its size.
    """

    def __init__(self, path: Path, cache: BlockCache, verified: bool = False) -> None:
        self.path, self._cache, self._verified = path, cache, verified
        self.name, self.stamp = target_of(path).name, stamp_of(path)
        with self.same_build(MANIFEST_FILE):
            self.manifest = Manifest.read(path)
        self.check_files()
        self.bands: dict[str, slice] = {}
        self._depth = 0
        self._layers = {
            name: layer
            for name, layer in layers_for(self.manifest.scheme).items()
            # A class of Vs30 is quicker to find than to read.
            if (name if layer.given else layer.quantity) in self.manifest.layers
            and not (layer.kind == "class" and layer.by_vs30)
        }
        for name, layer in self._layers.items():
            self.bands[name] = slice(self._depth, self._depth + layer.band_count)
            self._depth += layer.band_count
        # Bands that show a cell to be on the map. Far from holes, liquefaction has only a support.
        supports = (f"{name}_support" if name in LIQUEFACTION else name for name in QUANTITIES)
        self._mapped = [self.bands[name].start for name in supports if name in self.bands]

    def cell_at(self, lat: float, lon: float) -> dict[str, Any] | None:
        """Each layer with data in the cell that holds the point, or None if there is none."""
        if not self._is_near(lat, lon):
            return None
        row, column, inside = self._locate(lat, lon)
        if not inside:
            return None
        block_row, row = divmod(int(row), TILE_CELLS)
        block_column, column = divmod(int(column), TILE_CELLS)
        values = self._block(block_row, block_column)[row, column].tolist()
        return self.cell_of(values)

    def cell_of(self, values: list[float]) -> dict[str, Any] | None:
        """A row of values by layer, without the layers that have no data in it."""
        if all(math.isnan(values[band]) for band in self._mapped):
            return None
        return {
            name: values[bands] if LAYERS[name].kind == "probability" else values[bands.start]
            for name, bands in self.bands.items()
            if not math.isnan(values[bands.start])
        }

    def cells_at(self, lat: Array, lon: Array) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        """The indices of the points that have data, and a row of values for each."""
        points = np.flatnonzero(self._is_near(lat, lon))
        values = np.empty((0, self._depth), dtype=np.float32)
        if not points.size:
            return points, values
        rows, columns, inside = self._locate(lat[points], lon[points])
        points = points[inside]
        block_rows, rows = np.divmod(rows[inside].astype(np.intp), TILE_CELLS)
        block_columns, columns = np.divmod(columns[inside].astype(np.intp), TILE_CELLS)
        values = np.empty((len(points), self._depth), dtype=np.float32)
        # Each block is visited once, however small the cache.
        numbers = block_rows * self.manifest.grid.width + block_columns
        order = np.argsort(numbers)
        for group in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            if group.size:
                block = self._block(int(block_rows[group[0]]), int(block_columns[group[0]]))
                values[group] = block[rows[group], columns[group]]
        has_data = ~np.isnan(values[:, self._mapped]).all(axis=1)
        return points[has_data], values[has_data]

    @cached_property
    def build(self) -> str:
        """Names the build by its content, so that every copy of the folder has the same name."""
        manifest = self.manifest
        identity = repr((manifest.created, manifest.grid, manifest.files))
        return hashlib.sha256(identity.encode()).hexdigest()

    @cached_property
    def stations(self) -> StationIndex:
        with self.same_build(STATIONS_FILE):
            return StationIndex(read_station_file(self.path)["features"], self.manifest.layers)

    @cached_property
    def nearby(self) -> NearbyIndex:
        with self.same_build(STATIONS_FILE):
            return NearbyIndex(self.stations, self.manifest, self._cell_numbers)

    @cached_property
    def siting(self) -> SitingIndex:
        with self.same_build(ZONES_FILE):
            has_zones = ZONES_FILE in self.manifest.files or (self.path / ZONES_FILE).is_file()
            zones = ZoneIndex(self._features(ZONES_FILE)) if has_zones else None
        with self.same_build(FAULTS_FILE):
            faults = FaultIndex(self._features(FAULTS_FILE)) if self.manifest.faults else None
        return SitingIndex(zones, faults, self.manifest.faults.get("setback_m"))

    def _features(self, file: str) -> list[dict[str, Any]]:
        return json.loads((self.path / file).read_bytes())["features"]

    def _cell_numbers(self, lat: Array, lon: Array) -> Array:
        """A number for the cell that holds each point, or NaN off the grid."""
        numbers = np.full(len(lat), np.nan)
        if (near := np.flatnonzero(self._is_near(lat, lon))).size:
            rows, columns, inside = self._locate(lat[near], lon[near])
            numbers[near[inside]] = rows[inside] * self.manifest.grid.width + columns[inside]
        return numbers

    def _is_near(self, lat: Any, lon: Any) -> Any:
        """Far from its zone a projection folds back on itself, so far points are not projected."""
        west, south, east, north = self.manifest.bounds
        margin = _BOUNDS_MARGIN_DEGREES
        width = east - west if east > west else east - west + 360
        within_longitudes = (lon - west + margin) % 360 <= width + 2 * margin
        return within_longitudes & (lat >= south - margin) & (lat <= north + margin)

    def _locate(self, lat: Any, lon: Any) -> tuple[Any, Any, Any]:
        """Row, column and whether they are on the grid, for one point or for arrays."""
        grid = self.manifest.grid
        if grid.crs == "EPSG:4326":
            x, y = lon + 360 * (lon < grid.west), lat
        else:
            x, y = self._projection.transform(lon, lat)
        # Round coordinates often lie on a cell's edge. GDAL's own arithmetic picks the same side.
        row = np.floor(grid.north / grid.cell - y * (1 / grid.cell))
        column = np.floor(x * (1 / grid.cell) - grid.west / grid.cell)
        return row, column, (row >= 0) & (row < grid.height) & (column >= 0) & (column < grid.width)

    @cached_property
    def _projection(self) -> Any:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        crs = self.manifest.grid.crs
        try:
            return Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        except ProjError as error:
            raise damaged(self.path, f"its coordinate system {crs!r} is unknown") from error

    def _block(self, row: int, column: int) -> Block:
        key = (self.path, self.stamp, row, column)
        return self._cache.get(key, lambda: self._read_block(row, column))

    def _read_block(self, row: int, column: int) -> Block:
        import rasterio

        grid = self.manifest.grid
        top, left = row * TILE_CELLS, column * TILE_CELLS
        bottom, right = min(top + TILE_CELLS, grid.height), min(left + TILE_CELLS, grid.width)
        block = np.empty((bottom - top, right - left, self._depth), dtype=np.float32)
        expected = (grid.cell, 0, grid.west, 0, -grid.cell, grid.north)
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"):
            for name, bands in self.bands.items():
                if self._layers[name].derive:
                    continue
                file = LAYERS[name].file
                with self.same_build(file), rasterio.open(self.path / file, driver="GTiff") as tif:
                    shape = (bands.stop - bands.start, grid.height, grid.width)
                    if (tif.count, *tif.shape) != shape or not np.allclose(
                        tif.transform[:6], expected, rtol=0, atol=grid.cell * 1e-6
                    ):
                        raise damaged(self.path, Notice("damage_off_grid", file=file))
                    values = tif.read(window=((top, bottom), (left, right)))
                    block[..., bands] = np.moveaxis(values, 0, -1)
        block[block == NODATA] = np.nan
        # Derived here, so that a folder older than a derived layer answers for it too.
        cells = {name: block[..., bands.start] for name, bands in self.bands.items()}
        for name, layer in self._layers.items():
            if layer.derive:
                cells[name][:] = layer.values(cells)
            if layer.kind == "class":
                cells[name][cells[name] == NO_CLASS] = np.nan
        return block

    def check_files(self) -> None:
        """Raise if a file that answers are read from is missing, or a raster has changed."""
        layers = self.manifest.layers
        quantities = [name for name in QUANTITIES if name in layers]
        if not quantities:
            raise damaged(self.path, f"{MANIFEST_FILE} lists no layer")
        for name in (f"{name}_{kind}" for name in quantities for kind in ("sigma", "support")):
            if name not in layers:
                raise damaged(self.path, f"{MANIFEST_FILE} lacks the layer {name}")
        with self.same_build(MANIFEST_FILE):
            for name in layers:
                if name in LAYERS:
                    self.check_size(LAYERS[name].file)
                    self._verify(LAYERS[name].file)
            self._check_present(STATIONS_FILE)

    def check_size(self, file: str) -> None:
        """Raise if a file is missing, or has another size than the build wrote."""
        self._check_present(file)
        size = (self.path / file).stat().st_size
        built = self.manifest.files.get(file, {}).get("bytes", size)
        if size != built:
            raise damaged(self.path, Notice("damage_size", file=file, size=size, built=built))

    def _verify(self, file: str) -> None:
        written = self._verified and self.manifest.files.get(file, {}).get("sha256")
        if not written:
            return
        self.check_size(file)
        path = self.path / file
        status = path.stat()
        if _digest(path, status.st_ino, status.st_mtime_ns, status.st_ctime_ns) != written:
            raise damaged(self.path, Notice("damage_changed", file=file))

    def check_whole(self, file: str) -> None:
        """Raise if the file of a verified folder differs from the manifest's record of it."""
        with self.same_build(file):
            pass

    def _check_present(self, file: str) -> None:
        if not (self.path / file).is_file():
            raise damaged(self.path, Notice("damage_missing", file=file))

    @contextmanager
    def same_build(self, file: str) -> Iterator[None]:
        """What was read inside counts only if the folder has not been replaced since it opened."""
        try:
            yield
            self._verify(file)  # after the read, so that nothing of a changed file is kept
        except (OSError, ValueError, LookupError, TypeError) as error:
            reason = Notice("damage_unreadable", file=file, cause=str(error.__cause__ or error))
            raise damaged(self.path, reason) from error
        finally:
            # A map that stood aside is cleared away as soon as its successor is in place.
            target = target_of(self.path)
            succeeded = target != self.path and stamp_of(target) is not None
            if succeeded or self.stamp is None or stamp_of(self.path) != self.stamp:
                raise replaced(self.path)
