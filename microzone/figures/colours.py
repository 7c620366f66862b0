"""A layer's colours as a scale, shared by the figures, the pages and the GIS styles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.atlas.basis import THRESHOLDS
from microzone.atlas.layers import LAYERS
from microzone.numeric import Array
from microzone.site.classes import ClassScheme

WATER_COLOUR = "#b9d8ec"
_VS30_LEVELS_MS = (100, 250, 300, 450, 550, 650, 1000, 1500, 2000)
_COARSE, _FINE = (1, 1.5, 2, 3, 5, 7), (1, 1.2, 1.5, 1.7, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
_FEW_LEVELS = 4


def rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


@dataclass(frozen=True)
class Ramp:
    """Colours spread evenly from `low` to `high`, in logs for a median."""

    colours: tuple[str, ...]
    low: float
    high: float
    logarithmic: bool

    @property
    def stops(self) -> Array:
        """The value at each colour."""
        space = np.geomspace if self.logarithmic else np.linspace
        return space(self.low, self.high, len(self.colours))

    def position(self, values: ArrayLike) -> Array:
        """Where values fall along the ramp, from 0 to 1."""
        clipped = np.clip(values, self.low, self.high)
        if self.logarithmic:
            return np.log(clipped / self.low) / np.log(self.high / self.low)
        return (clipped - self.low) / (self.high - self.low)

    def table(self, size: int = 255) -> NDArray[np.uint8]:
        """`size` RGB rows from one end to the other."""
        known = np.array([rgb(colour) for colour in self.colours])
        at, along = np.linspace(0, 1, size), np.linspace(0, 1, len(known))
        return np.rint([np.interp(at, along, band) for band in known.T]).T.astype(np.uint8)


def contour_levels(name: str, low: float, high: float, scheme: ClassScheme) -> list[float]:
    if name == "vs30":
        wanted = {*_VS30_LEVELS_MS, *scheme.limits_ms}
        return sorted(float(level) for level in wanted if low < level < high)
    for mantissas in (_COARSE, _FINE):
        rounded = (float(f"{m}e{power}") for power in range(-3, 5) for m in mantissas)
        levels = [level for level in rounded if low < level < high]
        if len(levels) >= _FEW_LEVELS:
            break
    return levels


def ramp(layer: str, value_range: tuple[float, float]) -> Ramp:
    """The ramp of any layer but the class, over the range that the manifest gives it."""
    return Ramp(
        LAYERS[layer].colours, *value_range, logarithmic=LAYERS[layer].kind in ("median", "input")
    )


VEIL_COLOUR = "#4d4d4d"
_VEIL_OPACITY = 0.35


def veil_alpha(support: ArrayLike) -> Array:
    """The opacity of the grey over weak support. The page draws it as hatching."""
    clear = THRESHOLDS["high_support_percent"] / 100
    return np.interp(np.asarray(support, dtype=float), (0, clear), (_VEIL_OPACITY, 0))
