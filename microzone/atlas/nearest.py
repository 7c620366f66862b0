"""A map's stations, and which of them are nearest to a point."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.atlas.shown import EARTH_RADIUS_KM
from microzone.numeric import Array
from microzone.site.amplification import PERIODS_S
from microzone.site.evidence import ZONATION
from microzone.site.quantities import LIQUEFACTION

_MOST_PAIRS = 4_000_000  # beyond this a tree repays the import of SciPy
# By layer, the stations' columns that inform it.
EVIDENCE_COLUMNS = {
    "f0": ("fpeak", "f0", "no_peak"),
    **{name: (name,) for name in ("vs30", "a0", "kg", "bedrock_depth", "water_table", *PERIODS_S)},
    **{name: (name,) for name in LIQUEFACTION},
}


def is_flagged(station: Mapping[str, Any]) -> bool:
    """Whether it has a site response analysis that is not to be trusted."""
    flags = station.get("response_flags")
    return isinstance(flags, str) and bool(flags) and any(map(station.get, PERIODS_S))


def is_evidence(station: Mapping[str, Any], layers: Collection[str]) -> bool:
    """Whether a row is a station that informs one of `layers`. A zonation's point is no station."""
    flagged = is_flagged(station)
    return station.get("vs30_method") != ZONATION and any(
        isinstance(value, int | float) and value is not False and value >= 0
        for layer, columns in EVIDENCE_COLUMNS.items()
        if layer in layers and not (flagged and layer in PERIODS_S)
        for value in map(station.get, columns)
    )


class Positions:
    """Some places, and how far points are from them along a sphere, as on the map page."""

    def __init__(self, lat: Array, lon: Array) -> None:
        self.lat, self.lon, self._vectors = lat, lon, _unit_vectors(lat, lon)

    def __len__(self) -> int:
        return len(self._vectors)

    def each_km(self, lat: ArrayLike, lon: ArrayLike) -> Array:
        """The distance to every place, from one point, or in a row for each of several."""
        return _arc_km(self._vectors - _unit_vectors(lat, lon)[..., None, :])

    def distances_km(self, lat: Array, lon: Array) -> Array:
        """Each point's distance to the nearest place; infinite if there is none."""
        return self.nearest(lat, lon)[1][:, 0] if len(self) else np.full(len(lat), np.inf)

    def distances_by_kind_km(
        self, lat: float, lon: float, kinds: NDArray[np.bool_]
    ) -> list[float | None]:
        """From one point to the nearest place that each row of `kinds` marks, or None."""
        if not len(self):
            return [None] * len(kinds)
        point = _unit_vectors(lat, lon)
        found = np.where(kinds, self._vectors @ point, -2).argmax(axis=1)
        distances_km = _arc_km(self._vectors[found] - point).tolist()
        return [
            distance_km if marked[index] else None
            for distance_km, marked, index in zip(distances_km, kinds, found, strict=True)
        ]

    def nearest(self, lat: Array, lon: Array, count: int = 1) -> tuple[NDArray[np.intp], Array]:
        """A row a point: the numbers of its nearest places, and their distances in km."""
        points, count = _unit_vectors(lat, lon), min(count, len(self))
        found = np.empty((len(points), count), dtype=np.intp)
        if len(points) * len(self) <= _MOST_PAIRS:
            closeness = points @ self._vectors.T
            for rank in range(count):
                found[:, rank] = closeness.argmax(axis=1)
                closeness[np.arange(len(points)), found[:, rank]] = -2
        else:
            found[:] = self._tree.query(points, list(range(1, count + 1)))[1]
        return found, _arc_km(self._vectors[found] - points[:, None])

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._vectors)


class StationIndex(Positions):
    """The stations that inform one of `layers`. `flagged` has every untrusted analysis."""

    def __init__(self, features: list[dict[str, Any]], layers: Collection[str]) -> None:
        self.flagged = Positions(*_lat_lon([x for x in features if is_flagged(x["properties"])]))
        features = [one for one in features if is_evidence(one["properties"], layers)]
        self.records: list[dict[str, Any]] = [dict(feature["properties"]) for feature in features]
        super().__init__(*_lat_lon(features))

    def around(self, lat: float, lon: float, count: int) -> list[dict[str, Any]]:
        """The nearest stations' own values with `distance_km`, nearest first."""
        point = _unit_vectors(lat, lon)
        closeness = self._vectors @ point
        found = []
        for _ in range(min(count, len(self.records))):
            index = closeness.argmax()
            closeness[index] = -2
            found.append(index)
        distances_km = _arc_km(self._vectors[found] - point).tolist()
        return [
            self.records[index] | {"distance_km": distance_km}
            for index, distance_km in zip(found, distances_km, strict=True)
        ]

    def around_each(self, lat: Array, lon: Array, count: int) -> list[list[dict[str, Any]]]:
        """What `around` gives, for each of a few thousand points."""
        found, distances_km = self.nearest(lat, lon, count)
        return [
            [self.records[i] | {"distance_km": km} for i, km in zip(*near, strict=True)]
            for near in zip(found.tolist(), distances_km.tolist(), strict=True)
        ]


def _lat_lon(features: list[dict[str, Any]]) -> tuple[Array, Array]:
    places = [feature["geometry"]["coordinates"][:2] for feature in features]
    lon, lat = np.array(places, dtype=float).reshape(-1, 2).T
    return lat, lon


def _unit_vectors(lat: ArrayLike, lon: ArrayLike) -> Array:
    north, east = np.radians(lat), np.radians(lon)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]).T


def _arc_km(chords: Array) -> Array:
    half_chord = np.minimum(np.sqrt((chords**2).sum(axis=-1)) / 2, 1)
    return (2 * EARTH_RADIUS_KM * np.arcsin(half_chord)).round(6)
