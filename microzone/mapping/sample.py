"""What kriging is given: observations, and the priors on their trend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array


class Term(NamedTuple):
    """One coefficient of the trend, with its normal prior. An infinite sigma leaves it free.

    Terms of one `group` share a prior, the one of `rivals` with the highest marginal likelihood.
    """

    name: str
    prior_mean: float
    prior_sigma: float
    group: str = ""
    rivals: tuple[tuple[float, float], ...] = ()  # each a mean and a sigma


# The trend of residuals. A level that stations could move would carry one town's over the map.
ZERO_MEAN = Term("level", 0.0, 1e-6)


def prior_mean(terms: Sequence[Term]) -> Array:
    return np.array([term.prior_mean for term in terms], dtype=float)


def prior_precision(terms: Sequence[Term]) -> Array:
    return np.diag(np.array([term.prior_sigma**-2 for term in terms], dtype=float))


@dataclass(frozen=True)
class Sample:
    """Observations on their transform's scale, one a row."""

    xyz_km: Array
    value: Array
    error_variance: Array  # the observation's own, on top of the nugget
    design: Array  # one column a term
    level: NDArray[np.intp]  # see `NestedCovariance`
    features: Array  # one column for each quantity by which ground is alike or not

    def __len__(self) -> int:
        return len(self.value)

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_] | slice) -> "Sample":
        return Sample(*(values[rows] for values in vars(self).values()))

    def joined(self, other: "Sample") -> "Sample":
        """These observations, then the other's."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Sample(*map(np.concatenate, pairs))
