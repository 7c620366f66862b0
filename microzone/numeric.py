"""The array type, and the transforms in which a quantity is normal."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]  # of floats; the kriging of large surveys uses single precision

Z_90 = 1.6448536269514722  # 90% of a normal variable lies within this many sigmas of its mean
Z_95 = 1.959964
LEAST_EXPONENT = -5  # code 1 of the logarithm is 10 · 10^LEAST_EXPONENT
ROOT_STEPS = 200  # codes to one unit of a square root


@dataclass(frozen=True)
class Transform(ABC):
    """The scale on which a quantity is normal: it is kriged and scored there, and has its sigma."""

    name: ClassVar[str]
    holds_zero: ClassVar[bool]
    most: float = math.inf  # the value's upper limit

    @abstractmethod
    def forward(self, values: ArrayLike) -> Array:
        """Put values on the normal scale."""

    @abstractmethod
    def inverse(self, normal: ArrayLike) -> Array:
        """Give the values at points of the normal scale, held within their limits."""

    @abstractmethod
    def encode(self, values: Array) -> Array:
        """Give the whole numbers, from 1, in which a page holds a raster of values."""

    @abstractmethod
    def decode(self, code: int) -> float:
        """Give the value that a code stands for."""

    def held(self, normal: Array) -> Array:
        """Move points of the normal scale that are beyond the value's limits onto them."""
        return np.clip(normal, 0 if self.holds_zero else -math.inf, self.forward(self.most))

    def interval(self, median: ArrayLike, sigma: ArrayLike, z: float = Z_90) -> tuple[Array, Array]:
        """Give the values `z` sigmas below and above the median: by default, the 90% range.

        >>> [float(end) for end in SQUARE_ROOT.interval(1.0, 1.0, z=2)]
        [0.0, 9.0]
        """
        centre, step = self.forward(np.asarray(median, float)), z * np.asarray(sigma, float)
        return self.inverse(centre - step), self.inverse(centre + step)

    def chance_above(self, limit: float, median: ArrayLike, sigma: ArrayLike) -> Array:
        """Give the chance that the value exceeds `limit`, from the same normal."""
        from scipy.special import ndtr  # a query never asks, and must not load SciPy

        chance = ndtr((self.forward(median) - self.forward(limit)) / sigma)
        return np.where(limit < self.most, chance, 0.0)


class Logarithm(Transform):
    """For what is always positive. A code is the place of the value, at two digits, in a list."""

    name, holds_zero = "ln", False

    def forward(self, values: ArrayLike) -> Array:
        return np.log(values)

    def inverse(self, normal: ArrayLike) -> Array:
        return np.minimum(np.exp(normal), self.most)

    def encode(self, values: Array) -> Array:
        values = np.maximum(values, 10.0 ** (LEAST_EXPONENT + 1))
        exponent = np.floor(np.log10(values)) - 1
        digits = np.floor(values / 10**exponent + 0.5)  # 100 is the next decade's 10
        return 90 * (exponent - LEAST_EXPONENT) + digits - 9

    def decode(self, code: int) -> float:
        decade, step = divmod(code - 1, 90)
        return float(f"{step + 10}e{decade + LEAST_EXPONENT}")


class SquareRoot(Transform):
    """For what may be zero. Codes are even in the root, which the range near zero depends on."""

    name, holds_zero = "sqrt", True

    def forward(self, values: ArrayLike) -> Array:
        return np.sqrt(values)

    def inverse(self, normal: ArrayLike) -> Array:
        return np.minimum(np.square(np.maximum(normal, 0)), self.most)

    def encode(self, values: Array) -> Array:
        return 1 + np.floor(np.sqrt(values) * ROOT_STEPS + 0.5)

    def decode(self, code: int) -> float:
        return (code - 1) ** 2 / ROOT_STEPS**2


LOGARITHM, SQUARE_ROOT = Logarithm(), SquareRoot()
