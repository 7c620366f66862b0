"""What is believed of a covariance before any station. Stations outweigh it by degrees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from microzone.mapping.covariance import NestedCovariance
from microzone.numeric import Array

SHARES = (0.3, 0.3, 0.25, 0.15)  # of a field's variance: short, long, regional and nugget
_RANGES_KM = (2.0, 20.0)
_RANGE_LN_SIGMA = 1.25
_SHARE_LN_SIGMA = 1.5
_LENGTH_LN_SIGMA = 0.7
# A field's total variance is inverse gamma, worth this many independent stations. So what close
# stations show not to be local is taken to be regional.
_VARIANCE_WEIGHT = 40.0


@dataclass(frozen=True)
class CovariancePrior:
    """The most probable `sills`, `lengths` and `exponent` of a `NestedCovariance`."""

    sills: Array
    lengths: tuple[float, ...] = ()
    exponent: float = 1.0
    exponent_ln_sigma: float = 1.0

    @classmethod
    def single(cls, sigma: float, lengths: tuple[float, ...] = ()) -> "CovariancePrior":
        return cls(sigma**2 * np.array([SHARES]), lengths)

    @cached_property
    def mode(self) -> Array:
        """The logarithms of the sills, ranges, lengths and exponent."""
        return np.log([*self.sills.flat, *_RANGES_KM, *self.lengths, self.exponent])

    def covariance(self, at: Array) -> NestedCovariance:
        sills, rest = np.exp(at[: self.sills.size]), np.exp(at[self.sills.size :]).tolist()
        return NestedCovariance(sills.reshape(-1, 4), tuple(rest[:2]), tuple(rest[2:-1]), rest[-1])

    def penalty(self, at: Array) -> tuple[float, Array, Array]:
        """-ln(prior), its gradient, and a positive definite curvature. All else is lognormal."""
        sigmas = [_SHARE_LN_SIGMA] * self.sills.size + [_RANGE_LN_SIGMA] * 2
        sigmas += [_LENGTH_LN_SIGMA] * len(self.lengths) + [self.exponent_ln_sigma]
        curvature = np.diag(np.array(sigmas) ** -2)
        fields = [slice(start, start + 4) for start in range(0, self.sills.size, 4)]
        for own in fields:  # shares count relative to their mean, which leaves the total free
            curvature[own, own] -= _SHARE_LN_SIGMA**-2 / 4
        gradient = curvature @ (at - self.mode)
        value = float((at - self.mode) @ gradient) / 2
        # The exponent is gamma: it stays positive, yet unrelated quantities can bring it near 0.
        shape, apart = self.exponent_ln_sigma**-2, at[-1] - self.mode[-1]
        value += shape * (np.expm1(apart) - apart - apart**2 / 2)
        gradient[-1], curvature[-1, -1] = shape * np.expm1(apart), shape * np.exp(apart)
        for own, expected in zip(fields, self.sills.sum(axis=1), strict=True):
            total, weight = np.exp(at[own]).sum(), _VARIANCE_WEIGHT / 2
            shares, ratio = np.exp(at[own]) / total, expected / total
            value += weight * (np.log(total) + ratio)
            gradient[own] += weight * (1 - ratio) * shares
            outer = np.outer(shares, shares)
            curvature[own, own] += weight * (
                ratio * outer + max(1 - ratio, 0) * (np.diag(shares) - outer)
            )
        return value, gradient, curvature
