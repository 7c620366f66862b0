"""Which zone of `zones.geojson` holds a point. The page's `zones.js` counts the same crossings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array

_POINTS_A_STEP = 256


class ZoneIndex:
    """Where zones overlap, the first in the file holds the point."""

    def __init__(self, features: Sequence[Mapping[str, Any]]) -> None:
        self._names: list[tuple[str, str]] = []
        edges, owners = [np.empty((0, 4))], [np.empty(0, dtype=np.intp)]
        for number, feature in enumerate(features):
            name, name_fa = feature["properties"]["zone"], feature["properties"].get("name_fa")
            self._names.append((str(name), str(name_fa or name)))
            for ring in _rings(feature["geometry"]):
                corners = np.array(ring, dtype=float)[:, :2]
                edges.append(np.hstack([corners[:-1], corners[1:]]))
                owners.append(np.full(len(corners) - 1, number))
        self._edges, self._owners = np.vstack(edges), np.concatenate(owners)
        self._south, self._north = np.sort(self._edges[:, 1::2], axis=1).T

    def names_at(self, lat: Array, lon: Array) -> list[tuple[str, str] | None]:
        """Give each point's zone by its name and its Persian name, or None off the zones."""
        numbers = np.full(len(lat), len(self._names))
        order = np.argsort(lat)  # so that a step's points meet few edges
        for start in range(0, len(lat), _POINTS_A_STEP):
            step = order[start : start + _POINTS_A_STEP]
            points, zones = self._holders(lat[step], lon[step])
            np.minimum.at(numbers, step[points], zones)
        names = [*self._names, None]
        return [names[number] for number in numbers.tolist()]

    def _holders(self, lat: Array, lon: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Pairs of a point and a zone whose border lies an odd number of times to its west."""
        near = np.flatnonzero((self._north > lat.min()) & (self._south <= lat.max()))
        spans = (self._south[near] <= lat[:, None]) & (self._north[near] > lat[:, None])
        points, edges = np.nonzero(spans)
        x0, y0, x1, y1 = self._edges[near[edges]].T
        is_west = x0 + (x1 - x0) * (lat[points] - y0) / (y1 - y0) < lon[points]
        count = max(len(self._names), 1)
        crossings = (points * count + self._owners[near[edges]])[is_west]
        pairs, times = np.unique(crossings, return_counts=True)
        return np.divmod(pairs[times % 2 == 1], count)


def _rings(geometry: Mapping[str, Any] | None) -> Iterator[list[list[float]]]:
    match geometry:
        case {"type": "GeometryCollection", "geometries": members}:
            for member in members:
                yield from _rings(member)
        case {"type": "MultiPolygon", "coordinates": polygons}:
            for rings in polygons:
                yield from rings
        case {"type": "Polygon", "coordinates": rings}:
            yield from rings
