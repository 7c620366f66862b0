"""The cells of a plate's map and of its two insets, and the contours over them."""

import textwrap
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray
from rasterio.features import rasterize

from microzone.atlas.layers import LAYERS, QUANTITIES, SHAKING, Layer
from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import read_reduced
from microzone.figures.canvas import INK
from microzone.figures.colours import contour_levels
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.legend import Entry, draw_inset_key
from microzone.figures.maps.lettering import OVER, Lettering
from microzone.figures.maps.page import Box, Page, joined
from microzone.figures.maps.scales import Scale, own_scale
from microzone.figures.maps.words import FigureWords
from microzone.site.basis import Categories

_MAIN_CELLS, _SIDE_CELLS = 1100, 300
_NARROW_SHARE, _CONTOUR_CELLS, _MOST_CONTOURS = 0.5, 250, 90
_SOFT_TO_STIFF = ("#e0452f", "#fc8d59", "#fdcc8a", "#fff7e0")
_TITLE_LETTERS = 27


@dataclass(frozen=True)
class Panel:
    scale: Scale
    values: NDArray[np.float32]
    label: str

    @classmethod
    def of(cls, layer: Layer, values: NDArray[np.float32], label: str) -> "Panel":
        return cls(own_scale(layer, values), values, label)

    @property
    def cells(self) -> NDArray[np.uint8]:
        return self.scale.rgba(self.values)

    def categories(self, say: FigureWords) -> list[Entry]:
        """List the categories that occur, for a layer that has them."""
        scheme = self.scale.layer.scheme
        assert isinstance(scheme, Categories)
        keyed = zip(scheme.words_fa if say.persian else scheme.words, scheme.colours, strict=True)
        return [
            Entry(say.line(words), {"fc": colour, "ec": INK, "lw": 0.4}, area=True)
            for number, (words, colour) in enumerate(keyed, 1)
            if (self.values == number).any()
        ]


def layer_panels(folder: Path, manifest: Manifest, layer: Layer, say: FigureWords) -> list[Panel]:
    """The estimate, its uncertainty and its support."""

    def read(name: str, cells: int = _SIDE_CELLS, band: int = 1) -> NDArray[np.float32]:
        return read_reduced(folder, name, cells, band)[0]

    name, sigma, support = layer.parts
    if layer.by_vs30:
        label, chances, classes = say("panel_class"), f"{name}_probability", read(name)
        chance = np.full_like(classes, np.nan)
        for number in range(1, len(layer.scheme.labels) + 1):
            np.copyto(chance, read(chances, band=number), where=classes == number)
        doubt = Panel.of(manifest.held[chances], chance, say("panel_probability"))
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
        doubt = Panel.of(LAYERS[sigma], read(sigma), about)
    meaning = "panel_shaking_support" if name in SHAKING else "panel_support"
    main = Panel.of(layer, read(name, _MAIN_CELLS), label)
    return [main, doubt, Panel.of(LAYERS[support], read(support), say(meaning))]


def _zone_quantity(manifest: Manifest) -> str:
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
    layer = manifest.held[_zone_quantity(manifest)]
    doubt = say.with_unit(say("sqrt_sigma"), LAYERS[layer.parts[1]])
    labels = (
        say.with_unit(say("panel_zone_median", title=say.name(layer)), layer),
        doubt if layer.transform.holds_zero else say("panel_site_sigma"),
        say("panel_support"),
    )
    panels = []
    for column, label, step in zip(layer.parts, labels, (1, 4, 4), strict=True):
        own = zones[column].to_numpy(np.float32, na_value=np.nan)
        scale = own_scale(manifest.held[column], own)
        if column in ("vs30", "f0"):
            scale = scale.in_colours(_SOFT_TO_STIFF)
        cells = np.append(np.float32("nan"), own)[numbers[::step, ::step]]
        panels.append(Panel(scale, cells, label))
    return panels


def draw_inset(page: Page, box: Box, panel: Panel, basemap: Basemap) -> None:
    """Draw a small map between its title and its key."""
    page.picture(box, basemap.grounded(panel.cells, relief=False))
    lines = textwrap.wrap(panel.label, max(_TITLE_LETTERS, int(22 * box.width)))
    title, size = "\n".join(map(basemap.say.line, lines)), 5.6 if len(lines) < 3 else 4.6
    page.text(box.left + box.width / 2, box.top + 0.02, title, size, va="bottom", linespacing=1.1)
    draw_inset_key(page, box, panel.scale, basemap.say)


def draw_contours(
    axes: Axes, names: Lettering, panel: Panel, manifest: Manifest, basemap: Basemap
) -> None:
    """Draw lines at round values, on a map that is smooth enough to be read by them."""
    layer, known = panel.scale.layer, panel.values[np.isfinite(panel.values)]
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
    axes.add_artist(Line2D(*joined(lines).T, color="white", lw=0.5, gid="contours"))
    for level, own in traced.items():
        if own:
            longest = basemap.on_page(names.frame, max(own, key=len))
            for share in (0.35, 0.65, 0.2, 0.8, 0.5):
                spot, words = longest[int(share * len(longest))], basemap.say.measure(level, layer)
                if names.add(words, spot, 5.5, sides=OVER[:1], colour="#555555"):
                    break
