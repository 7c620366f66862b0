"""Universal cokriging, with a prior on the trend and an error for each observation."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.mapping.algebra import Cholesky, invert_in_place, threads_for
from microzone.mapping.covariance import NestedCovariance
from microzone.mapping.sample import Sample, Term, prior_mean, prior_precision
from microzone.mapping.tiles import EXACT_STATIONS, Sums, krige_grid
from microzone.numeric import Array, Transform

_CHUNK_VALUES = 2**22
# A larger system is factored in single precision, in half the time and memory, if no observation's
# noise is under this share of the variance. Rounding is then lost in that noise.
_MOST_IN_DOUBLE, _LEAST_NOISE_SHARE = 8000, 1e-3


class Kriged(NamedTuple):
    """The transformed value at some places."""

    mean: Array
    variance: Array  # of a new measurement there
    removed: Array  # the variance with no station near, minus `variance`
    shares: Mapping[str, Array] = {}  # the sum of the weights on each kind of evidence

    @property
    def support(self) -> Array:
        return self.removed / np.maximum(self.removed + self.variance, 1e-300)

    def estimate(self, transform: Transform) -> tuple[Array, Array, Array]:
        """Give the median in the value's own unit, the sigma and the support."""
        return transform.inverse(self.mean), np.sqrt(self.variance), self.support

    def with_support(self, support: Array) -> "Kriged":
        return self._replace(removed=self.variance * support / (1 - support))

    def or_else(self, other: "Kriged") -> "Kriged":
        """The moments of two estimates that are equally likely."""
        return Kriged(
            (self.mean + other.mean) / 2,
            (self.variance + other.variance) / 2 + (self.mean - other.mean) ** 2 / 4,
            (self.removed + other.removed) / 2,
            {kind: (share + other.shares[kind]) / 2 for kind, share in self.shares.items()},
        )


class System:
    """The observations' covariance, factored once for every quantity that they inform."""

    def __init__(
        self, sample: Sample, covariance: NestedCovariance, first: "System | None" = None
    ) -> None:
        """`first` is the system of the sample's first rows, whose work is not done again."""
        self.sample, self.covariance = sample, covariance
        precision = _precision(sample, covariance)
        start = first.factor if first and first.factor.precision is precision else None

        def block(rows: slice, columns: slice) -> Array:
            if rows == columns:
                return covariance.matrix(sample.take(rows))
            return covariance.among(sample.take(rows), sample.take(columns))

        with threads_for(len(sample)):
            self.factor: Cholesky = Cholesky(len(sample), block, precision, start)

    @cached_property
    def inverse(self) -> Array | None:
        if not 0 < len(self.sample) <= EXACT_STATIONS:
            return None
        return invert_in_place(self.covariance.matrix(self.sample))[0]


def _precision(sample: Sample, covariance: NestedCovariance) -> type:
    if len(sample) <= _MOST_IN_DOUBLE:
        return np.float64
    variance = covariance.between[:3, sample.level, sample.level].sum(axis=0)
    is_noisy = np.all(covariance.noise(sample) >= _LEAST_NOISE_SHARE * variance)
    return np.float32 if is_noisy else np.float64


class Field:
    """One level of a system, about one trend.

    `sample` has the system's observations with that trend's design. Each of `kinds` marks the
    observations of one kind.
    """

    def __init__(
        self,
        system: System,
        sample: Sample,
        terms: Sequence[Term],
        level: int = 0,
        kinds: Mapping[str, Array] | None = None,
    ) -> None:
        self.system, self.sample, self.terms, self.level = system, sample, tuple(terms), level
        self.covariance, self._kinds = system.covariance.of_level(level), kinds or {}
        self.lengths = system.covariance.lengths
        count, expected = len(terms), prior_mean(terms)
        columns = [sample.value - sample.design @ expected, sample.design, *self._kinds.values()]
        with threads_for(len(sample)):
            white = system.factor.whiten(np.column_stack(columns))
            design = white[:, 1 : 1 + count]
            self.coefficient_covariance = np.linalg.inv(design.T @ design + prior_precision(terms))
            shift = self.coefficient_covariance @ (design.T @ white[:, 0])
            white[:, 0] -= design @ shift
            self._weights = system.factor.unwhiten(white)
        self.coefficients = expected + shift

    @property
    def residuals(self) -> Array:
        """Each observation's departure from the trend."""
        return self.sample.value - self.sample.design @ self.coefficients

    @property
    def pulls(self) -> Array:
        """K⁻¹·residuals: above zero where an observation is higher than the others expect."""
        return self._weights[:, 0]

    def expected(self, others: Sample) -> Array:
        """The kriged mean of other observations, each at its own level."""
        mean = others.design @ self.coefficients
        for rows in self._chunks(len(others)):
            mean[rows] += self.pulls @ self.system.covariance.among(self.sample, others.take(rows))
        return mean

    def predict(
        self,
        xyz_km: Array,
        design: Array,
        features: Array,
        wanted: NDArray[np.bool_] | None = None,
        mean_only: bool = False,
    ) -> Kriged:
        """Krige a list of places exactly, or rows × columns of a regular grid by tiles.

        On a grid, cells that are not `wanted` may be passed over. With `mean_only`, which is far
        quicker there, the variance is not to be used.
        """
        system, count = self.system, len(self.terms)
        with threads_for(0 if xyz_km.ndim == 3 else len(self.sample)):  # tiles have their own
            if not len(self.sample):
                weighted = np.zeros((*design.shape[:-1], self._weights.shape[1]))
                explained = np.zeros(design.shape[:-1])
            elif xyz_km.ndim == 3:
                inverse = None if mean_only else system.inverse
                sums = Sums(
                    system.sample, system.covariance, self.level, inverse, self._weights, mean_only
                )
                weighted, explained = krige_grid(sums, xyz_km, features, wanted)
            else:
                weighted, explained = self._at_points(xyz_km, features)
            unresolved = design - weighted[..., 1 : 1 + count]
            field_variance = np.maximum(self.covariance.sill - explained, 0)
            variance = field_variance + self.covariance.nugget + self._trend_variance(unresolved)
            far_variance = self.covariance.total + self._trend_variance(design)
            mean = design @ self.coefficients + weighted[..., 0]
        shares = {kind: weighted[..., 1 + count + n] for n, kind in enumerate(self._kinds)}
        return Kriged(mean, variance, np.maximum(far_variance - variance, 0), shares)

    def _at_points(self, xyz_km: Array, features: Array) -> tuple[Array, Array]:
        """With k the covariance to each observation: k·weights, and kᵀK⁻¹k."""
        blank, levels = np.zeros(len(xyz_km)), np.full(len(xyz_km), self.level)
        points = Sample(xyz_km, blank, blank, blank, levels, features)
        weighted, explained = np.empty((len(points), self._weights.shape[1])), np.empty(len(points))
        for rows in self._chunks(len(points)):
            k = self.system.covariance.among(self.sample, points.take(rows))
            weighted[rows] = k.T @ self._weights
            white = self.system.factor.whiten(k)
            explained[rows] = np.einsum("ij,ij->j", white, white)
        return weighted, explained

    def _chunks(self, count: int) -> list[slice]:
        """Runs of places whose covariance with the observations is small enough to hold."""
        if not len(self.sample):
            return []
        step = _CHUNK_VALUES // len(self.sample)
        return [slice(start, start + step) for start in range(0, count, step)]

    def _trend_variance(self, design: Array) -> Array:
        terms = design.reshape(-1, design.shape[-1]).T
        variance = np.einsum("ij,ij->j", self.coefficient_covariance @ terms, terms)
        return variance.reshape(design.shape[:-1])
