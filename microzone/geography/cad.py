"""The areas of a CAD drawing, which has only outlines and hatches, each on a layer."""

import re
from pathlib import Path

import geopandas
import numpy as np
import shapely
from numpy.typing import NDArray

from microzone.errors import Gravity, InputError, warn

LAYER = "Layer"
_HEADER_BYTES, _VERSION_2007 = 4096, 1021
_LARGEST_COORDINATE = 1e9
_CLOSING_GAP = 1e-4  # of an outline's length
_NEARLY_ALL = 0.99  # of an area. An arc is cut into chords one way in a hatch, another in a line.


def reading_options(path: Path) -> dict[str, str]:
    """GDAL's options for a DXF. Since 2007 its text is UTF-8, whatever code page it still names."""
    with path.open("rb") as file:
        version = re.search(rb"\$ACADVER\s+1\s+AC(\d{4})", file.read(_HEADER_BYTES))
    return {"ENCODING": "UTF-8"} if version and int(version[1]) >= _VERSION_2007 else {}


def drawn_entities(entities: geopandas.GeoDataFrame, path: Path) -> geopandas.GeoDataFrame:
    """What GDAL read of a DXF, less its sheet's frame and legend, and all columns but the layer."""
    if "PaperSpace" in entities:
        entities = entities[~entities["PaperSpace"].isin([True])]
    corners = shapely.get_coordinates(entities.geometry.to_numpy())
    if not (np.abs(corners) < _LARGEST_COORDINATE).all():
        raise InputError(
            f"{path} has coordinates that are no place on a map. Draw it in metres, and save it "
            "again as DXF."
        )
    return entities[[LAYER, entities.geometry.name]].reset_index(drop=True)


def drawn_areas(entities: geopandas.GeoDataFrame, path: Path) -> geopandas.GeoDataFrame:
    """Hatches and closed polylines as areas, each less what is drawn inside it.

    An outline directly inside another of its own layer is a hole in it, as a hatch would take it.
    Open lines and points stay as they are.
    """
    parts = entities[entities.geometry.notna()].explode(ignore_index=True)
    while parts.geom_type.str.match("Multi|Geometry").any():  # blocks hold blocks
        parts = parts.explode(ignore_index=True)
    shapes, layers = shapely.force_2d(parts.geometry.to_numpy()), parts[LAYER].to_numpy()
    hatched = (parts.geom_type == "Polygon").to_numpy()
    rings = np.where(hatched, shapely.get_exterior_ring(shapes), shapes)
    closed = np.flatnonzero(_closed(rings))
    shells = _mended([shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings[closed]])
    # The largest come first, so that whatever holds a shape is settled before it.
    by_size = np.argsort(-shapely.area(shells), kind="stable")
    by_size = by_size[shapely.area(shells[by_size]) > 0]
    closed, shells = closed[by_size], shells[by_size]
    filled = shells.copy()
    filled[hatched[closed]] = _mended(shapes[closed[hatched[closed]]])

    holders, repeated = _nesting(shells, layers[closed], hatched[closed])
    hole, areas = np.zeros(len(closed), bool), filled.copy()
    for inner in np.flatnonzero(~repeated):
        around = [outer for outer in holders[inner] if not repeated[outer]]
        for outer in around:
            areas[outer] = shapely.difference(areas[outer], filled[inner])
        if around and not hatched[closed[inner]]:
            least = shells[around[-1]].area / _NEARLY_ALL
            hole[inner] = any(
                layers[closed[outer]] == layers[closed[inner]]
                and not hole[outer]
                and shapely.contains_properly(shells[outer], shells[inner])
                for outer in around
                if shells[outer].area <= least
            )
    if hole.any():
        warn(
            f"{path}: {hole.sum()} outline(s) lie inside another of the same layer, such as "
            f"{layers[closed[hole]][0]}, and are read as holes in it.",
            Gravity.ASSUMED,
        )
    shapes[closed] = areas
    parts[parts.geometry.name] = geopandas.GeoSeries(shapes, parts.index, parts.crs)
    return parts.drop(index=closed[hole | repeated | shapely.is_empty(areas)])


def _closed(lines: NDArray[np.object_]) -> NDArray[np.bool_]:
    gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return (shapely.get_num_points(lines) > 3) & (gaps <= _CLOSING_GAP * shapely.length(lines))


def _mended(polygons: NDArray[np.object_] | list[shapely.Polygon]) -> NDArray[np.object_]:
    given = np.array(polygons, dtype=object)
    return shapely.make_valid(given, method="structure", keep_collapsed=False)


def _nesting(
    shells: NDArray[np.object_], layers: NDArray[np.object_], hatched: NDArray[np.bool_]
) -> tuple[list[list[int]], NDArray[np.bool_]]:
    """For each shell, the larger ones that hold it, and whether it only repeats another.

    The edge of a hatch repeats it, on whichever layer it is drawn.
    """
    holders: list[list[int]] = [[] for _ in shells]
    repeated = np.zeros(len(shells), bool)
    sizes = shapely.area(shells)
    outer, inner = shapely.STRtree(shells).query(shapely.point_on_surface(shells), "within")[::-1]
    outer, inner = outer[outer < inner], inner[outer < inner]
    shared = shapely.area(shapely.intersection(shells[outer], shells[inner]))
    held = shared >= _NEARLY_ALL * sizes[inner]
    for large, small in sorted(zip(outer[held], inner[held], strict=True)):
        if sizes[small] < _NEARLY_ALL * sizes[large]:
            holders[small].append(large)
        elif hatched[large] != hatched[small]:
            repeated[small if hatched[large] else large] = True
        elif layers[large] == layers[small]:
            repeated[small] = True
    return holders, repeated
