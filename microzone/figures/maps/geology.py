"""The units of the geological map that a build was given, as colours under a plate."""

from collections import defaultdict
from itertools import cycle
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from microzone.figures.colours import rgb
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.legend import Entry
from microzone.figures.maps.stored import GEOLOGY_FILE, stored_shapes

# Pale, so that symbols and names show on them. They do not say a unit's age.
_COLOURS = (
    *("#fff2ae", "#b3e2cd", "#fdcdac", "#cbd5e8", "#f4cae4", "#e6f5c9"),
    *("#e5c494", "#8dd3c7", "#bebada", "#fb9a99", "#a6d854", "#ffd92f"),
)
_OTHERS = "#cccccc"
_CELLS, _LETTERS = 1100, 40


def geology_cells(folder: Path, basemap: Basemap) -> tuple[NDArray[np.uint8], list[Entry]]:
    """Give the units as RGBA cells, and their legend. The smallest of very many share a grey."""
    shapes, about = stored_shapes(folder, GEOLOGY_FILE)
    shapes, units = basemap.place(shapes), [str(one.get("unit") or "") for one in about]
    drawn = [pair for pair in zip(shapes, units, strict=True) if pair[1] and pair[0].area]
    areas: dict[str, float] = defaultdict(float)
    for shape, unit in drawn:
        areas[unit] += shapely.area(shape)
    largest = sorted(sorted(areas, key=areas.__getitem__, reverse=True)[: len(_COLOURS)])
    keyed = list(zip((unit[:_LETTERS] for unit in largest), cycle(_COLOURS)))
    if len(areas) > len(largest):
        keyed.append((basemap.say("key_other_units"), _OTHERS))
    number_of = {unit: number for number, unit in enumerate(largest, 1)}
    numbers = np.zeros((_CELLS, _CELLS) if drawn else (300, 300), np.uint8)
    if drawn:
        numbered = [(shape, number_of.get(unit, len(keyed))) for shape, unit in drawn]
        rasterize(numbered, out=numbers, transform=basemap.pixels(numbers.shape))
    rows = np.array([(0, 0, 0, 0), *((*rgb(colour), 255) for _, colour in keyed)], np.uint8)
    entries = [Entry(name, {"fc": fill, "ec": "#555555", "lw": 0.4}, True) for name, fill in keyed]
    return rows.take(numbers, axis=0), entries
