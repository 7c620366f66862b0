"""The array type, and the transforms in which a quantity is normal."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]  # of floats; the kriging of large surveys uses single precision

Z_90 = 1.6448536269514722  # 90% of a normal variable lies within this many sigmas of its mean
Z_95 = 1.959964


@dataclass(frozen=True)
class Transform:
    """The scale on which a quantity is kriged and scored, and on which its sigma is given.

    The logarithm serves what is always positive, and the square root what may be zero. Values are
    held between 0 and `most`.

    >>> [float(end) for end in SQUARE_ROOT.range90(1.0, 1 / Z_90)]
    [0.0, 4.0]
    """

    name: Literal["ln", "sqrt"]
    most: float = math.inf

    @property
    def holds_zero(self) -> bool:
        return self.name == "sqrt"

    def forward(self, values: ArrayLike) -> Array:
        """Put values on the normal scale."""
        function: Callable[[ArrayLike], Array] = np.sqrt if self.holds_zero else np.log
        return function(values)

    def inverse(self, normal: ArrayLike) -> Array:
        """Give the values at points of the normal scale. A negative root is a value of 0."""
        values = np.square(np.maximum(normal, 0)) if self.holds_zero else np.exp(normal)
        return np.asarray(np.minimum(values, self.most))

    def quantile(self, median: ArrayLike, sigma: ArrayLike, z: float) -> Array:
        """Give the value `z` sigmas above the median."""
        step = np.multiply(z, sigma)
        if self.holds_zero:
            return self.inverse(self.forward(median) + step)
        return np.asarray(np.minimum(median * np.exp(step), self.most))

    def range90(self, median: ArrayLike, sigma: ArrayLike) -> tuple[Array, Array]:
        """Give the ends of the range that holds 90% of the values."""
        return self.quantile(median, sigma, -Z_90), self.quantile(median, sigma, Z_90)

    def chance_above(self, limit: float, median: ArrayLike, sigma: ArrayLike) -> Array:
        """Give the chance that the value exceeds `limit`."""
        from scipy.special import ndtr  # a query never asks, and must not load SciPy

        return np.asarray(ndtr((self.forward(median) - self.forward(limit)) / sigma))


LOGARITHM = Transform("ln")
SQUARE_ROOT = Transform("sqrt")
