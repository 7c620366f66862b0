"""Which stations and places a map names, as far as they fit without touching."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rasterio.transform import rowcol

from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.lettering import AROUND, OVER, Lettering
from microzone.figures.maps.markers import Markers
from microzone.geography.places import Place
from microzone.numeric import Array
from microzone.site.evidence import ZONATION

DISTRICT_INK = "#4a3b2a"
_MOST_TOWNS, _MOST_TRIED = 22, 60
_WIDEST_WITH_DISTRICTS_KM = 130
MANY_STATIONS, _NONE_NAMED, _LETTERS = 120, 1000, 18
_THINNED_APART_IN = 0.6
_CITY_PEOPLE = 1_000_000


def name_stations(names: Lettering, basemap: Basemap, markers: Markers) -> None:
    """Name every station that has room. Of hundreds, an even scatter; of thousands, none."""
    chosen = np.flatnonzero(markers.kinds != ZONATION)
    if len(chosen) >= _NONE_NAMED:
        return
    spots = basemap.on_page(names.frame, markers.points)
    half_in = markers.size / 144
    apart_in = _THINNED_APART_IN if len(chosen) > MANY_STATIONS else 0
    size, named = 6.5 if len(chosen) <= 20 else 5.3, np.empty((0, 2))
    for index in chosen:
        if (np.hypot(*(named - spots[index]).T) < apart_in).any():
            continue
        name = markers.names[index]
        name = name if len(name) <= _LETTERS else f"{name[: _LETTERS - 1]}…"
        if names.add(name, spots[index], size, gap_in=1.45 * half_in):
            named = np.vstack([named, spots[index]])


def name_towns(names: Lettering, basemap: Basemap, mapped: NDArray[np.bool_]) -> Array:
    """Name the towns on the `mapped` cells, the largest first. Return their places in inches."""
    towns = [one for one in basemap.places if one.kind == "town"]
    # Where no Persian spelling is known, a Persian map of Iran does better without the name.
    if basemap.say.persian and any(one.name_fa for one in towns):
        towns = [one for one in towns if one.name_fa]
    spots: list[Array] = []
    for town, spot in _on_cells(names, basemap, towns, mapped):
        size = 8 if town.population >= _CITY_PEOPLE else 6.8
        name = town.name_in(basemap.say.language)
        if len(spots) < _MOST_TOWNS and names.add(name, spot, size, sides=AROUND, bold=True):
            names.reserve(spot, 0.03)
            spots.append(spot)
    return np.reshape(spots, (-1, 2))


def name_districts(names: Lettering, basemap: Basemap, mapped: NDArray[np.bool_]) -> bool:
    """Number a city's districts, on a map that is close enough. Return whether any is."""
    if basemap.width_m > 1000 * _WIDEST_WITH_DISTRICTS_KM:
        return False
    districts = [one for one in basemap.places if one.kind == "district"]
    before = len(names.labels)
    for district, spot in _on_cells(names, basemap, districts, mapped):
        number = district.name_in(basemap.say.language).split()[-1]
        names.add(number, spot, 7, sides=OVER, bold=True, colour=DISTRICT_INK)
    return len(names.labels) > before


def _on_cells(
    names: Lettering, basemap: Basemap, places: Sequence[Place], mapped: NDArray[np.bool_]
) -> list[tuple[Place, Array]]:
    x, y = basemap.project([one.lon for one in places], [one.lat for one in places])
    held = np.flatnonzero(basemap.holds(x, y))
    rows, columns = rowcol(basemap.pixels(mapped.shape), x[held], y[held])
    cells = np.ravel_multi_index(np.array([rows, columns], int), mapped.shape, mode="clip")
    spots = basemap.on_page(names.frame, np.column_stack([x, y]))
    return [(places[index], spots[index]) for index in held[mapped.flat[cells]][:_MOST_TRIED]]
