"""The covariance of a transformed value between two places, and between kinds of evidence."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from microzone.mapping.sample import Sample
from microzone.numeric import Array

# The regional field is smooth, so it costs nothing between close stations, and it has a fixed
# range, so a survey much smaller than that cannot take its variance away.
REGIONAL_KM = 5.0
LEAST_NUGGET = 0.01**2  # no site measurement repeats to better than 1%
_CACHED_VALUES = 2**15
_PYKRIGE_RANGES = 3  # its exponential variogram states three times our range


@dataclass(frozen=True)
class Covariance:
    """Of one quantity on like ground: exponentials, the regional field and a nugget."""

    sills: tuple[float, ...]
    ranges_km: tuple[float, ...]
    nugget: float
    regional_sill: float = 0.0

    @classmethod
    def described(cls, model: Any) -> "Covariance | None":
        """Read back what a model's `describe` gave. None if it holds no sound covariance."""
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            if fit := model.get("variogram"):
                range_km = fit["range_km"] / _PYKRIGE_RANGES
                fit = fit | {"sills": [fit["sill"]], "ranges_km": [range_km]}
            else:
                fit = model["covariance"]
            sills, ranges_km = tuple(map(float, fit["sills"])), tuple(map(float, fit["ranges_km"]))
            found = cls(sills, ranges_km, float(fit["nugget"]), float(fit.get("regional_sill", 0)))
            sound = len(sills) == len(ranges_km) and min(sills) >= 0 and min(ranges_km) > 0
            if sound and np.isfinite(found.total + sum(ranges_km)):
                return found
        return None

    @property
    def sill(self) -> float:
        """The variance of the correlated field."""
        return sum(self.sills) + self.regional_sill

    @property
    def total(self) -> float:
        """The variance of a new measurement about the trend."""
        return self.sill + self.nugget

    def at(self, distance_km: Array) -> Array:
        """The field's covariance, without the nugget."""
        sills, found = (*self.sills, self.regional_sill), np.empty(distance_km.shape)
        step = rows_in_cache(distance_km[:1].size)
        for start in range(0, len(found), step):
            rows = slice(start, start + step)
            found[rows] = mixed(correlations(distance_km[rows], self.ranges_km), sills)
        return found

    def semivariance(self, distance_km: Array) -> Array:
        return self.total - self.at(distance_km)


@dataclass(frozen=True, eq=False)
class NestedCovariance:
    """Evidence of level n sees the sum of the independent fields 0 to n.

    `sills` has a row a field: short range, long range, regional and nugget. Higher levels see
    field 0 times `exponent`. Each field's correlation is that of distance, times
    exp(-½·Σ(Δfeature / length)²).
    """

    sills: Array
    ranges_km: tuple[float, ...]
    lengths: tuple[float, ...] = ()
    exponent: float = 1.0

    @cached_property
    def loading(self) -> Array:
        """Levels × fields."""
        loading = np.tri(len(self.sills))
        loading[1:, 0] = self.exponent
        return loading

    @cached_property
    def between(self) -> Array:
        """The four sills between any two levels: 4 × levels × levels."""
        between = np.einsum("af,fk,bf->kab", self.loading, self.sills, self.loading)
        between[3] += LEAST_NUGGET
        return between

    def with_range(self, range_km: float) -> "NestedCovariance":
        """The same variances, with all that is correlated moved to one exponential."""
        sills = np.zeros_like(self.sills)
        sills[:, 0], sills[:, 3] = self.sills[:, :3].sum(axis=1), self.sills[:, 3]
        return replace(self, sills=sills, ranges_km=(range_km, range_km))

    def of_level(self, level: int) -> Covariance:
        short, long, regional, nugget = self.between[:, level, level].tolist()
        return Covariance((short, long), self.ranges_km, nugget, regional)

    def similarity(self, first: Array, second: Array) -> Array:
        scale = np.array(self.lengths) * np.sqrt(2)
        return decay(cdist(first / scale, second / scale, "sqeuclidean"), 1.0)

    def sills_between(self, first: Sample, second: Sample) -> Array:
        """The three fields' sills, in a shape that broadcasts to first × second."""
        rows, columns = (s.level[:1] if np.ptp(s.level) == 0 else s.level for s in (first, second))
        return self.between[:3].take(rows, axis=1).take(columns, axis=2)

    def noise(self, sample: Sample) -> Array:
        return self.between[3, sample.level, sample.level] + sample.error_variance

    def among(self, first: Sample, second: Sample) -> Array:
        """The fields' covariance between two sets of observations."""
        matrix, step = np.empty((len(first), len(second))), rows_in_cache(len(second))
        for start in range(0, len(first), step):
            rows = slice(start, start + step)
            some = first.take(rows)
            parts = correlations(cdist(some.xyz_km, second.xyz_km), self.ranges_km)
            matrix[rows] = mixed(parts, self.sills_between(some, second))
            if self.lengths:
                matrix[rows] *= self.similarity(some.features, second.features)
        return matrix

    def matrix(self, sample: Sample) -> Array:
        matrix = self.among(sample, sample)
        matrix.flat[:: len(sample) + 1] += self.noise(sample)
        return matrix


def rows_in_cache(columns: int) -> int:
    """Count the rows of a matrix to work on at once, so that they stay in the processor's cache."""
    return max(_CACHED_VALUES // max(columns, 1), 1)


def correlations(distance_km: Array, ranges_km: tuple[float, ...]) -> list[Array]:
    """exp(-d/range) for each range, then the regional Matérn (1 + x)·exp(-x), x = d / 5 km."""
    regional = decay(distance_km, REGIONAL_KM)
    regional *= 1 + distance_km * (1 / REGIONAL_KM)
    return [*(decay(distance_km, range_km) for range_km in ranges_km), regional]


def mixed(parts: list[Array], sills: Array | tuple[float, ...]) -> Array:
    """Σ sill·part. The parts are overwritten."""
    for part, sill in zip(parts, sills, strict=True):
        part *= sill
    for part in parts[1:]:
        parts[0] += part
    return parts[0]


def decay(distance_km: Array, range_km: float) -> Array:
    """exp(-distance/range), kept clear of subnormal numbers, which slow the algebra tenfold."""
    out = distance_km * (-1 / range_km)
    np.maximum(out, -30.0, out=out)
    return np.exp(out, out=out)
