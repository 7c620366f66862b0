"""The area to be mapped, and the grid that covers it."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from rasterio.features import geometry_mask
from scipy.ndimage import find_objects

from microzone.errors import InputError, LimitError
from microzone.geography.bundled import EXTENT, iran_outline, water
from microzone.geography.grid import METRES_PER_DEGREE, Block, Grid
from microzone.geography.positions import as_degrees, earth_centred_km, looks_like_degrees
from microzone.numeric import Array

Box = tuple[float, float, float, float]  # west, south, east, north

MAX_CELLS = 100_000_000
NEAR_KM = 300
TEHRAN_BOX = (51.05, 35.48, 51.65, 35.88)

# About 2 km: the shore is drawn to 1 km, and harbours have been built out since.
SHORE_MARGIN_DEGREES = 0.02

_DEGREES = "EPSG:4326"
_MOST_CELLS_A_SIDE = 600
_LEAST_MARGIN_M = 250
_LONE_STATION_MARGIN_M = 2000
_WIDEST_UTM_DEGREES = 6
_STRAIGHT_M = 500  # an edge this long bends by under a centimetre between systems
_GRAZE_M = 0.5  # an outline that enters a cell by less only touches it, within rounding
_ROUND_METRES = [step * 10**power for power in range(6) for step in (1, 2, 2.5, 5)]
_ROUND_ARC_SECONDS = [0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 15, 30, 60, 120, 180, 300, 600, 900, 1800]
_NO_ANTIMERIDIAN = "A map cannot cross the 180° meridian: map each side with --region W,S,E,N."


@dataclass(frozen=True)
class Region:
    """A grid, mapped inside `outline` (all over where that is None) but not on `water`.

    Both are in degrees.
    """

    name: str
    grid: Grid
    outline: shapely.Geometry | None = None
    water: shapely.Geometry | None = None

    def mask(self, block: Block) -> NDArray[np.bool_]:
        """Which cells of a block are mapped: those that reach into the outline, and touch land."""
        rows, columns = block
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        grid, cell = self.grid, self.grid.cell
        west, north = grid.west + columns.start * cell, grid.north - rows.start * cell
        transform = Affine(cell, 0, west, 0, -cell, north)
        mapped = np.ones(shape, dtype=bool)
        for area in self._grid_areas:
            mapped &= geometry_mask([area], shape, transform, all_touched=True, invert=True)
        return mapped

    def mapped_part(self, block: Block) -> tuple[Block, NDArray[np.bool_]] | None:
        """Give the least part of a block that holds its mapped cells, and their mask, or None."""
        mask = self.mask(block)
        if not mask.any():
            return None
        (within,) = find_objects(mask.view(np.uint8))
        rows, columns = (
            slice(whole.start + own.start, whole.start + own.stop)
            for whole, own in zip(block, within, strict=True)
        )
        return (rows, columns), mask[within]

    def on_land(self, lon: ArrayLike, lat: ArrayLike) -> "Region":
        """The region less its open water. A station shows ground, whatever the shoreline says."""
        if not self._frame.intersects(EXTENT):
            return self
        wet = _open_water().intersection(self._frame).buffer(0)
        stations = shapely.points(*map(np.ravel, as_degrees(lon, lat)))
        shapely.prepare(wet)
        near = shapely.multipoints(stations[shapely.dwithin(wet, stations, SHORE_MARGIN_DEGREES)])
        wet = wet.difference(shapely.buffer(near, SHORE_MARGIN_DEGREES))
        if wet.is_empty:
            return replace(self, water=None)
        if wet.covers(shapely.box(*self.grid.bounds) if self.outline is None else self.outline):
            raise InputError(
                f"The region {self.name} is all water, and holds no station. Check --region."
            )
        return replace(self, water=wet)

    def contains(self, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.bool_]:
        """Whether each point is in the region, on land or not."""
        lon, lat = as_degrees(lon, lat)
        if self.outline is not None:
            return np.asarray(shapely.intersects_xy(self.outline, lon, lat))
        grid = self.grid
        x, y = map(np.asarray, self._from_degrees.transform(lon, lat))
        column, row = (x - grid.west) / grid.cell, (grid.north - y) / grid.cell
        return np.asarray(
            (column >= 0) & (column <= grid.width) & (row >= 0) & (row <= grid.height)
        )

    @cached_property
    def _from_degrees(self) -> Transformer:
        return Transformer.from_crs(_DEGREES, self.grid.crs, always_xy=True)

    @cached_property
    def _frame(self) -> shapely.Geometry:
        """The grid's limits in degrees, with room for its curved edges."""
        west, south, east, north = self.grid.bounds
        room = max(east - west, north - south) / 1000
        return shapely.box(west - room, south - room, east + room, north + room)

    @cached_property
    def _grid_areas(self) -> list[dict[str, object]]:
        areas = [] if self.outline is None else [self.outline]
        if self.water is not None:
            areas.append(self._frame.difference(self.water))
        if not areas:
            return []
        # A straight edge in degrees is a curve on a projected grid.
        dense = shapely.segmentize(areas, 0.01 if self.grid.crs != _DEGREES else 360)
        projected = shapely.transform(dense, self._from_degrees.transform, interleaved=False)
        if self.outline is not None and self.grid.crs != _DEGREES:
            inner = projected[0].buffer(-min(_GRAZE_M, self.grid.cell / 20), join_style="mitre")
            if not inner.is_empty:
                projected[0] = inner
        return [shapely.geometry.mapping(area) for area in projected]


