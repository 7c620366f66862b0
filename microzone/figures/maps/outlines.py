"""The lines over a map figure: its boundary, zones, faults with their setback, and overlays."""

import textwrap
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from numpy.typing import NDArray

from microzone.atlas.manifest import FAULTS_FILE, SETBACK_FILE
from microzone.figures.canvas import INK
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.legend import Entry
from microzone.figures.maps.lettering import OVER, Lettering
from microzone.figures.maps.page import joined
from microzone.figures.maps.stored import stored_shapes

Shapes = NDArray[np.object_]

_FAULT = "#c4001a"
_SETBACK: dict[str, Any] = {"fc": "#ffe3e699", "ec": _FAULT, "lw": 0.5, "ls": "--"}
# Colours that the maps' own scales lack, with dashes for readers who cannot tell them apart.
_OVERLAY_STYLES = (("#e7007d", "-"), ("#7f3b08", "--"), ("#0000d0", "-."), ("#000000", ":"))
_MOST_NAMED, _FEW_ZONES, _MOST_FAULTS_NAMED = 150, 9, 12
_LETTERS, _LINE_LETTERS = 36, 20


class Outlines:
    def __init__(
        self,
        basemap: Basemap,
        folder: Path,
        zones: gpd.GeoDataFrame | None,
        overlays: Mapping[str, gpd.GeoDataFrame],
    ) -> None:
        self._basemap, say = basemap, basemap.say
        self._drawn: list[tuple[NDArray, dict[str, Any]]] = []
        self.entries: list[Entry] = []
        self.boundary = basemap.place(stored_shapes(folder, ".outline.json")[0])
        self._add(say("key_boundary"), self.boundary, INK, "-", 1.1)
        districts = basemap.place(stored_shapes(folder, "districts.geojson")[0])
        self._add(say("key_districts"), districts, "#555555", ":", 0.5)
        self._zone_names: list[str] = []
        self.zone_shapes: Shapes = np.empty(0, object)
        if zones is not None:
            self._zone_names = [*map(say.line, _short_names(zones, say.language))]
            self.zone_shapes = basemap.place(zones.geometry.to_numpy())
            count = int((~shapely.is_empty(self.zone_shapes)).sum())
            width = float(np.clip(6 / np.sqrt(max(count, 1)), 0.1, 0.7))
            self._add(f"{say('zone')} ({say.number(count)})", self.zone_shapes, INK, "-", width)
        for (name, features), style in zip(overlays.items(), cycle(_OVERLAY_STYLES)):
            shapes = basemap.place(features.geometry.to_numpy())
            self._add(name[:_LETTERS], shapes, *style, _line_width(shapes))
        faults, about = stored_shapes(folder, FAULTS_FILE)
        self._faults = basemap.place(faults)
        self._fault_names = [str(one.get("name") or "") for one in about]
        self._add(say("key_fault"), self._faults, _FAULT, "-", _line_width(self._faults))
        self._setback = area_outline(basemap.place(stored_shapes(folder, SETBACK_FILE)[0]))
        if len(self._setback):
            self.entries.append(Entry(say("key_setback"), _SETBACK, area=True))

    def draw(self, axes: Axes) -> None:
        if len(self._setback):
            axes.add_artist(PathPatch(self._setback, **_SETBACK, zorder=2.5, gid="setback"))
        for points, style in self._drawn:
            if "marker" not in style:
                halo = {"color": "white", "lw": 2 * style["lw"], "alpha": 0.6}
                axes.add_artist(Line2D(*points.T, **halo, zorder=3))
            axes.add_artist(Line2D(*points.T, **style, zorder=3))

    def name_zones(self, names: Lettering, size: float) -> None:
        """The largest first, as far as they fit. Of many, only those as wide as their names."""
        areas, few = shapely.area(self.zone_shapes), len(self.zone_shapes) <= _FEW_ZONES
        for index in np.argsort(-areas)[: min(_MOST_NAMED, np.count_nonzero(areas))]:
            shape = max(shapely.get_parts(self.zone_shapes[index]), key=lambda part: part.area)
            spot = _middle(shape)
            name = textwrap.fill(
                self._zone_names[index], _LINE_LETTERS, max_lines=3, placeholder="…"
            )
            ends = self._basemap.on_page(names.frame, np.reshape(shape.bounds, (2, 2)))
            if few or len(name) * size / 120 < 2 * np.ptp(ends[:, 0]):
                at = self._basemap.on_page(names.frame, spot)
                # One of a few zones must be named, so it looks further from its middle.
                for gap_in in (0, 0.1, 0.2, 0.35) if few else (0,):
                    if names.add(
                        name, at, size if few else 7, sides=OVER, gap_in=gap_in, bold=True
                    ):
                        break

    def name_faults(self, names: Lettering) -> None:
        """Each name once, beside its longest trace."""
        named: set[str] = set()
        for index in np.argsort(-shapely.length(self._faults)):
            name, (lines, _) = self._fault_names[index], _lines_and_points(self._faults[[index]])
            if not name or name in named or not lines or len(named) == _MOST_FAULTS_NAMED:
                continue
            trace = shapely.LineString(self._basemap.on_page(names.frame, max(lines, key=len)))
            for share in (0.5, 0.3, 0.7, 0.15, 0.85):
                spot = trace.interpolate(share, normalized=True).coords[0]
                sides = sides_clear_of(trace, share)
                if names.add(name[:_LETTERS], spot, 6.5, sides=sides, colour=_FAULT):
                    named.add(name)
                    break

    def _add(self, words: str, shapes: Shapes, colour: str, dashes: str, width: float) -> None:
        lines, points = _lines_and_points(shapes)
        line = {"color": colour, "ls": dashes, "lw": width}
        mark = {"color": colour, "ls": "", "marker": "D", "mec": "white", "ms": 4, "mew": 0.3}
        if lines:
            self._drawn.append((joined(lines), line | {"gid": words}))
        if len(points):
            self._drawn.append((points, mark | {"ms": 3 * width}))
        if lines or len(points):
            self.entries.append(Entry(words, line | {"lw": max(width, 0.7)} if lines else mark))


