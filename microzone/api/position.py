"""A query at an easting and a northing, as permit offices give a site."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from microzone.atlas.answer import Answer, add_projected
from microzone.errors import InputError, OutsideMapsError

_GIVE_CRS = "for Tehran (UTM zone 39 north) it is --crs EPSG:32639"
_MOST_DEGREES = 360

Answered = TypeVar("Answered", bound=Answer)


def answer_at(
    ask: Callable[[float, float], Answered], first: float, second: float, crs: str | None
) -> Answered:
    """Answer at a latitude and a longitude, or in a projected `crs` at an easting and a northing.

    `ask` takes a latitude and a longitude on WGS84.
    """
    try:
        first, second = float(first), float(second)
    except (TypeError, ValueError):
        raise InputError(f"The position {first!r}, {second!r} is not two numbers.") from None
    pair = f"{first:.10g} {second:.10g}"
    could_be_degrees = not (abs(first) > _MOST_DEGREES or abs(second) > _MOST_DEGREES)
    if crs is None:
        if could_be_degrees:
            return ask(first, second)
        raise InputError(
            f"{pair} cannot be degrees. If it is an easting and a northing, give their system "
            f"with --crs; {_GIVE_CRS}."
        )
    name, to_degrees = _projection(crs)

    def at(easting: float, northing: float) -> Answered:
        lon, lat = to_degrees(easting, northing)
        if not math.isfinite(lat + lon):
            raise OutsideMapsError("It is no place on the Earth.")
        return ask(lat, lon)

    try:
        answer = at(first, second)
    except OutsideMapsError as error:
        advice = f"Check the numbers, and --crs. {error}"
        if could_be_degrees:
            advice = "If those are degrees, leave out --crs."
        with suppress(OutsideMapsError):
            at(second, first)
            swapped = f"{second:.10g} {first:.10g}"
            advice = f"Are they swapped? The easting comes first: {swapped} is mapped."
        raise OutsideMapsError(f"No map has data at {pair} in {name}. {advice}") from None
    add_projected(answer, first, second, name)
    return answer


def _projection(crs: str) -> tuple[str, Callable[[float, float], tuple[float, float]]]:
    """A projected system's name, and what takes its positions to longitude and latitude."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS.from_user_input(crs)
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(f"{crs!r} is not a known map coordinate system; {_GIVE_CRS}.") from None
    if not system.is_projected:
        raise InputError(
            f"{system.name} has no eastings or northings. Leave out --crs, and give the latitude "
            "and the longitude in degrees on WGS84."
        )
    return system.to_string(), transformer.transform
