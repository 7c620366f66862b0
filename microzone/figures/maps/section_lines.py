"""Where the sections run: along the area's two axes, each through the most holes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.markers import Markers
from microzone.numeric import Array

LEAST_HOLES = 3
_REACH_SHARE = 0.1  # of the holes' spread: how far from its line a section takes a hole
_MARGIN_SHARE = 0.2  # of the same: how far the line runs on beyond all the holes


class SectionLine(NamedTuple):
    letter: str
    ends: Array  # in the map's coordinates
    holes: list[str]
    along: Array  # each hole's share of the way from the first end to the second
    aside: Array  # and its distance from the line, as a share of the line's length

    @property
    def label(self) -> str:
        return f"{self.letter}–{self.letter}′"


def section_lines(
    basemap: Basemap,
    boundary: NDArray[np.object_],
    markers: Markers,
    plots: Mapping[str, Mapping[str, Any]],
) -> list[SectionLine]:
    """Choose up to two lines, through the holes that have strata. The longer axis is first."""
    logged = [bool(plots.get(name, {}).get("log", {}).get("strata")) for name in markers.names]
    true_shape = np.array([1, basemap.aspect])  # so that a step is as long either way
    left, right, bottom, top = basemap.extent
    area = shapely.box(left, bottom, right, top)
    if shapely.area(boundary).sum():
        area = shapely.GeometryCollection(list(boundary)).convex_hull
    area = shapely.transform(area, lambda xy: xy * true_shape)
    points = markers.points * true_shape
    usable = np.array(logged, bool) & shapely.intersects_xy(area, *points.T)
    points, names = points[usable], np.array(markers.names, object)[usable]
    if len(points) < LEAST_HOLES or not (spread := np.ptp(points, axis=0).max()):
        return []
    sides = np.diff(shapely.get_coordinates(area.minimum_rotated_rectangle)[:3], axis=0)
    lines: list[SectionLine] = []
    for side in sorted(sides, key=lambda side: -np.hypot(*side)):
        way = side / np.hypot(*side)
        way *= np.sign(way[0]) if abs(way[0]) > abs(way[1]) else -np.sign(way[1])  # east, or south
        normal = np.array([-way[1], way[0]])
        along, across, margin = points @ way, points @ normal, _MARGIN_SHARE * spread
        offset, near = _fullest_strip(along, across, _REACH_SHARE * spread)
        if near.sum() < LEAST_HOLES or np.ptp(along[near]) < margin:
            continue
        whole = offset * normal + np.outer([along.min() - margin, along.max() + margin], way)
        inside = shapely.get_coordinates(shapely.LineString(whole).intersection(area)) @ way
        start, end = min([*inside, *along[near]]), max([*inside, *along[near]])
        ends = (offset * normal + np.outer([start, end], way)) / true_shape
        shares = (along[near] - start) / (end - start), abs(across[near] - offset) / (end - start)
        lines.append(SectionLine("AB"[len(lines)], ends, list(names[near]), *shares))
    return lines


def _fullest_strip(along: Array, across: Array, reach: float) -> tuple[float, NDArray[np.bool_]]:
    """The middle of the strip with the most holes, and those holes. A tie goes to the longest."""
    strips = [(start <= across) & (across <= start + 2 * reach) for start in np.unique(across)]
    near = max(strips, key=lambda near: (near.sum(), np.ptp(along[near])))
    return float(across[near].min() + across[near].max()) / 2, near
