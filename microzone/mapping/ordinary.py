"""PyKrige's ordinary kriging of transformed values, for users who must report that method."""

from typing import Any

import numpy as np
from pyproj import Proj
from scipy.spatial import KDTree

from microzone.errors import LimitError, warn
from microzone.mapping.kriging import Kriged
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.messages import Notice, NoticeError
from microzone.numeric import Array

LEAST_STATIONS = 5
MOST_STATIONS = 5000
_NO_STRUCTURE_SHARE = 0.8  # of the variance, found between nearest neighbours
_CHUNK_VALUES = 4_000_000


class OrdinaryModel:
    """An exponential variogram with PyKrige's automatic fit: no trend and no station errors.

    `added_variance` is for scatter that the stations cannot show, such as a relation's.
    """

    def __init__(self, evidence: Evidence, added_variance: float = 0.0) -> None:
        from pykrige.ok import OrdinaryKriging

        if len(evidence) < LEAST_STATIONS or np.ptp(evidence.value) < 1e-9:
            raise NoticeError(Notice("why_few_to_krige", least=LEAST_STATIONS, n=len(evidence)))
        if len(evidence) > MOST_STATIONS:
            raise LimitError(
                f"Ordinary kriging takes at most {MOST_STATIONS:,} stations, and "
                f"{len(evidence):,} have a value. Use --method reml."
            )
        x, y, z = evidence.places.xyz_km.mean(axis=0)
        self._plane = Proj(
            proj="aeqd",
            ellps="WGS84",
            units="km",
            lon_0=np.degrees(np.arctan2(y, x)),
            lat_0=np.degrees(np.arctan2(z, np.hypot(x, y))),
        )
        self._stations, self._added_variance = len(evidence), added_variance
        self._kriging = OrdinaryKriging(
            *self._plane(evidence.places.lon, evidence.places.lat),
            evidence.value,
            variogram_model="exponential",
        )
        xy_km = np.column_stack(self._plane(evidence.places.lon, evidence.places.lat))
        apart_km, nearest = (found[:, 1] for found in KDTree(xy_km).query(xy_km, 2))
        spacing_km, values = np.median(apart_km), evidence.value
        observed = np.mean((values - values[nearest]) ** 2) / 2 / values.var()
        # Stations say nothing of lags far below their spacing, so what varies within a quarter of
        # it counts as nugget. PyKrige's own variance is 0 on a station.
        self._nugget, at_spacing = self.semivariance(np.array([0.25, 1.0]) * spacing_km)
        self._total = sum(self._kriging.variogram_model_parameters[::2])
        if max(observed, at_spacing / self._total) > _NO_STRUCTURE_SHARE:
            warn(
                "The variogram found no spatial structure: neighbouring stations differ nearly as "
                "much as distant ones. The map then says little more than their mean."
            )

    def krige(self, places: Places) -> Kriged:
        wanted = np.ones(places.lon.shape, bool) if places.wanted is None else places.wanted
        x, y = self._plane(places.lon[wanted], places.lat[wanted])
        mean, variance = np.zeros(len(x)), np.zeros(len(x))
        step = max(_CHUNK_VALUES // self._stations, self._stations)
        for start in range(0, len(x), step):
            part = slice(start, start + step)
            mean[part], variance[part] = self._kriging.execute("points", x[part], y[part])
        variance = np.maximum(variance, self._nugget)

        def spread(values: Array) -> Array:
            full = np.zeros(wanted.shape)
            full[wanted] = values
            return full

        removed = np.maximum(self._total - variance, 0)
        return Kriged(spread(mean), spread(variance) + self._added_variance, spread(removed))

    def semivariance(self, distance_km: Array) -> Array:
        return self._kriging.variogram_function(
            self._kriging.variogram_model_parameters, distance_km
        )

    def describe(self) -> dict[str, Any]:
        sill, range_km, nugget = map(float, self._kriging.variogram_model_parameters)
        variogram = {"model": "exponential", "sill": sill, "range_km": range_km, "nugget": nugget}
        return {"method": "ordinary", "stations": self._stations, "variogram": variogram}


def without_slack_bounds(evidence: Evidence) -> Evidence:
    """Drop the lower bounds that the other stations' map already passes. The rest are values."""
    if not evidence.is_bound.any():
        return evidence
    mapped = OrdinaryModel(evidence.take(~evidence.is_bound)).krige(evidence.places).mean
    return evidence.take(~evidence.is_bound | (evidence.value > mapped))