@cache
def _open_water() -> shapely.Geometry:
    return water().buffer(-SHORE_MARGIN_DEGREES, quad_segs=2)


def choose_region(
    spec: str,
    lon: ArrayLike,
    lat: ArrayLike,
    *,
    name: str | None = None,
    resolution_m: float | None = None,
    crs: str | None = None,
) -> Region:
    """Make the region `tehran`, `iran`, `auto` (around the stations), `W,S,E,N`, or a file's.

    `crs` serves a file that names no system.

    >>> choose_region("tehran", [], []).grid.crs
    'EPSG:32639'
    """
    if resolution_m is not None and not 0 < resolution_m < math.inf:
        raise InputError(
            f"The resolution is {resolution_m:g}. Give a cell size above 0, in metres."
        )
    keyword = spec.strip().lower()
    if keyword == "tehran":
        return Region(name or keyword, _cover(TEHRAN_BOX, "EPSG:32639", resolution_m or 100))
    if keyword == "iran":
        outline = iran_outline(buffered=True)
        cell = resolution_m / METRES_PER_DEGREE if resolution_m else 30 / 3600
        return Region(name or keyword, _cover(outline.bounds, _DEGREES, cell), outline)
    if keyword == "auto":
        return Region(name or "survey", _grid_for(_box_around(lon, lat), resolution_m))
    if keyword and Path(spec).exists():
        from microzone.geography.vectors import read_placed_polygons  # GeoPandas is slow to load.

        areas, footprint = read_placed_polygons(Path(spec), crs)
        if (drawn_in := CRS(footprint.crs)).is_projected:
            # An edge that is straight where it was drawn is a curve in degrees.
            step = _STRAIGHT_M / drawn_in.axis_info[0].unit_conversion_factor
            drawn = areas.geometry.to_crs(drawn_in).segmentize(step)
            outline = drawn.to_crs(_DEGREES).make_valid(method="structure").union_all()
        else:
            outline = areas.union_all()
        if _crosses_antimeridian(shapely.get_coordinates(outline)[:, 0]):
            raise InputError(f"{spec} spans more than half the world. {_NO_ANTIMERIDIAN}")
        return outlined_region(name or Path(spec).stem, outline, resolution_m)
    return Region(name or "region", _grid_for(_parse_box(spec), resolution_m))


def names_a_file(spec: str) -> bool:
    """Whether a region is neither a name nor a box, though its file may be gone."""
    is_box = re.fullmatch(r"[\d\s.,;،٫+−()\[\]e-]+", spec)
    return not is_box and spec.strip().lower() not in ("tehran", "iran", "auto")


def outlined_region(name: str, outline: shapely.Geometry, resolution_m: float | None) -> Region:
    """Make the region inside an outline in degrees."""
    return Region(name, _grid_for(outline.bounds, resolution_m), outline)


def check_stations_near(region: Region, lon: ArrayLike, lat: ArrayLike) -> None:
    """Refuse stations that are all more than NEAR_KM from the region."""
    lon, lat = map(np.ravel, as_degrees(lon, lat))
    if lon.size == 0:
        raise InputError(f"There are no stations to map {region.name} from. Give a station table.")
    nearest_km = _distance_km(region, lon, lat).min()
    if nearest_km <= NEAR_KM:
        return
    remedy = "Check their coordinates and --crs, or use --region auto."
    if (np.abs(lon) <= 90).all() and (_distance_km(region, lat, lon) <= NEAR_KM).all():
        remedy = "All would be with latitude and longitude swapped: check those two columns."
    raise InputError(
        f"No station is near the region {region.name}: the nearest is about "
        f"{nearest_km:,.0f} km away. {remedy}"
    )


def _distance_km(region: Region, lon: NDArray, lat: NDArray) -> Array:
    area = shapely.box(*region.grid.bounds) if region.outline is None else region.outline
    lines = shapely.shortest_line(area, shapely.points(lon, lat))
    ends = earth_centred_km(*shapely.get_coordinates(lines).T)
    chord_km = np.linalg.norm(ends[::2] - ends[1::2], axis=-1)
    diameter_km = 2 * math.degrees(METRES_PER_DEGREE) / 1000
    return diameter_km * np.arcsin(np.minimum(chord_km / diameter_km, 1))