def sides_clear_of(trace: shapely.LineString, share: float) -> list[tuple[int, int]]:
    """Give the two sides of a point along a trace on which the trace does not cross a name."""
    ends = trace.interpolate(np.clip([share - 0.05, share + 0.05], 0, 1), normalized=True)
    east, north = np.diff(shapely.get_coordinates(ends), axis=0)[0]
    # The normal to the trace, to the nearest eighth of a turn.
    angle = np.round(np.arctan2(east, -north) / (np.pi / 4)) * np.pi / 4
    across, up = round(np.cos(angle)), round(np.sin(angle))
    return [(across, up), (-across, -up)]


def area_outline(shapes: Shapes) -> Outline:
    """Give polygons as one path to fill, with their holes left open."""
    parts = _single(shapes)
    polygons = shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2])
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]
    return Outline.make_compound_path(*(Outline(ring, closed=True) for ring in rings))


def _middle(shape: shapely.Polygon) -> NDArray:
    """The centroid if it is well inside, or else the point farthest from the edge."""
    radius, centroid = shapely.maximum_inscribed_circle(shape), shape.centroid
    if shape.contains(centroid) and shape.boundary.distance(centroid) > 0.7 * radius.length:
        return shapely.get_coordinates(centroid)[0]
    return shapely.get_coordinates(radius)[0]


def _line_width(shapes: Shapes) -> float:
    return float(np.clip(12 / np.sqrt(max(len(shapes), 1)), 0.4, 1.3))


def _short_names(zones: gpd.GeoDataFrame, language: str) -> list[str]:
    """Many zones lose a first word that all share, such as "District", so that small ones fit."""
    names = zones["zone"]
    if language == "fa" and "name_fa" in zones:
        names = zones["name_fa"].fillna(names)
    parts = [str(name).split(maxsplit=1) for name in names]
    many = len(parts) > _FEW_ZONES
    shared = many and all(len(one) == 2 and one[0] == parts[0][0] for one in parts)
    return [one[1] if shared else " ".join(one) for one in parts]


def _single(shapes: Shapes) -> Shapes:
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes = shapely.get_parts(shapes)
    return shapes[~shapely.is_empty(shapes)]


def _lines_and_points(shapes: Shapes) -> tuple[list[NDArray], NDArray]:
    shapes = _single(shapes)
    dimensions = shapely.get_dimensions(shapes)
    lines = [*shapes[dimensions == 1], *shapely.get_rings(shapes[dimensions == 2])]
    points = shapely.get_coordinates(shapes[dimensions == 0])
    return [shapely.get_coordinates(line) for line in lines], points
