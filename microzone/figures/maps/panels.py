"""One layer's cells on a map, with its key."""

import textwrap
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm, Normalize
from matplotlib.ticker import FuncFormatter
from numpy.typing import NDArray
from rasterio.features import rasterize

from microzone.atlas.basis import Categories
from microzone.atlas.layers import LAYERS, QUANTITIES, SHAKING, Layer
from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import read_reduced
from microzone.figures.canvas import INK, literal, plain_log_ticks
from microzone.figures.colours import contour_levels, ramp
from microzone.figures.maps.basemap import HALO, Basemap
from microzone.figures.maps.words import FigureWords
from microzone.site.classes import QUARTER_WAVELENGTH_M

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
        about = say("ln_sigma")
        if name != sigma.removesuffix("_sigma"):
            about = say("panel_sigma_of", quantity=layer.quantity.replace("vs30", "Vs30"))
        doubt = Panel(sigma, read(sigma), about)
    meaning = "panel_shaking_support" if name in SHAKING else "panel_support"
    main = Panel(name, read(name, _MAIN_CELLS), label)
    return [main, doubt, Panel(support, read(support), say(meaning))]


def zone_quantity(manifest: Manifest) -> str:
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
    labels = (
        say.with_unit(say("panel_zone_median", title=say.name(layer)), layer),
        say("panel_site_sigma"),
        say("panel_support"),
    )
    return [
        Panel(column, np.append(np.nan, zones[column]).astype(np.float32)[numbers], label)
        for column, label in zip(layer.parts, labels, strict=True)
    ]


def colour_scale(layer: str, manifest: Manifest) -> ScalarMappable:
    if LAYERS[layer].kind == "class":
        return _class_scale(list(manifest.held[layer].scheme.colours))
    colours = ramp(layer, manifest.layers[layer])
    norm = (LogNorm if colours.logarithmic else Normalize)(colours.low, colours.high)
    return ScalarMappable(norm, ListedColormap(colours.table() / 255))


def draw_main(axes: Axes, key: Axes, panel: Panel, manifest: Manifest, basemap: Basemap) -> None:
    """With relief, and a key that lies on its side."""
    layer, say = manifest.held[panel.layer], basemap.say
    _paint(axes, key, panel, manifest, basemap, main=True)
    if not isinstance(layer.scheme, Categories):  # whose words need the room, and no label
        key.set_xlabel(panel.label, size=9)
    if layer.kind == "class":
        labels = [literal(say.line(text)) for text in _class_labels(layer, say)]
        labels = [labels[index] for index in _keyed_classes(layer, panel)]
        key.set_xticks(range(1, len(labels) + 1), labels, size=7 if len(labels) > 4 else 8)
        key.minorticks_off()
    elif layer.kind in ("median", "input"):
        plain_log_ticks(key.xaxis, *layer.colour_range)
        key.xaxis.set_major_formatter(FuncFormatter(lambda value, _: say.number(value)))
    if layer.name == "vs30":
        _mark_class_limits(key, manifest, say)


def draw_contours(axes: Axes, panel: Panel, manifest: Manifest, basemap: Basemap) -> None:
    """Where a map spans little of the common scale, lines show what its colours hardly can."""
    layer, known = LAYERS[panel.layer], panel.values[np.isfinite(panel.values)]
    if layer.kind != "median" or not known.size or min(panel.values.shape) < 10:
        return
    low, high = np.percentile(known, [1, 99])
    if not 0.01 < np.log(high / low) / np.log(layer.scale[1] / layer.scale[0]) < _NARROW_SHARE:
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


def draw_side(axes: Axes, panel: Panel, manifest: Manifest, basemap: Basemap) -> None:
    _paint(axes, axes.inset_axes((1.03, 0, 0.045, 1)), panel, manifest, basemap, main=False)
    axes.set_title(panel.label, size=8, pad=7, y=1)  # with no y, every tick is measured for it


def _paint(
    axes: Axes, key: Axes, panel: Panel, manifest: Manifest, basemap: Basemap, *, main: bool
) -> None:
    scale, kind = colour_scale(panel.layer, manifest), LAYERS[panel.layer].kind
    colours = scale.to_rgba(np.ma.masked_invalid(panel.values), bytes=True)
    basemap.paint(axes, colours, relief=main)
    if kind == "class":
        layer = manifest.held[panel.layer]
        scale = _class_scale([layer.scheme.colours[at] for at in _keyed_classes(layer, panel)])
    axes.figure.colorbar(
        scale,
        cax=key,
        orientation="horizontal" if main else "vertical",
        extend={"median": "both", "input": "both", "sigma": "max"}.get(kind, "neither"),
        extendfrac=0.025,
        format=FuncFormatter(lambda value, _: basemap.say.number(round(value, 6))),
    )
    key.tick_params(labelsize=8 if main else 7)


def _class_scale(shades: list[str]) -> ScalarMappable:
    edges = np.arange(len(shades) + 1) + 0.5
    return ScalarMappable(BoundaryNorm(edges, len(shades)), ListedColormap(shades))


def _keyed_classes(layer: Layer, panel: Panel) -> list[int]:
    """Every site class, but only those categories that occur: all would not fit."""
    every = list(range(len(layer.scheme.labels)))
    if not isinstance(layer.scheme, Categories):
        return every
    return [index for index in every if (panel.values == index + 1).any()] or every


def _class_labels(layer: Layer, say: FigureWords) -> list[str]:
    scheme = layer.scheme
    if isinstance(scheme, Categories):
        words = scheme.words_fa if say.persian else scheme.words
        return [
            "\n".join(map(say.line, textwrap.wrap(text, 14, break_long_words=False)))
            for text in words
        ]
    limits, unit = scheme.limits_ms, say("key_ms")
    if not layer.by_vs30:
        limits, unit = tuple(round(one / QUARTER_WAVELENGTH_M, 3) for one in limits), say("key_hz")
    inner = (say("key_span", low=low, high=high) for high, low in pairwise(limits))
    spans = (say("above", limit=f"{limits[0]:g}"), *inner, say("below", limit=f"{limits[-1]:g}"))
    return [f"{label}\n{span} {unit}" for label, span in zip(scheme.labels, spans, strict=True)]


def _mark_class_limits(key: Axes, manifest: Manifest, say: FigureWords) -> None:
    """The ticks are the limits and the ends, and each class is named between its own."""
    low, high = LAYERS["vs30"].colour_range
    edges = np.clip([high, *manifest.scheme.limits_ms, low], low, high)
    key.set_xticks(np.unique(edges), [say.number(edge) for edge in np.unique(edges)])
    key.vlines(edges[1:-1], 0, 1, colors="white", lw=1.5, transform=key.get_xaxis_transform())
    for label, (top, bottom) in zip(manifest.scheme.labels, pairwise(edges), strict=True):
        if top > bottom:
            middle = np.sqrt(top * bottom)
            key.text(
                *(middle, 0.45, literal(label)),
                transform=key.get_xaxis_transform(),
                color=INK if middle**2 < low * high / 2 else "white",
                size=7.5,
                weight="bold",
                ha="center",
                va="center",
            )
