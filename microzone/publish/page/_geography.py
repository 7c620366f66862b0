"""What tells a reader where they are: borders, water and the names of places."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import shapely
from shapely.geometry import mapping

from microzone.geography import bundled
from microzone.geography.places import Bounds, Place, iranian_places, places_within

MOST_PLACES = 6000
_MARGIN_DEGREES = 0.5
_CITY_PEOPLE = 50_000  # towns this large are named all over Iran, however small the map
_PRECISION_DEGREES = 0.0001


@lru_cache(maxsize=4)
def geography(*boxes: Bounds) -> dict[str, Any]:
    """For maps with these bounds. `places` are rows, the largest first, that `places.js` names.

    `far_towns` are the rest of Iran's, for the search alone: without them, a town's name would
    lead to another town that once bore it.
    """
    searched: tuple[Place, ...] = ()
    places = [place for box in boxes for place in places_within(_with_margin(box))]
    shapes: dict[str, Any] = dict.fromkeys(("outline", "provinces", "water"))
    if any(bundled.EXTENT.intersects(shapely.box(*box)) for box in boxes):
        outline = bundled.iran_outline()
        borders = shapely.GeometryCollection([one.geometry for one in bundled.provinces()])
        shapes = {"outline": outline, "provinces": borders, "water": bundled.water()}
        places += [one for one in places_within(outline.bounds) if one.population >= _CITY_PEOPLE]
        searched = iranian_places()

    def on_a_map(place: Place) -> bool:
        return any(w <= place.lon <= e and s <= place.lat <= n for w, s, e, n in boxes)

    # Where there are too many, those named in Persian and those on a map are the last to go.
    kept = sorted(
        dict.fromkeys(places), key=lambda one: (not one.name_fa, not on_a_map(one), -one.population)
    )[:MOST_PLACES]
    named = set(kept)
    far = [replace(one, aliases=()) for one in searched if one.kind == "town" and one not in named]
    return {name: shape and geojson(shape) for name, shape in shapes.items()} | {
        "places": [_row(one) for one in sorted(kept, key=lambda one: -one.population)],
        "far_towns": [_row(one) for one in far],
    }


@lru_cache(maxsize=256)
def persian_town_name(name: str, box: Bounds) -> str | None:
    """Give the Persian name of the town that a map is named after, if that town is by the map."""
    west, south, east, north = _with_margin(box)
    for town in iranian_places():
        near = west < town.lon < east and south < town.lat < north
        if near and town.name_fa and town.name.casefold() == name.casefold():
            return town.name_fa
    return None


def geojson(shape: shapely.Geometry) -> dict[str, Any]:
    """Give a shape as GeoJSON, with its coordinates rounded."""
    return mapping(shapely.set_precision(shape, _PRECISION_DEGREES, mode="pointwise"))


def _row(place: Place) -> list[Any]:
    where, is_city = (round(place.lat, 4), round(place.lon, 4)), place.population >= _CITY_PEOPLE
    return [place.name, place.name_fa, *where, place.kind, int(is_city), *place.aliases]


def _with_margin(box: Bounds) -> Bounds:
    west, south, east, north = box
    reach = _MARGIN_DEGREES
    return west - reach, south - reach, east + reach, north + reach
