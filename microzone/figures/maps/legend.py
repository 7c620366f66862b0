"""What a plate's colours and symbols mean: its key and its legend."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from microzone.atlas.liquefaction import LPI_CLASSES
from microzone.figures.canvas import INK
from microzone.figures.colours import SHADES, rgb
from microzone.figures.maps.layout import LEGEND_ROW
from microzone.figures.maps.page import Box, Page
from microzone.figures.maps.scales import Scale
from microzone.figures.maps.words import FigureWords
from microzone.site.classes import QUARTER_WAVELENGTH_M, ClassScheme

_SIZE, _LETTER_IN, _SYMBOL_IN = 6.3, 0.047, 0.2
_POINT_IN, _LEAST_TICK_GAP_IN = 0.07, 0.27


class Entry(NamedTuple):
    """`style` is of a line or a marker, or of a patch if the entry is an `area`."""

    words: str
    style: dict[str, Any]
    area: bool = False


def draw_legend(
    page: Page, box: Box, columns: int, entries: Sequence[Entry], say: FigureWords
) -> None:
    """Draw entries down each column in turn. Persian runs from the right."""
    rows, width = math.ceil(len(entries) / columns), box.width / columns
    start, way, side = (box.right, -1, "right") if say.persian else (box.left, 1, "left")
    for number, entry in enumerate(entries):
        x = start + way * width * (number // rows)
        y = box.top - LEGEND_ROW * (number % rows + 0.5)
        middle = x + way * _SYMBOL_IN / 2
        if entry.area:
            page.shape(Box(middle - 0.09, y - 0.045, 0.18, 0.09).ring, **entry.style)
        elif "marker" in entry.style:
            page.lines([[(middle, y)]], **entry.style)
        else:
            page.lines([[(middle - 0.09, y), (middle + 0.09, y)]], **entry.style)
        fit = (width - _SYMBOL_IN - 0.06) / (_LETTER_IN * max(len(entry.words), 1))
        page.text(x + way * (_SYMBOL_IN + 0.04), y, entry.words, _SIZE * min(fit, 1), ha=side)


def draw_bar(page: Page, box: Box, scale: Scale, say: FigureWords, label: str) -> None:
    """Draw a key under its label. A pointed end says that it serves the values beyond it."""
    fit = (box.width + 0.2) / (0.058 * max(len(label), 1))
    page.text(box.left + box.width / 2, box.top + 0.09, label, 7.5 * min(fit, 1))
    if scale.ramp is None:
        return _draw_classes(page, box, scale, say)
    colours = scale.ramp.colours
    page.picture(box, scale.rgba(scale.ramp.steps(SHADES)[None]))
    for x, way, colour, open_end in (
        (box.left, -1, colours[0], scale.ramp.low > 0),
        (box.right, 1, colours[-1], scale.layer.kind == "median"),
    ):
        if open_end:
            point = (x + way * _POINT_IN, box.bottom + box.height / 2)
            page.shape([(x, box.bottom), point, (x, box.top)], fc=colour, ec=INK, lw=0.5)


def draw_ticks(page: Page, box: Box, scale: Scale, say: FigureWords, scheme: ClassScheme) -> None:
    """Number a key: the limits of any classes first, then its ends, then what else has room."""
    if (ramp := scale.ramp) is None:
        return
    limits: Sequence[float] = scale.layer.limits
    names = [say(name) for name in LPI_CLASSES] if limits else []
    if scale.layer.name == "vs30":
        limits, names = scheme.limits_ms[::-1], list(scheme.labels[::-1])

    def along(value: float) -> float:
        return box.left + box.width * float(ramp.position(value))

    crossed = [limit for limit in limits if ramp.low < limit < ramp.high]
    places: list[float] = []
    for value in (*crossed, ramp.low, ramp.high, *scale.ticks):
        if all(abs(along(value) - x) >= _LEAST_TICK_GAP_IN for x in places):
            places.append(along(value))
            page.text(places[-1], box.bottom - 0.1, say.number(value), 6.5, gid="key tick")
    marks = [[(x, box.bottom), (x, box.bottom - 0.03)] for x in places]
    page.lines(marks + [[(along(one), box.bottom), (along(one), box.top)] for one in crossed])
    edges = map(along, (ramp.low, *limits, ramp.high))
    for name, (start, end) in zip(names, pairwise(edges), strict=False):
        if end - start > 0.06 * len(name) + 0.03:
            middle = (start + end) / 2
            under = ramp.table()[round((middle - box.left) / box.width * (SHADES - 1))]
            ink = _ink_on(under)
            page.text(middle, box.bottom + box.height / 2, name, 6.5, color=ink, weight="bold")


def draw_inset_key(page: Page, inset: Box, scale: Scale, say: FigureWords) -> None:
    """Draw a thin key under a small map, numbered at its ends."""
    assert scale.ramp
    width = float(np.clip(inset.width, 0.7, 1.6))
    box = Box(inset.left + (inset.width - width) / 2, inset.bottom - 0.08, width, 0.05)
    page.picture(box, scale.rgba(scale.ramp.steps(SHADES)[None]))
    for x, value, side in (
        (box.left, scale.ramp.low, "left"),
        (box.right, scale.ramp.high, "right"),
    ):
        page.text(x, box.bottom - 0.06, say.number(value), 5.5, ha=side)


def _draw_classes(page: Page, box: Box, scale: Scale, say: FigureWords) -> None:
    """Each class is named on its colour, and the limits stand between them."""
    layer, scheme = scale.layer, scale.layer.scheme
    page.picture(box, np.array([[(*rgb(colour), 255) for colour in scheme.colours]], np.uint8))
    step, middle = box.width / len(scheme.labels), box.bottom + box.height / 2
    for number, (label, colour) in enumerate(zip(scheme.labels, scheme.colours, strict=True)):
        size = 7 * min(1, step / (0.075 * len(label)))
        x = box.left + (number + 0.5) * step
        page.text(x, middle, label, size, color=_ink_on(rgb(colour)), weight="bold")
    for number, limit_ms in enumerate(scheme.limits_ms, 1):
        limit = limit_ms if layer.by_vs30 else round(limit_ms / QUARTER_WAVELENGTH_M, 3)
        size = 6.5 * min(1, step / 0.33)
        page.text(box.left + number * step, box.bottom - 0.08, say.number(limit), size)
    unit = say("key_ms" if layer.by_vs30 else "key_hz")
    page.text(box.left + box.width / 2, box.bottom - 0.2, unit, _SIZE)


def _ink_on(colour: ArrayLike) -> str:
    return INK if np.dot(colour, (0.3, 0.59, 0.11)) > 125 else "white"
