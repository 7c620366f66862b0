"""The nearest line of `faults.geojson`, in true metres. The page's `faults.js` mirrors this."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.atlas.shown import EARTH_RADIUS_KM
from microzone.numeric import Array

WGS84_RADIUS_M, WGS84_FLATTENING = 6_378_137.0, 1 / 298.257223563
_MOST_PAIRS = 20_000  # of points and segments, measured at once

Indices = NDArray[np.intp]


def _on_ellipsoid_m(lat: ArrayLike, lon: ArrayLike) -> Array:
    """Earth-centred x, y and z on WGS84. A sphere would be out by up to 5 m in a kilometre."""
    phi, lam = np.radians(lat), np.radians(lon)
    eccentricity2 = WGS84_FLATTENING * (2 - WGS84_FLATTENING)
    normal_m = WGS84_RADIUS_M / np.sqrt(1 - eccentricity2 * np.sin(phi) ** 2)
    from_axis_m, up_m = normal_m * np.cos(phi), normal_m * (1 - eccentricity2) * np.sin(phi)
    return np.column_stack([from_axis_m * np.cos(lam), from_axis_m * np.sin(lam), up_m])


class FaultIndex:
    """A build cuts the lines into segments so short that each is its own chord."""

    def __init__(self, features: Sequence[Mapping[str, Any]]) -> None:
        self._names = [str(one["properties"]["name"]) for one in features]
        starts, ends, owners = [], [], []
        for number, feature in enumerate(features):
            shape = feature["geometry"]
            is_single = shape["type"] == "LineString"
            for line in [shape["coordinates"]] if is_single else shape["coordinates"]:
                starts += line[:-1]
                ends += line[1:]
                owners += [number] * (len(line) - 1)
        if not owners:
            raise ValueError("it holds no lines")
        self._owners = np.array(owners)
        first, last = (np.array(corners, dtype=float) for corners in (starts, ends))
        self._starts_m = _on_ellipsoid_m(first[:, 1], first[:, 0])
        self._steps_m = _on_ellipsoid_m(last[:, 1], last[:, 0]) - self._starts_m

    def nearest(self, lat: Array, lon: Array) -> list[tuple[str, float]]:
        """Give each point's nearest fault and its distance, rounded down to whole metres."""
        points_m = _on_ellipsoid_m(lat, lon)
        owners, chords_m = np.empty(len(lat), dtype=np.intp), np.empty(len(lat))
        groups = [(np.arange(len(lat)), np.arange(len(self._owners)))] if len(lat) else []
        while groups:
            rows, segments = groups.pop()
            own_m = points_m[rows]
            if len(rows) == 1 or len(rows) * len(segments) <= _MOST_PAIRS:
                found_m = self._chords_m(own_m, segments)
                owners[rows] = self._owners[segments[found_m.argmin(axis=1)]]
                chords_m[rows] = found_m.min(axis=1)
                continue
            segments = self._rivals(own_m, segments)
            order = np.argsort(own_m[:, np.ptp(own_m, axis=0).argmax()])
            groups += [(rows[half], segments) for half in np.array_split(order, 2)]
        diameter_m = 2000 * EARTH_RADIUS_KM
        arcs_m = np.floor(diameter_m * np.arcsin(np.minimum(chords_m / diameter_m, 1)))
        return [(self._names[one], arc) for one, arc in zip(owners, arcs_m.tolist(), strict=True)]

    def around(self, bounds: Sequence[float]) -> list[int]:
        """Number the faults that cross a box of degrees, or may be the nearest anywhere in it."""
        west, south, east, north = bounds
        lon, lat = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
        points_m = _on_ellipsoid_m(lat.ravel(), lon.ravel())
        segments = self._rivals(points_m, np.arange(len(self._owners)))
        return np.unique(self._owners[segments]).tolist()

    def _rivals(self, points_m: Array, segments: Indices) -> Indices:
        """Within r of a centre, a point's nearest is at most 2r further than the centre's own."""
        centre_m = points_m.mean(axis=0, keepdims=True)
        radius_m = np.linalg.norm(points_m - centre_m, axis=1).max()
        (chords_m,) = self._chords_m(centre_m, segments)
        return segments[chords_m <= chords_m.min() + 2 * radius_m]

    def _chords_m(self, points_m: Array, segments: Indices) -> Array:
        offsets_m, steps_m = points_m[:, None] - self._starts_m[segments], self._steps_m[segments]
        lengths_m2 = np.maximum((steps_m**2).sum(axis=1), 1e-12)
        along = ((offsets_m * steps_m).sum(axis=2) / lengths_m2).clip(0, 1)
        return np.linalg.norm(offsets_m - along[..., None] * steps_m, axis=2)
