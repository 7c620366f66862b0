"""The line of a cross-section, and the stations' profiles placed along it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pyproj import Geod

from microzone.errors import InputError
from microzone.mapping.section import Sounding
from microzone.numeric import Array
from microzone.site.evidence import KINDS
from microzone.stations.boreholes.hole import Hole

_EARTH = Geod(ellps="WGS84")
_LEAST_LN_SIGMA = 0.1  # of a log that states no range
_LEAST_WIDTH_M = 100.0


class Place(NamedTuple):
    label: str
    lat: float
    lon: float


class Line:
    """The geodesic between two places."""

    def __init__(self, start: Place, end: Place) -> None:
        self.start, self.end = start, end
        self.azimuth, _, self.length_m = _EARTH.inv(start.lon, start.lat, end.lon, end.lat)

    def at(self, distance_m: Array) -> tuple[Array, Array]:
        """Give the longitude and the latitude at distances along the line."""
        ones = np.ones(distance_m.size)
        origin = self.start.lon * ones, self.start.lat * ones
        return _EARTH.fwd(*origin, self.azimuth * ones, distance_m)[:2]

    def beside(self, rows: pd.DataFrame, width_m: float | None) -> pd.DataFrame:
        """Keep the stations within `width_m`, in order, with how far along and off they are."""
        lon, lat = rows[["lon", "lat"]].to_numpy(float).T
        origin = [self.start.lon] * len(rows), [self.start.lat] * len(rows)
        bearing, _, range_m = np.array(_EARTH.inv(*origin, lon.tolist(), lat.tolist()))
        turn = np.radians(self.azimuth - bearing)
        along, offset = range_m * np.cos(turn), range_m * np.sin(turn)
        away = np.hypot(along - np.clip(along, 0, self.length_m), offset)
        width_m = width_m or max(self.length_m / 5, _LEAST_WIDTH_M)
        if away.min() > width_m:
            raise InputError(
                f"No profile is within {width_m:.0f} m of the line. The nearest is "
                f"{rows['station'].iloc[away.argmin()]}, {away.min():.0f} m away. Check that "
                "latitude comes first, or raise --width."
            )
        return rows.assign(_along=along, _offset=offset)[away <= width_m].sort_values("_along")


def farthest_apart(stations: pd.DataFrame) -> tuple[Place, Place]:
    """Find the two stations that are farthest apart, the western one first."""
    ordered = stations.sort_values(["lon", "lat"])
    lat, lon = ordered[["lat", "lon"]].to_numpy(float).T
    flat = lon * np.cos(np.radians(lat.mean())) + 1j * lat
    one = int(np.argmax([np.abs(flat - point).max() for point in flat]))
    west, east = (
        Place(str(ordered["station"].iloc[at]), lat[at], lon[at])
        for at in sorted((one, int(np.abs(flat - flat[one]).argmax())))
    )
    return west, east


def soundings_of(rows: pd.DataFrame, logs: Mapping[str, Hole]) -> list[Sounding]:
    """Give each station that `Line.beside` placed its profile, its error and its depths."""
    soundings = []
    for row in rows.to_dict("records"):
        name = row["station"]
        profile = logs[name].profile
        # A half-space says nothing of how deep it goes.
        logged_m = sum(filter(math.isfinite, profile.thickness_m)) or 30.0
        constrained_m = min(_number(row, "constrained_depth", logged_m), profile.depth_m)
        least = KINDS["spt"].ln_sigma if logs[name].from_spt else _LEAST_LN_SIGMA
        ln_sigma = max(_number(row, "vs30_sigma", 0), least)
        bedrock_m = _number(row, "bedrock_depth", math.nan)
        if row.get("bedrock_depth_lower_bound") is True:
            bedrock_m = math.nan
        place = row["_along"], row["_offset"]
        soundings.append(Sounding(name, *place, profile, ln_sigma, constrained_m, bedrock_m))
    return soundings


def _number(row: Mapping[Any, Any], column: str, default: float) -> float:
    if pd.isna(cell := row.get(column)):
        return default
    number = float(pd.to_numeric(cell, errors="coerce"))
    if not 0 <= number < math.inf:
        raise InputError(f"{row['station']}: {column} is {cell!r}. Give a number, 0 or more.")
    return number
