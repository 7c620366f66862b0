"""A layer of units, such as surface geology, as a covariate: polygons, or a raster of codes."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from rasterio.enums import ColorInterp

from microzone.errors import Gravity, InputError, warn
from microzone.geography.legends import read_legend
from microzone.geography.rasters import RasterFile
from microzone.geography.vectors import read_placed_polygons

POLYGON_SUFFIXES = (
    *(".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb"),
    *(".kml", ".kmz", ".dxf", ".dwg"),
)
_MOST_UNMARKED_CODES = 30
_GLANCE_CELLS = 1024
_UNIT_HEADERS = ("unit", "geology", "geo_unit", "formation", "lithology", "واحد", "سازند")


def unit_names(values: pd.Series) -> NDArray[np.object_]:
    """Units as text, so that 3, 3.0 and "3 " are one. A missing one is ""."""

    def text(value: object) -> str:
        whole = isinstance(value, float) and value.is_integer()
        return f"{value:.0f}" if whole else str(value).strip()

    return np.array(["" if pd.isna(value) else text(value) for value in values], dtype=object)


class PolygonCovariate:
    """Where polygons overlap, the later one in the file lies on top."""

    def __init__(self, path: Path, column: str | None = None, crs: str | None = None) -> None:
        features, self.footprint = read_placed_polygons(path, crs)
        attributes = features.drop(columns=features.geometry.name)
        self.name = path.stem
        self._units = unit_names(_unit_column(attributes, column, path))
        self._polygons = features.geometry.to_numpy()
        shapely.prepare(self._polygons)
        self._tree = shapely.STRtree(self._polygons)

    def within(
        self, bounds: tuple[float, float, float, float]
    ) -> list[tuple[str, shapely.Geometry]]:
        """Give each named polygon's unit, and its part within west, south, east and north."""
        parts = zip(self._units, shapely.clip_by_rect(self._polygons, *bounds), strict=True)
        return [(str(unit), part) for unit, part in parts if unit and part.area]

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


class CodeCovariate:
    """A raster of unit codes. A unit has its name in the raster's legend, or else its code."""

    def __init__(self, file: RasterFile, column: str | None = None) -> None:
        self._file, self.name, self.footprint = file, file.path.stem, file.footprint
        legend = read_legend(file)
        self._names: dict[float, str] = {}
        if column or _evident_column(legend):
            names = unit_names(_unit_column(legend, column, file.path))
            self._names = dict(zip(legend.index, names, strict=True))

    def sample(self, lon: NDArray[np.floating], lat: NDArray[np.floating]) -> NDArray[np.object_]:
        """The unit at each point, or "" off the raster and on its nodata cells."""
        stored = self._file.sample(lon, lat, nearest=True)
        codes, which = np.unique(stored.ravel(), return_inverse=True)
        numbers = unit_names(pd.Series(codes))
        names = [self._names.get(code) or text for code, text in zip(codes, numbers, strict=True)]
        return np.array(names, dtype=object)[which].reshape(stored.shape)


def holds_codes(file: RasterFile) -> bool:
    """Whether a raster is of units: it has a colour table, a legend, or a few whole numbers."""
    with file.open() as raster:
        colours = raster.colorinterp
        shape = min(file.height, _GLANCE_CELLS), min(file.width, _GLANCE_CELLS)
        values = np.unique(raster.read(1, out_shape=shape, masked=True).compressed())
    if colours[:3] == (ColorInterp.red, ColorInterp.green, ColorInterp.blue):
        raise InputError(
            f"{file.path} is a picture in colour, and its cells are no values. Give the map's "
            f"polygons or a raster of its codes, or numbers:{file.path.name} for its first band."
        )
    if colours[0] == ColorInterp.palette or not read_legend(file).dropna(how="all").empty:
        return True
    values = values[np.isfinite(values) & (values != file.nodata)]
    is_whole = (file.scale, file.offset) == (1, 0) and (values == values.round()).all()
    if not (is_whole and 1 < len(values) <= _MOST_UNMARKED_CODES):
        return False
    warn(
        f"{file.path} holds only {len(values)} whole numbers, so they are read as codes of units. "
        f"Say which it is: units:{file.path.name}, or numbers:{file.path.name} for a quantity.",
        Gravity.ASSUMED,
    )
    return True


def _evident_column(attributes: pd.DataFrame) -> str | None:
    """The one with a usual header, or the only one, not counting those that repeat it."""
    usual = [header for header in attributes if str(header).casefold() in _UNIT_HEADERS]
    headers = usual or list(attributes)
    if headers and all(attributes[one].equals(attributes[headers[0]]) for one in headers):
        return headers[0]
    return None


def _unit_column(attributes: pd.DataFrame, column: str | None, path: Path) -> pd.Series:
    headers = {str(header).casefold(): header for header in attributes}
    found = headers.get(column.casefold()) if column else _evident_column(attributes)
    if found is None:
        raise InputError(
            f"Name the column of units in {path.name}, as --covariate {path.name}:COLUMN. "
            f"Its columns are: {', '.join(map(str, attributes)) or 'none'}."
        )
    return attributes[found]
