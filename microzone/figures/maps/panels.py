"""One layer's cells on a map, with its key."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray
from rasterio.features import rasterize

from microzone.atlas.layers import LAYERS, QUANTITIES, SHAKING, Layer
from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import read_reduced
from microzone.figures.canvas import INK
from microzone.figures.colours import contour_levels
from microzone.figures.maps.basemap import HALO, Basemap
from microzone.figures.maps.keys import colour_scale, draw_class_key, draw_key
from microzone.figures.maps.words import FigureWords
from microzone.site.basis import Categories

_MAIN_CELLS, _SIDE_CELLS = 1100, 500
_NARROW_SHARE, _CONTOUR_CELLS, _MOST_CONTOURS = 0.5, 250, 90


@dataclass(frozen=True)
class Panel:
    layer: str
    values: NDArray[np.float32]
    label: str


def layer_panels(folder: Path, layer: Layer, say: FigureWords) -> list[Panel]:
    """The estimate, its uncertainty and its support."""

    def read(name: str, cells: int = _SIDE_CELLS, band: int = 1) -> NDArray[np.float32]:
        return read_reduced(folder, name, cells, band)[0]

    name, sigma, support = layer.parts
    if layer.by_vs30:
        label, chances, classes = say("panel_class"), f"{name}_probability", read(name)
        chance = np.full_like(classes, np.nan)
        for number in range(1, len(layer.scheme.labels) + 1):
            np.copyto(chance, read(chances, band=number), where=classes == number)
        doubt = Panel(chances, chance, say("panel_probability"))
    else:
        label = say.with_unit(say("panel_median", title=say.name(layer)), layer)
        if layer.given:
            label = say.line(say.with_unit(say.name(layer), layer))
        elif layer.kind == "class":
            label = say("panel_class_by_peak")
        about = say.with_unit(say(f"{layer.transform.name}_sigma"), LAYERS[sigma])
        if name == "lpi_over_5":
            about = say("panel_sigma_of_lpi")
        elif name != sigma.removesuffix("_sigma"):
            about = say("panel_sigma_of", quantity=layer.quantity.replace("vs30", "Vs30"))
        doubt = Panel(sigma, read(sigma), about)
    meaning = "panel_shaking_support" if name in SHAKING else "panel_support"
    main = Panel(name, read(name, _MAIN_CELLS), label)
    return [main, doubt, Panel(support, read(support), say(meaning))]


def zone_quantity(manifest: Manifest) -> str:
    """Name the quantity that the figure of zones shows: the first that is mapped."""
    return next(name for name in QUANTITIES if name in manifest.layers)


def zone_panels(
    zones: gpd.GeoDataFrame, shapes: NDArray[np.object_], manifest: Manifest, basemap: Basemap
) -> list[Panel]:
    """Each zone in the colour of its own value; where they overlap, the smaller lies on top."""
    areas, say = shapely.area(shapes), basemap.say
    drawn = [(shapes[index], index + 1) for index in np.argsort(-areas) if areas[index] > 0]
    numbers = np.zeros((_MAIN_CELLS, _MAIN_CELLS), np.int32)
    if drawn:
        rasterize(drawn, out=numbers, transform=basemap.pixels(numbers.shape))
    layer = manifest.held[zone_quantity(manifest)]
    doubt = say.with_unit(say("sqrt_sigma"), LAYERS[layer.parts[1]])
    labels = (
        say.with_unit(say("panel_zone_median", title=say.name(layer)), layer),
        doubt if layer.transform.holds_zero else say("panel_site_sigma"),
        say("panel_support"),
    )
    return [
        Panel(column, np.append(np.nan, zones[column]).astype(np.float32)[numbers], label)
        for column, label in zip(layer.parts, labels, strict=True)
    ]


def draw_main(axes: Axes, key: Axes, panel: Panel, manifest: Manifest, basemap: Basemap) -> None:
    """Draw the large map, with relief, and a key that lies on its side."""
    layer, scale = manifest.held[panel.layer], colour_scale(panel.layer, manifest)
    basemap.paint(axes, scale.to_rgba(np.ma.masked_invalid(panel.values), bytes=True), relief=True)
    if layer.kind == "class":
        draw_class_key(key, layer, manifest, basemap.say, panel.values)
    else:
        draw_key(key, layer, manifest, basemap.say, scale)
    if not isinstance(layer.scheme, Categories):  # whose words need the room, and no label
        key.set_xlabel(panel.label, size=9)


def draw_side(axes: Axes, panel: Panel, manifest: Manifest, basemap: Basemap) -> None:
    """Draw a small map, with its key beside it."""
    scale, key = colour_scale(panel.layer, manifest), axes.inset_axes((1.03, 0, 0.045, 1))
    basemap.paint(axes, scale.to_rgba(np.ma.masked_invalid(panel.values), bytes=True), relief=False)
    draw_key(key, manifest.held[panel.layer], manifest, basemap.say, scale, upright=True)
    axes.set_title(panel.label, size=8, pad=7, y=1)  # with no y, every tick is measured for it


def draw_contours(axes: Axes, panel: Panel, manifest: Manifest, basemap: Basemap) -> None:
    """Where a map spans little of the common scale, lines show what its colours hardly can."""
    layer, known = LAYERS[panel.layer], panel.values[np.isfinite(panel.values)]
    if layer.kind != "median" or not known.size or min(panel.values.shape) < 10:
        return
    low, high = np.percentile(known, [1, 99])
    forward = layer.transform.forward
    if not 0.01 < np.ptp(forward([low, high])) / np.ptp(forward(layer.scale)) < _NARROW_SHARE:
        return
    step = max(1, max(panel.values.shape) // _CONTOUR_CELLS)
    tracer = contour_generator(z=panel.values[::step, ::step], line_type="Separate")
    to_map = basemap.pixels(panel.values.shape)
    traced = {
        level: [
            (step * np.asarray(cells) + 0.5) * (to_map.a, to_map.e) + (to_map.c, to_map.f)
            for cells in tracer.lines(level)
        ]
        for level in contour_levels(layer.name, low, high, manifest.scheme)
    }
    lines = [line for own in traced.values() for line in own]
    if len(lines) > _MOST_CONTOURS:  # rough ground, whose lines would hide the map
        return
    axes.add_collection(LineCollection(lines, colors="white", linewidths=0.5, gid="contours"))
    for level, own in traced.items():
        if own:
            longest = max(own, key=len)
            words = basemap.say.measure(level, layer)
            label = axes.annotate(words, longest[len(longest) // 3], ha="center", va="center")
            label.set(size=6, color=INK, path_effects=HALO, zorder=5)
