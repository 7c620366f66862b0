"""Heights in metres from an elevation model, on any grid, with its fill values left out."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import Transformer
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from microzone.errors import Gravity, InputError, warn
from microzone.geography.fill import DEEPEST_M, HIGHEST_M, REACH_CELLS, Flaws, find_flaws
from microzone.geography.known_heights import FEET_REMEDY, lowest_nearby_m, warn_of_disagreement
from microzone.geography.positions import earth_centred_km
from microzone.geography.rasters import RasterFile, window_transform
from microzone.numeric import Array

PIECE_CELLS = 2_000_000  # of the file, in memory at once
_GLANCE_CELLS = 512  # a side
_FEET = {"ft", "foot", "feet", "us survey foot", "ftus", "us-ft"}


class ElevationFile(RasterFile):
    """An elevation model. Unless it is `trusted`, each piece is searched for fill as it is read."""

    def __init__(self, path: str | Path, *, trusted: bool = False) -> None:
        super().__init__(path)
        self._trusted = trusted
        self._metres_per_unit = 0.3048 if (self.unit or "").lower() in _FEET else 1
        self._told: set[str] = set()
        row, column = self.height / 2 + np.array([0, 1, 0]), self.width / 2 + np.array([0, 0, 1])
        middle, *neighbours = earth_centred_km(*self.degrees(row, column))
        self.cell_km = np.linalg.norm(neighbours - middle, axis=-1)

    def check_heights(self) -> None:
        """Refuse numbers that cannot be heights in metres, and warn of doubtful ones."""
        heights_m, flaws = self._glance
        # A fill is one value and its blend is a wall, but ground in a smaller unit slopes gently.
        with np.errstate(invalid="ignore", over="ignore"):
            rise_m = abs(np.diff(heights_m, axis=1)) + abs(np.gradient(heights_m, axis=0))[:, 1:]
        too_high = (heights_m[:, 1:] > HIGHEST_M) & (rise_m > 0) & (rise_m < HIGHEST_M / 10)
        if too_high.sum() > 0.01 * np.isfinite(heights_m).sum():
            raise InputError(
                f"{self.path} has ground at {heights_m[:, 1:][too_high].max():.0f}, higher than "
                f"any in metres. Give heights in metres. {FEET_REMEDY}"
            )
        ground_m = np.where(flaws.cells, np.nan, heights_m)
        if np.isnan(ground_m).all() and flaws.fills_m:
            raise InputError(
                f"{self.path} holds {self._as_stored(min(flaws.fills_m))} and no heights. Give an "
                "elevation model in metres."
            )
        places = self.degrees(*self._glanced_cells(*np.indices(ground_m.shape)))
        warn_of_disagreement(self.path, *places, ground_m)
        if not self.unit and self.crs.is_projected and self.crs.linear_units_factor[1] < 0.5:
            warn(
                f"{self.path} has its positions in feet and gives no unit for its heights. They "
                f"are read as metres, so Vs30 may read too high. {FEET_REMEDY}",
                Gravity.UNSAFE,
            )

    def heights_m(
        self, crs: str, transform: Affine, shape: tuple[int, int], resampling: Resampling
    ) -> Array:
        """The heights on a north-up grid; NaN where there are none."""
        heights_m = np.full(shape, np.nan)
        to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        whole = Window(0, 0, shape[1], shape[0])
        with self.open() as raster:

            def place(piece_m: Array, source: Window, target: Window) -> None:
                if (offset := self._offset_on_lattice(crs, transform)) is not None:
                    top, left = source.row_off - offset[0], source.col_off - offset[1]
                    _paste(piece_m, heights_m, top, left)
                    return
                placed_m = np.full((target.height, target.width), np.nan)
                # A smoothing kernel over much finer cells would reach past the piece's rim.
                fine = abs(transform.e) > 4 * self._cell_in(crs)
                reproject(
                    piece_m,
                    placed_m,
                    src_crs=self.crs,
                    src_transform=window_transform(self.transform, source),
                    src_nodata=np.nan,
                    dst_crs=crs,
                    dst_transform=window_transform(transform, target),
                    dst_nodata=np.nan,
                    resampling=Resampling.average if fine else resampling,
                )
                heights_m[target.toslices()] = placed_m

            fills_m: set[float] = set()
            level: list[tuple[float, Window, Window]] = []
            for source, target in self._pieces(whole, transform, to_degrees):
                piece_m = self._read_m(raster, window=source)
                lowest_m, highest_m = np.fmin.reduce(piece_m, None), np.fmax.reduce(piece_m, None)
                if self._trusted:
                    place(piece_m, source, target)
                elif DEEPEST_M <= lowest_m == highest_m <= HIGHEST_M:
                    level.append((float(lowest_m), source, target))
                else:
                    fills_m |= self._drop_flaws(piece_m, source)
                    place(piece_m, source, target)
            # A piece of one value has no shore to judge it by, so the rest of the file decides.
            for value_m, source, target in level:
                if value_m in fills_m or value_m in self._glance[1].fills_m:
                    self._tell_of_fill(value_m, source.row_off, source.col_off)
                else:
                    place(self._read_m(raster, window=source), source, target)
        return heights_m

    def _offset_on_lattice(self, crs: str, transform: Affine) -> tuple[int, int] | None:
        """The file's row and column at a grid's corner, if the grid's cells are the file's own."""
        own = self.transform
        if own.b or own.d or self.crs != rasterio.CRS.from_user_input(crs):
            return None
        row, column = (transform.f - own.f) / own.e, (transform.c - own.c) / own.a
        is_same_size = np.allclose((transform.a, transform.e), (own.a, own.e), rtol=1e-10, atol=0)
        is_aligned = max(abs(row - round(row)), abs(column - round(column))) < 1e-6
        return (round(row), round(column)) if is_same_size and is_aligned else None

    def _cell_in(self, crs: str) -> float:
        """The file's cell size in the degrees or metres of another CRS."""
        degrees = rasterio.CRS.from_user_input(crs).is_geographic
        return float(self.cell_km.max()) * (1 / 111 if degrees else 1000)

    def _pieces(
        self, target: Window, transform: Affine, to_degrees: Transformer
    ) -> Iterator[tuple[Window, Window]]:
        """Windows of the file that fit in memory, each with the part of the grid that it covers."""
        corner, parts = window_transform(transform, target), np.linspace(0, 1, 33)
        x, y = np.meshgrid(
            corner.c + corner.a * target.width * parts, corner.f + corner.e * target.height * parts
        )
        row, column = self.cells(*to_degrees.transform(x, y))
        placed = np.isfinite(row) & np.isfinite(column)
        if not placed.any():
            return
        rows, columns = _span(row[placed], self.height), _span(column[placed], self.width)
        source = Window.from_slices(rows, columns)
        cells = source.width * source.height
        if cells > PIECE_CELLS and target.width * target.height > 1:
            for half in _halves(target):
                yield from self._pieces(half, transform, to_degrees)
        elif cells:
            yield source, target

    def _read_m(self, raster: rasterio.DatasetReader, **part: object) -> Array:
        stored = raster.read(1, masked=True, **part)
        heights_m = stored.data.astype(float)
        heights_m[np.ma.getmaskarray(stored) | (heights_m == self.nodata)] = np.nan
        return (heights_m * self.scale + self.offset) * self._metres_per_unit

    def _drop_flaws(self, piece_m: Array, source: Window) -> set[float]:
        """Blank a piece's flaws and warn of them. Return its fill values."""

        def reference(row: Array, column: Array) -> Array:
            return lowest_nearby_m(*self.degrees(source.row_off + row, source.col_off + column))

        def first_cell(value_m: float) -> tuple[int, int]:
            row, column = divmod(int((flaws.cells & (piece_m == value_m)).argmax()), source.width)
            return source.row_off + row, source.col_off + column

        flaws = find_flaws(piece_m, 1000 * self.cell_km.max(), reference)
        for value_m in sorted(flaws.fills_m):
            self._tell_of_fill(value_m, *first_cell(value_m))
        if flaws.stray_m is not None and "strays" not in self._told:
            self._told.add("strays")
            warn(
                f"{self.path}: cells that break from the ground around them, such as "
                f"{self._as_stored(flaws.stray_m)} at {self._place(*first_cell(flaws.stray_m))}, "
                "are left out. If the file was resampled, declare its nodata value and resample "
                "it again."
            )
        piece_m[flaws.cells] = np.nan
        return flaws.fills_m

    def _tell_of_fill(self, value_m: float, row: int, column: int) -> None:
        value = self._as_stored(value_m)
        if value not in self._told:
            self._told.add(value)
            warn(
                f"{self.path}: {value} is taken as a fill value where it breaks from the ground, "
                f"as at {self._place(row, column)}, and those cells are left out. To be sure of "
                "them, set the cells that have no height to the file's nodata value."
            )

    def _as_stored(self, value_m: float) -> str:
        return f"{(value_m / self._metres_per_unit - self.offset) / self.scale:g}"

    def _place(self, row: int, column: int) -> str:
        lon, lat = self.degrees(np.array(row + 0.5), np.array(column + 0.5))
        return f"latitude {lat:.4f}, longitude {lon:.4f}"

    @cached_property
    def _glance(self) -> tuple[Array, Flaws]:
        """Evenly spaced cells of the whole file, and their flaws."""
        with self.open() as raster:
            heights_m = self._read_m(raster, out_shape=self._glance_shape)

        def reference(row: Array, column: Array) -> Array:
            return lowest_nearby_m(*self.degrees(*self._glanced_cells(row, column)))

        cell_km = self.cell_km * (self.height, self.width) / self._glance_shape
        return heights_m, find_flaws(heights_m, 1000 * cell_km.max(), reference)

    @property
    def _glance_shape(self) -> tuple[int, int]:
        return min(self.height, _GLANCE_CELLS), min(self.width, _GLANCE_CELLS)

    def _glanced_cells(self, row: Array, column: Array) -> tuple[Array, Array]:
        rows, columns = self._glance_shape
        return (row + 0.5) * self.height / rows, (column + 0.5) * self.width / columns


def _paste(piece: Array, into: Array, top: int, left: int) -> None:
    """Copy the part of a piece that falls on a grid, with its corner at a row and a column."""
    piece = piece[max(-top, 0) :, max(-left, 0) :]
    covered = into[max(top, 0) :, max(left, 0) :][: piece.shape[0], : piece.shape[1]]
    covered[:] = piece[: covered.shape[0], : covered.shape[1]]


def _span(cells: Array, count: int) -> tuple[int, int]:
    """The range that holds some fractional cells and a rim, within an axis of `count` cells."""
    start, stop = np.clip([cells.min() - REACH_CELLS, cells.max() + REACH_CELLS + 1], 0, count)
    return int(start), int(stop)


def _halves(window: Window) -> tuple[Window, Window]:
    left, top, width, height = window.flatten()
    if width > height:
        half = width // 2
        return Window(left, top, half, height), Window(left + half, top, width - half, height)
    half = height // 2
    return Window(left, top, width, half), Window(left, top + half, width, height - half)
