"""A map's area, and how its faults, zones and geological units lie to it."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.features import rasterize, shapes
from rasterio.transform import from_origin

from microzone.atlas.manifest import GridRecord


class Fault(NamedTuple):
    """All the traces of one name. `away_km` is from the area's edge, and 0 within it."""

    name: str
    away_km: float
    length_inside_km: float


def mapped_area(
    mapped: NDArray[np.bool_], grid: GridRecord, step: int, boundary: shapely.Geometry | None
) -> gpd.GeoSeries:
    """Outline the `mapped` cells, each `step` cells of the grid wide, within any boundary.

    The boundary is in degrees. A cell that only touches it is mapped, so the cells overreach it.
    """
    place = from_origin(grid.west, grid.north, step * grid.cell, step * grid.cell)
    patches = shapes(mapped.astype(np.uint8), mapped, transform=place)
    area = gpd.GeoSeries([shapely.geometry.shape(one) for one, _ in patches], crs=grid.crs)
    west, south, east, north = area.to_crs(4326).total_bounds
    local = CRS(proj="aeqd", lon_0=(west + east) / 2, lat_0=(south + north) / 2, ellps="WGS84")
    outline = area.segmentize(20 * step * grid.cell).to_crs(local).make_valid().union_all()
    if boundary is not None:
        edge = gpd.GeoSeries([boundary.segmentize(0.01)], crs=4326).to_crs(local).make_valid()
        outline = outline.intersection(edge.union_all())
    return gpd.GeoSeries([outline], crs=local)


def cells_within(
    outline: shapely.Geometry, mapped: NDArray[np.bool_], grid: GridRecord, step: int
) -> NDArray[np.bool_]:
    """Give the `mapped` cells whose centres are in an outline in degrees."""
    place = from_origin(grid.west, grid.north, step * grid.cell, step * grid.cell)
    projected = gpd.GeoSeries([outline], crs=4326).to_crs(grid.crs)
    return mapped & (rasterize(projected, mapped.shape, transform=place, dtype="uint8") > 0)


def faults_by_distance(features: list[dict[str, Any]], area: gpd.GeoSeries) -> list[Fault]:
    """Measure GeoJSON faults against the `mapped_area`."""
    local, outline = area.crs, area.iloc[0]
    lines = gpd.GeoDataFrame.from_features(features, crs=4326).to_crs(local).dissolve("name")
    away_km, inside_km = lines.distance(outline) / 1000, lines.intersection(outline).length / 1000
    found = map(Fault, map(str, lines.index), away_km, inside_km)
    return sorted(found, key=lambda one: (one.away_km, -one.length_inside_km))


def unit_cells(
    features: list[dict[str, Any]], mapped: NDArray[np.bool_], grid: GridRecord, step: int
) -> tuple[list[str], NDArray[np.int32]]:
    """Give the names of GeoJSON units, and each cell's place among them: -1 where it has none."""
    units = gpd.GeoDataFrame.from_features(features, crs=4326).to_crs(grid.crs)
    units = units.dropna(subset=["unit", "geometry"])
    names = sorted(set(units["unit"].astype(str)))
    numbers = np.full(mapped.shape, -1, np.int32)
    if names:
        place = from_origin(grid.west, grid.north, step * grid.cell, step * grid.cell)
        numbered = zip(units.geometry, map(names.index, units["unit"].astype(str)), strict=True)
        rasterize(numbered, out=numbers, transform=place)
    return names, np.where(mapped, numbers, -1)
