"""How a map's faults and geological units lie to its area."""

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


def faults_by_distance(
    features: list[dict[str, Any]], mapped: NDArray[np.bool_], grid: GridRecord, step: int
) -> list[Fault]:
    """Measure GeoJSON faults against the `mapped` cells, each `step` cells of the grid wide."""
    place = from_origin(grid.west, grid.north, step * grid.cell, step * grid.cell)
    patches = shapes(mapped.astype(np.uint8), mapped, transform=place)
    area = gpd.GeoSeries([shapely.geometry.shape(one) for one, _ in patches], crs=grid.crs)
    west, south, east, north = area.to_crs(4326).total_bounds
    local = CRS(proj="aeqd", lon_0=(west + east) / 2, lat_0=(south + north) / 2, ellps="WGS84")
    outline = area.segmentize(20 * step * grid.cell).to_crs(local).make_valid().union_all()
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