def _parse_box(spec: str) -> Box:
    plain = spec.translate(str.maketrans("−٫", "-.")).strip("()[] ")
    try:
        west, south, east, north = map(float, re.split(r"[,;،\s]+", plain))
    except ValueError:
        raise InputError(
            f"The region {spec!r} is not tehran, iran, auto, four numbers W,S,E,N "
            "(such as 51.2,35.6,51.5,35.8) or a polygon file that exists."
        ) from None
    if not looks_like_degrees((west, south, east, north)):
        raise InputError(f"The region {spec} is not in degrees. Give west,south,east,north.")
    if west >= east or south >= north:
        raise InputError(
            f"The region {spec} needs west below east and south below north, in the order "
            f"W,S,E,N. {_NO_ANTIMERIDIAN if west > 90 and east < -90 else ''}".strip()
        )
    return west, south, east, north


def _crosses_antimeridian(lon: Array) -> bool:
    return bool(np.ptp(lon) > 180 and np.ptp(lon % 360) < 180)


def _box_around(lon: ArrayLike, lat: ArrayLike) -> Box:
    """The stations' box, widened all round by a tenth of its longer side."""
    lon, lat = as_degrees(lon, lat)
    if lon.size == 0:
        raise InputError("The region auto needs stations. Give a table, or another --region.")
    west, south, east, north = box = lon.min(), lat.min(), lon.max(), lat.max()
    if not looks_like_degrees(box):
        raise InputError("The stations' positions are not degrees. Name their system with --crs.")
    if _crosses_antimeridian(lon):
        raise InputError(f"The stations lie on both sides of 180°. {_NO_ANTIMERIDIAN}")
    side_m = _longer_side_m(box)
    margin_m = max(side_m / 10, _LEAST_MARGIN_M) if side_m > 1 else _LONE_STATION_MARGIN_M
    up = margin_m / METRES_PER_DEGREE
    across = up / math.cos(math.radians((south + north) / 2))
    return (
        max(west - across, -180),
        max(south - up, -90),
        min(east + across, 180),
        min(north + up, 90),
    )


def _longer_side_m(box: Box) -> float:
    west, south, east, north = box
    across = (east - west) * math.cos(math.radians((south + north) / 2))
    return METRES_PER_DEGREE * max(across, north - south)


def _grid_for(box: Box, resolution_m: float | None) -> Grid:
    """UTM where one zone serves, and degrees for wide areas and at the world's edges."""
    west, south, east, north = box
    side_degrees = max(east - west, north - south)
    clear_of_edges = max(-west, east) + side_degrees / 10 < 180 and south > -80 and north < 84
    if side_degrees <= _WIDEST_UTM_DEGREES and clear_of_edges:
        zone = int(((west + east) / 2 + 180) // 6) + 1
        crs = f"EPSG:{(32600 if south + north >= 0 else 32700) + zone}"
        cell_m = _round_up(_longer_side_m(box) / _MOST_CELLS_A_SIDE, _ROUND_METRES)
        return _cover(box, crs, resolution_m or cell_m)
    if resolution_m:
        return _cover(box, _DEGREES, resolution_m / METRES_PER_DEGREE)
    arc_seconds = _round_up(3600 * side_degrees / _MOST_CELLS_A_SIDE, _ROUND_ARC_SECONDS)
    return _cover(box, _DEGREES, arc_seconds / 3600)


def _round_up(value: float, choices: list[float]) -> float:
    return next((choice for choice in choices if choice >= value), choices[-1])


def _cover(box: Box, crs: str, cell: float) -> Grid:
    """The least grid over a box whose edges are whole multiples of the cell."""
    to_grid = Transformer.from_crs(_DEGREES, crs, always_xy=True)
    west, south, east, north = to_grid.transform_bounds(*box, densify_pts=101)
    if ((east - west) / cell) * ((north - south) / cell) > MAX_CELLS:
        unit_m = METRES_PER_DEGREE if crs == _DEGREES else 1
        finest_m = unit_m * math.sqrt((east - west) * (north - south) / MAX_CELLS)
        raise LimitError(
            f"At {cell * unit_m:g} m this region has more than the limit of {MAX_CELLS:,} cells. "
            f"Use --resolution {_round_up(1.01 * finest_m, _ROUND_METRES):g} or coarser, "
            "or a smaller region."
        )
    # Rounding keeps an edge that is already on a multiple from gaining a cell.
    left, bottom = (math.floor(round(edge / cell, 6)) for edge in (west, south))
    right, top = (math.ceil(round(edge / cell, 6)) for edge in (east, north))
    cell = float(cell)
    return Grid(crs, left * cell, top * cell, cell, max(right - left, 1), max(top - bottom, 1))
