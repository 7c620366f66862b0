"""What a layer's colours mean: its key on the common scale, as a legend for a GIS."""

import io
import textwrap
import threading
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize, PowerNorm
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator

from microzone.atlas.layers import LAYERS, Layer
from microzone.atlas.liquefaction import LPI_CLASSES
from microzone.atlas.manifest import Manifest
from microzone.figures.canvas import (
    INK,
    literal,
    missing_letters_allowed,
    new_figure,
    plain_log_ticks,
)
from microzone.figures.colours import palette, ramp
from microzone.figures.maps.words import FigureWords
from microzone.site.quantities import LIQUEFACTION

_LEGEND_DOTS_PER_INCH = 96  # a GIS shows a legend pixel for pixel
_TITLE_LETTERS = 42
_drawing = threading.Lock()  # a server draws in threads, and matplotlib is not safe in them


def _colour_scale(name: str, manifest: Manifest, *, veil: bool = False) -> ScalarMappable:
    """Give a layer's colours as matplotlib takes them."""
    layer, span = manifest.held[name], manifest.layers[name]
    norm = Normalize(*span)
    if transform := ramp(name, span).transform:
        norm = PowerNorm(0.5, *span) if transform.holds_zero else LogNorm(*span)
    return ScalarMappable(norm, ListedColormap(palette(layer, span, veil)[1:] / 255))


def _draw_key(
    key: Axes,
    layer: Layer,
    manifest: Manifest,
    say: FigureWords,
    scale: ScalarMappable,
) -> None:
    """Draw a layer's colours as a bar. A pointed end says that it serves the values beyond it."""
    key.figure.colorbar(
        scale,
        cax=key,
        orientation="horizontal",
        extend=_open_ends(layer),
        extendfrac=0.025,
        format=FuncFormatter(lambda value, _: say.number(round(value, 6))),
    )
    key.tick_params(labelsize=8)
    if layer.kind in ("median", "input"):
        set_round_ticks(key.xaxis, layer, *manifest.layers[layer.name])
        key.xaxis.set_major_formatter(FuncFormatter(lambda value, _: say.number(value)))
    if layer.name == "vs30":
        _mark_class_limits(key, manifest, say)
    if layer.name == "lpi":
        _mark_lpi_classes(key, layer, say)


def set_round_ticks(axis: Axis, layer: Layer, low: float, high: float) -> None:
    """Label an axis that is on the scale of a layer's transform."""
    if not layer.transform.holds_zero:
        return plain_log_ticks(axis, low, high)
    steps = LogLocator(subs=(1, 2, 5)).tick_values(high / 100, high)
    axis.set_ticks([0, *(step for step in steps if high / 100 <= step <= high)])
    axis.set_major_formatter("{x:g}")


def legend_png(name: str, manifest: Manifest, title: str, *, veil: bool = False) -> bytes:
    """Draw a layer's key by itself, for a GIS or Google Earth. `veil` is for a support's grey."""
    layer = manifest.held[name]
    lines = textwrap.wrap(title, _TITLE_LETTERS)
    if name == "vs30":
        lines += textwrap.wrap(f"Classes: {manifest.scheme.name}", _TITLE_LETTERS)
    if layer.quantity in LIQUEFACTION:
        lines += textwrap.wrap(FigureWords()("short_liquefaction"), _TITLE_LETTERS)
    png = io.BytesIO()
    with _drawing, missing_letters_allowed():
        figure = new_figure(3.2, 0.22, automatic_layout=False)
        figure.text(
            0, 1.3, literal("\n".join(lines)), size=9, weight="bold", color=INK, va="bottom"
        )
        if layer.kind == "class":
            swatches = [Patch(color=colour) for colour in layer.scheme.colours]
            labels = list(map(literal, layer.legend))
            figure.legend(
                swatches,
                labels,
                loc="upper left",
                bbox_to_anchor=(-0.04, 1.4),
                frameon=False,
                fontsize=9,
            )
        else:
            scale = _colour_scale(name, manifest, veil=veil)
            _draw_key(figure.add_axes((0, 0, 1, 1)), layer, manifest, FigureWords(), scale)
        figure.savefig(png, format="png", dpi=_LEGEND_DOTS_PER_INCH, bbox_inches="tight")
    return png.getvalue()


def _open_ends(layer: Layer) -> str:
    if layer.kind not in ("median", "input", "sigma"):
        return "neither"
    return "both" if layer.scale[0] > 0 else "max"


def _mark_lpi_classes(key: Axes, layer: Layer, say: FigureWords) -> None:
    edges, across = [layer.scale[0], *layer.limits, layer.scale[1]], key.get_xaxis_transform()
    key.set_xticks(edges, [say.number(edge) for edge in edges])
    key.vlines(layer.limits, 0, 1, colors=INK, lw=1.2, transform=across)
    for name, ends in zip(LPI_CLASSES, pairwise(edges), strict=True):
        colour = "white" if name == LPI_CLASSES[-1] else INK
        text = key.text(np.mean(np.sqrt(ends)) ** 2, 0.45, say(name), transform=across)
        text.set(color=colour, size=7.5, weight="bold", ha="center", va="center")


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
