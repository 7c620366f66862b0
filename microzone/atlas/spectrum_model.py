"""What a map keeps so that a spectrum can be given at any point. `surface.js` reads the same."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from microzone.atlas.nearest import Positions
from microzone.numeric import Array
from microzone.site.amplification import SPECTRUM_PERIODS_S

_MOST_PAIRS = 500_000  # of points and stations, held at once


class SpectrumModel:
    """A manifest's `spectrum`, which is empty in a folder of an earlier release.

    Each of its `stations` has a position, and its kriging weight at every period in the field of
    `sound` residuals or in that of the flagged stations' `shortfall`.
    """

    def __init__(self, record: Mapping[str, Any]) -> None:
        count, shape = len(SPECTRUM_PERIODS_S), record.get("rock_shape")
        self.rock_shape = np.array(shape, dtype=float).reshape(count) if shape else None
        self.return_period: float | None = record.get("return_period")
        stations = record.get("stations", [])
        lat, lon = (np.array([one[key] for one in stations], dtype=float) for key in ("lat", "lon"))
        self._positions = Positions(lat, lon)
        self._sound, self._shortfall = (
            np.array([one.get(key, [0] * count) for one in stations], float).reshape(-1, count)
            for key in ("sound", "shortfall")
        )
        self._terms = [
            (float(term["sill"]), float(term["range_km"]), bool(term["smooth"]))
            for term in record.get("covariance", [])
        ]

    def residuals(self, lat: Array, lon: Array) -> Array:
        """Give k·sound + max(0, k·shortfall), a row a point and a column a period."""
        found = np.zeros((len(lat), len(SPECTRUM_PERIODS_S)))
        if not len(self._positions):
            return found
        step = max(1, _MOST_PAIRS // len(self._positions))
        for start in range(0, len(lat), step):
            rows = slice(start, start + step)
            k = self._covariance(self._positions.each_km(lat[rows], lon[rows]))
            found[rows] = k @ self._sound + np.maximum(k @ self._shortfall, 0)
        return found

    def _covariance(self, distance_km: Array) -> Array:
        """Σ sill·exp(-x), x = distance / range. A smooth term has the factor 1 + x too."""
        total = np.zeros(distance_km.shape)
        for sill, range_km, smooth in self._terms:
            x = distance_km / range_km
            total += sill * np.exp(-x) * (1 + x if smooth else 1)
        return total
