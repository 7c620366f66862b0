"""Zones and overlays, drawn over a map figure."""

from collections.abc import Mapping
from itertools import cycle

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from microzone.figures.canvas import INK, literal
from microzone.figures.maps.basemap import Basemap

# Colours that the maps' own scales lack, with dashes for readers who cannot tell them apart.
_OVERLAY_STYLES = (("#e7007d", "-"), ("#7f3b08", "--"), ("#0000d0", "-."), ("#000000", ":"))
_MOST_NAMED = 150
_LETTERS = 36


class Outlines:
    def __init__(
        self,
        basemap: Basemap,
        zones: gpd.GeoDataFrame | None,
        overlays: Mapping[str, gpd.GeoDataFrame],
    ) -> None:
        self._layers: list[tuple[str, NDArray[np.object_], str, str, float]] = []
        self._names: list[str] = []
        self.zone_shapes: NDArray[np.object_] = np.empty(0, object)
        if zones is not None:
            self._names = [*map(basemap.say.line, _short_names(zones, basemap.say.language))]
            self.zone_shapes = basemap.place(zones.geometry.to_numpy())
            count = int((~shapely.is_empty(self.zone_shapes)).sum())
            width = float(np.clip(6 / np.sqrt(max(count, 1)), 0.1, 0.7))
            self._layers.append(
                (
                    f"{basemap.say('zone')} ({basemap.say.number(count)})",
                    self.zone_shapes,
                    INK,
                    "-",
                    width,
                )
            )
        for (name, features), style in zip(overlays.items(), cycle(_OVERLAY_STYLES)):
            shapes = basemap.place(features.geometry.to_numpy())
            width = float(np.clip(12 / np.sqrt(max(len(shapes), 1)), 0.4, 1.3))
            self._layers.append((name[:_LETTERS], shapes, *style, width))

    def __len__(self) -> int:
        return len(self._layers)

    def draw(self, axes: Axes, *, detailed: bool) -> list[Artist]:
        """Return the legend's entries."""
        handles: list[Artist] = []
        for name, shapes, colour, dashes, full_width in self._layers:
            lines, points = _lines_and_points(shapes)
            width = full_width if detailed else full_width / 2
            halo = withStroke(linewidth=width * 2, foreground="white", alpha=0.6)
            drawn = LineCollection(lines, colors=colour, linewidths=width, linestyles=dashes)
            drawn.set(path_effects=[halo], zorder=3, gid=name)
            axes.add_collection(drawn, autolim=False)
            if len(points):
                axes.plot(*points.T, "D", color=colour, mec="white", ms=3 * width, mew=0.3)
            entry = Line2D([], [], color=colour, lw=max(width, 0.7), label=literal(name), ms=4)
            entry.set(linestyle=dashes if lines else "", marker="D" if len(points) else "")
            handles.append(entry)
        return handles

    def name_zones(self, axes: Axes) -> None:
        """The largest zones first, as far as their names fit. Stations' names give way to them."""
        axes.apply_aspect()
        others = [text for text in axes.texts if text.get_gid() == "station"]
        areas = shapely.area(self.zone_shapes)
        taken: list[Bbox] = []
        for index in np.argsort(-areas)[: min(_MOST_NAMED, np.count_nonzero(areas))]:
            shape = self.zone_shapes[index]
            spot = shape.centroid if shape.contains(shape.centroid) else shape.point_on_surface()
            name = literal(self._names[index][:_LETTERS])
            label = axes.text(spot.x, spot.y, name, ha="center", va="center", size=7.5, zorder=7)
            label.set(weight="bold", path_effects=[withStroke(linewidth=2, foreground="white")])
            box = label.get_window_extent().padded(2)
            left, right = axes.transData.transform(np.reshape(shape.bounds, (2, 2)))[:, 0]
            if box.count_overlaps(taken) or box.width > 2 * (right - left):
                label.remove()
            else:
                taken.append(box)
        for text in others:
            if text.get_window_extent().count_overlaps(taken):
                text.remove()


def _short_names(zones: gpd.GeoDataFrame, language: str) -> list[str]:
    """Without a first word that all share, such as "District", so that small zones hold theirs."""
    names = zones["zone"]
    if language == "fa" and "name_fa" in zones:
        names = zones["name_fa"].fillna(names)
    parts = [str(name).split(maxsplit=1) for name in names]
    shared = len(parts) > 1 and all(len(one) == 2 and one[0] == parts[0][0] for one in parts)
    return [one[1] if shared else " ".join(one) for one in parts]


def _lines_and_points(shapes: NDArray[np.object_]) -> tuple[list[NDArray], NDArray]:
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes = shapely.get_parts(shapes)
    dimensions = shapely.get_dimensions(shapes)
    lines = [*shapes[dimensions == 1], *shapely.get_rings(shapes[dimensions == 2])]
    points = shapely.get_coordinates(shapes[dimensions == 0])
    return [shapely.get_coordinates(line) for line in lines], points
