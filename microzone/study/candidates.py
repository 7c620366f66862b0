"""From a map folder: the cells that count, the places allowed, and the stations so far."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import STATIONS_FILE, damaged
from microzone.errors import InputError
from microzone.geography.grid import Grid
from microzone.geography.positions import earth_centred_km, metres_per_degree
from microzone.geography.vectors import read_polygons
from microzone.mapping.covariance import Covariance
from microzone.mapping.suggest import Estimates, Network, thin, weighted_areas
from microzone.numeric import Array
from microzone.site.evidence import kind_of

_MOST_READ_CELLS = 400_000
_MOST_CELLS = 4000
_MOST_CANDIDATES = 1500
_WITHIN_SIDE = 200  # points along each side of the allowed polygons' box


@dataclass(frozen=True)
class Spots:
    """Places on the map, with a layer's values there."""

    lon: Array
    lat: Array
    median: Array
    sigma: Array
    support: Array

    @classmethod
    def read(
        cls, folder: MapFolder, layer: str, lon: Array, lat: Array
    ) -> tuple["Spots", NDArray[np.intp]]:
        """Those of the points that have the layer, and which they are."""
        found, values = folder.cells_at(lat.astype(float), lon.astype(float))
        bands = [folder.bands[layer + end].start for end in ("", "_sigma", "_support")]
        known = (values[:, bands[:2]] > 0).all(axis=1)
        found = found[known]
        return cls(lon[found], lat[found], *values[known][:, bands].T.astype(float)), found

    def take(self, rows: NDArray[np.intp]) -> "Spots":
        return Spots(*(values[rows] for values in vars(self).values()))

    @property
    def estimates(self) -> Estimates:
        return Estimates(earth_centred_km(self.lon, self.lat), np.log(self.median), self.sigma)


def cells_and_candidates(
    folder: MapFolder, layer: str, weights: Path | None, within: Path | None
) -> tuple[Spots, Array, Spots]:
    """Read the thinned cells, the km² that each stands for, and the places to choose from."""
    grid = Grid(**asdict(folder.manifest.grid))
    step = math.ceil(math.sqrt(grid.width * grid.height / _MOST_READ_CELLS))
    rows, columns = np.arange(step // 2, grid.height, step), np.arange(step // 2, grid.width, step)
    lines = [grid.centres((slice(row, row + 1), slice(0, grid.width))) for row in rows]
    centres: Array = np.array(lines)[:, :, 0, columns]
    lon, lat = centres[:, 0].ravel(), centres[:, 1].ravel()
    spots, found = Spots.read(folder, layer, lon, lat)
    if not len(found):
        raise damaged(folder.path, f"{layer} has no values")
    row, column = np.divmod(found, len(columns))
    area_km2 = np.full(len(found), (step * grid.cell / 1000) ** 2)
    if grid.crs == "EPSG:4326":
        area_km2 *= np.prod(metres_per_degree(spots.lat), axis=0)
    weighted_km2 = weighted_areas(area_km2, spots.lon, spots.lat, weights) if weights else area_km2
    cells, cell_km2 = thin(row, column, weighted_km2, _MOST_CELLS)
    if within:
        candidates = _allowed(folder, layer, within)
    else:
        # The best place may be beside the weight, not under it.
        chosen, _ = thin(row, column, area_km2 + 3 * weighted_km2, _MOST_CANDIDATES, phase=0.3)
        candidates = spots.take(chosen)
    return spots.take(cells), cell_km2, candidates


def network_of(folder: MapFolder, layer: str) -> Network:
    """Read the stations that observed the layer. A Vs30 from a peak is in the trend: not here."""
    column = "vs30" if layer == "vs30" else folder.manifest.f0_kind
    with folder.same_build(STATIONS_FILE):
        stations = [
            (*feature["geometry"]["coordinates"][:2], own.get(f"{layer}_sigma") or 0)
            for feature in json.loads((folder.path / STATIONS_FILE).read_bytes())["features"]
            if (own := feature["properties"]).get(column)
            and (layer != "vs30" or kind_of(own).kriged)
        ]
        lon, lat, ln_sigma = np.array(stations, dtype=float).reshape(-1, 3).T
    if not (covariance := Covariance.described(folder.manifest.model.get(layer))):
        raise damaged(folder.path, f"its manifest has no covariance of {layer}")
    return Network(covariance, earth_centred_km(lon, lat), ln_sigma**2)


def _allowed(folder: MapFolder, layer: str, path: Path) -> Spots:
    """A lattice of its own, and a point in each polygon, so that a small park is not missed."""
    polygons = read_polygons(path, folder.manifest.settings.get("crs"))
    shapes = shapely.make_valid(polygons.geometry.to_numpy())
    area = shapely.intersection(shapely.union_all(shapes), shapely.box(*folder.manifest.bounds))
    parts = shapely.get_parts(area)
    parts = parts[shapely.area(parts) > 0]
    if len(parts):
        west, south, east, north = shapely.total_bounds(parts)
        steps = (np.arange(_WITHIN_SIDE) + 0.5) / _WITHIN_SIDE
        lattice = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
        inner = shapely.get_coordinates(shapely.point_on_surface(parts))
        points = np.vstack([inner, np.reshape(lattice, (2, -1)).T]).round(6)
        shapely.prepare(area)
        inside = np.flatnonzero(shapely.contains_xy(area, *points.T))
        spots, found = Spots.read(folder, layer, *points[inside].T)
        if len(found):
            row = ((spots.lat - south) / (north - south) * _WITHIN_SIDE).astype(np.intp)
            column = ((spots.lon - west) / (east - west) * _WITHIN_SIDE).astype(np.intp)
            # Each polygon's own point weighs enough to outlast the thinning, where there is room.
            own = max(1.0, 2 * len(found) / _MOST_CANDIDATES)
            weights = np.where(inside[found] < len(inner), own, 1.0)
            return spots.take(thin(row, column, weights, _MOST_CANDIDATES)[0])
    raise InputError(
        f"No polygon of {path} lies on the map {folder.manifest.region}. Check its extent and CRS."
    )
