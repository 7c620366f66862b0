"""A polygon layer of units, such as surface geology, as a covariate."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from microzone.errors import InputError
from microzone.geography.vectors import read_polygons

POLYGON_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".kml", ".fgb")
_UNIT_HEADERS = ("unit", "geology", "geo_unit", "formation", "lithology", "واحد", "سازند")


def unit_names(values: pd.Series) -> NDArray[np.object_]:
    """Units as text, so that 3, 3.0 and "3 " are one. A missing one is ""."""

    def text(value: object) -> str:
        whole = isinstance(value, float) and value.is_integer()
        return f"{value:.0f}" if whole else str(value).strip()

    return np.array(["" if pd.isna(value) else text(value) for value in values], dtype=object)


class PolygonCovariate:
    """Where polygons overlap, the later one in the file lies on top."""

    def __init__(self, path: Path, column: str | None = None) -> None:
        features = read_polygons(path)
        attributes = features.drop(columns=features.geometry.name)
        headers = {str(header).casefold(): header for header in attributes}
        wanted = [column.casefold()] if column else headers if len(headers) == 1 else _UNIT_HEADERS
        found = [headers[name] for name in wanted if name in headers]
        if len(found) != 1:
            raise InputError(
                f"Name the column of units in {path.name}, as --covariate {path.name}:COLUMN. "
                f"Its columns are: {', '.join(map(str, attributes)) or 'none'}."
            )
        self.name = path.stem
        self._units = unit_names(attributes[found[0]])
        self._polygons = features.geometry.to_numpy()
        shapely.prepare(self._polygons)
        self._tree = shapely.STRtree(self._polygons)

    def sample(self, lon: NDArray[np.floating], lat: NDArray[np.floating]) -> NDArray[np.object_]:
        """The unit at each point, or "" outside every polygon."""
        x, y = lon.ravel(), lat.ravel()
        units = np.full(x.size, "", dtype=object)
        by_x = np.argsort(x)
        sorted_x = x[by_x]
        for index in np.sort(self._tree.query(shapely.box(x.min(), y.min(), x.max(), y.max()))):
            west, south, east, north = self._polygons[index].bounds
            near = by_x[np.searchsorted(sorted_x, west) : np.searchsorted(sorted_x, east, "right")]
            near = near[(y[near] >= south) & (y[near] <= north)]
            inside = shapely.intersects_xy(self._polygons[index], x[near], y[near])
            units[near[inside]] = self._units[index]
        return units.reshape(lon.shape)
