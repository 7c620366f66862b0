"""Stations, and other marked places, on a map figure."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from microzone.atlas.layers import LAYERS, SHAKING
from microzone.atlas.manifest import Manifest
from microzone.figures.canvas import INK, literal
from microzone.figures.maps.basemap import HALO, Basemap
from microzone.figures.maps.keys import colour_scale
from microzone.site.evidence import ZONATION
from microzone.site.quantities import FREQUENCIES, LIQUEFACTION
from microzone.stations.analyses import flagged
from microzone.stations.assessments import data_of
from microzone.stations.columns import DEPTH_BOUNDS, NO_PEAK
from microzone.stations.evidence import having

_FEW_STATIONS = 12  # up to this many are named


def draw_stations(
    axes: Axes, layer: str, manifest: Manifest, basemap: Basemap, stations: gpd.GeoDataFrame
) -> list[Artist]:
    """Fill each station with its own value's colour. Return the legend's entries."""
    declared = manifest.held[layer]
    column = manifest.column_of(declared.quantity)
    table = stations.reindex(columns=["station", column, "vs30_method", NO_PEAK])
    zoned = (table["vs30_method"] == ZONATION).to_numpy()
    flat = table[NO_PEAK].isin([True]).to_numpy() & (declared.quantity in FREQUENCIES)
    values = table[column].to_numpy(dtype=float, na_value=np.nan)
    unsound = flagged(stations).to_numpy() & (layer in SHAKING)
    values = np.where(unsound, np.nan, values)
    x, y = basemap.project(stations.geometry.x, stations.geometry.y)
    shown, known = basemap.holds(x, y), values >= 0
    shown &= known | ~zoned
    indirect = ~having(stations, "validates") & (column == "vs30")
    bounded = stations.reindex(columns=[DEPTH_BOUNDS.get(column)]).isin([True]).to_numpy()[:, 0]
    bound_key = "key_lower_bound"
    if column in LIQUEFACTION:
        bounded, bound_key = data_of(stations, column).is_bound, "key_at_least"
    scale = colour_scale(layer, manifest)
    own = (values, np.zeros_like(values), np.ones_like(values))  # exact, and wholly supported
    fills = np.ones((len(values), 4))  # a station has no value of its own in a given layer
    if not declared.given:
        cells = dict(zip(LAYERS[declared.quantity].parts, own, strict=True))
        low = manifest.layers[layer][0]  # a logarithmic scale has no colour for zero
        fills = scale.to_rgba(np.maximum(declared.values(cells), low))
    size = float(np.clip(260 / np.sqrt(max(shown.sum(), 1)), 6, 55))
    plain = "found_station" if declared.given else "key_own_value"
    handles: list[Artist] = []
    for chosen, marker, label in (
        (~known & ~flat & ~unsound, "x", "key_no_value"),
        (unsound, "X", "key_flagged"),
        (flat, "_", "key_no_peak"),
        (zoned, "D", "zonation_centre"),
        (known & indirect & ~zoned, "o", "key_inferred"),
        (known & bounded, "v", bound_key),
        (known & ~indirect & ~zoned & ~bounded, "^", plain),
    ):
        if not (chosen := chosen & shown).any():
            continue
        if marker == "x":
            axes.scatter(x[chosen], y[chosen], size / 3, "#777777", marker=marker, linewidths=0.5)
        elif marker in "_X":
            axes.scatter(x[chosen], y[chosen], size, "#00b7eb", marker=marker, zorder=4)
        else:
            fill = fills[chosen]
            for edge, width in (("white", 2), (INK, 0.45)):  # the rim shows on any ground
                axes.scatter(
                    x[chosen], y[chosen], size, fill, marker=marker, ec=edge, lw=width, zorder=4
                )
        entry = f"{basemap.say(label)} ({basemap.say.number(chosen.sum())})"
        handles.insert(0, Line2D([], [], marker=marker, ls="", color=INK, mfc="w", label=entry))
    shown &= ~zoned
    if shown.sum() <= _FEW_STATIONS:
        for name, at_x, at_y in zip(table["station"][shown], x[shown], y[shown], strict=True):
            axes.annotate(
                literal(str(name)[:30]),
                (at_x, at_y),
                (0, -12),
                textcoords="offset points",
                ha="center",
                size=6.5,
                zorder=4,
                gid="station",
                bbox={"facecolor": "white", "alpha": 0.7, "pad": 1, "linewidth": 0},
            )
    return handles


def mark_places(axes: Axes, basemap: Basemap, marks: Sequence[tuple[str, float, float]]) -> None:
    """Star the places that a result points to. Each mark is a label, a latitude and a longitude."""
    for label, lat, lon in marks:
        (x,), (y,) = basemap.project([lon], [lat])
        axes.plot(x, y, "*", color="#00e5ff", mec=INK, ms=18, zorder=9, gid="mark")
        text = axes.annotate(literal(label), (x, y), (8, 5), textcoords="offset points", zorder=9)
        text.set(color=INK, weight="bold", path_effects=HALO)
