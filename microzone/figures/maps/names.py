"""Place names on a map figure: the largest first, as far as they fit without touching."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.textpath import TextPath
from matplotlib.transforms import Bbox
from numpy.typing import NDArray
from rasterio.transform import rowcol

from microzone.figures.canvas import INK
from microzone.figures.maps.basemap import HALO, Basemap
from microzone.geography.places import Place

_MOST_TOWNS, _MOST_TRIED = 22, 60
_WIDEST_WITH_DISTRICTS_KM = 130
_DISTRICT_INK = "#4a3b2a"


def name_places(
    axes: Axes, basemap: Basemap, mapped: NDArray[np.bool_], *, districts: bool = True
) -> list[Artist]:
    """Name the places on the `mapped` cells of the frame. Return the legend's entries.

    They give way to every text that is already there.
    """
    axes.apply_aspect()
    taken = [text.get_window_extent() for text in axes.texts]
    taken += [one.get_window_extent().padded(8) for one in axes.lines if one.get_gid()]
    say = basemap.say

    def placed(places: Sequence[Place], most: int) -> list[tuple[float, float]]:
        spots: list[tuple[float, float]] = []
        x, y = basemap.project([one.lon for one in places], [one.lat for one in places])
        held = np.flatnonzero(basemap.holds(x, y))
        rows, columns = rowcol(basemap.pixels(mapped.shape), x[held], y[held])
        cells = np.ravel_multi_index(np.array([rows, columns], int), mapped.shape, mode="clip")
        for index in held[mapped.flat[cells]][:_MOST_TRIED]:
            place, at = places[index], (x[index], y[index])
            if (key := (place, axes.figure.dpi)) not in basemap.label_sizes:
                trial = _label(axes, place, at, say.language)
                basemap.label_sizes[key] = np.array(trial.get_window_extent().size)
                trial.remove()
            size = basemap.label_sizes[key]
            box = Bbox.from_bounds(*(axes.transData.transform(at) - size / 2), *size)
            if offset := _find_room(box, place, axes.bbox, taken):
                points = 72 / axes.figure.dpi
                _label(axes, place, at, say.language).xyann = points * offset[0], points * offset[1]
                spots.append(at)
            if len(spots) == most:
                break
        return spots

    handles: list[Artist] = []
    numbered = [one for one in basemap.places if one.kind == "district"]
    close = districts and basemap.width_m < 1000 * _WIDEST_WITH_DISTRICTS_KM
    if close and placed(numbered, len(numbered)):
        entry = Line2D([], [], ls="", color=_DISTRICT_INK, ms=6, label=say("key_district"))
        entry.set(marker=TextPath((-3, -3.5), say.number(6), 10), mew=0.3, ms=4.5)
        handles.append(entry)
    # Where no Persian spelling is known, a Persian map of Iran does better without the name.
    towns = [one for one in basemap.places if one.kind == "town"]
    if say.persian and any(one.name_fa for one in towns):
        towns = [one for one in towns if one.name_fa]
    if spots := placed(towns, _MOST_TOWNS):
        axes.plot(*np.array(spots).T, "s", color=INK, mec="white", ms=3.2, mew=0.5, zorder=5)
        handles.append(
            Line2D([], [], marker="s", ms=3.5, ls="", color=INK, label=say("found_town"))
        )
    return handles


def _label(axes: Axes, place: Place, at: tuple[float, float], language: str) -> Annotation:
    name = place.name_in(language)
    label = axes.annotate(name, at, (0, 0), textcoords="offset points", ha="center", va="center")
    size = 8 if place.population >= 1_000_000 else 6.5
    label.set(size=size, color=INK, path_effects=HALO, zorder=5)
    if place.kind == "district":
        label.set(text=name.split()[-1], weight="bold", color=_DISTRICT_INK, size=7)
    return label


def _find_room(
    box: Bbox, place: Place, frame: Bbox, taken: list[Bbox]
) -> tuple[float, float] | None:
    """The move, in pixels, to the first free side of a place. That room is then taken."""
    beside, above = box.width / 2 + 7, box.height / 2 + 7  # pixels
    sides, gap = [(beside, 4), (-beside, 4), (0, -above), (0, above)], 5
    if place.kind == "district":  # clear of the marker that a zonation has at the same place
        sides, gap = [(0, above + 3), (0, -above - 3), (beside + 5, 0), (-beside - 5, 0)], 0
    for offset in sides:
        moved = box.translated(*offset).padded(gap)
        inside = frame.contains(moved.x0, moved.y0) and frame.contains(moved.x1, moved.y1)
        if inside and not moved.count_overlaps(taken):
            taken.append(moved)
            return offset
    return None
