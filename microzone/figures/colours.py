"""A layer's colours as a scale, shared by the figures, the pages and the GIS styles."""

import io
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from microzone.atlas.layers import LAYERS, Layer
from microzone.numeric import Array, Transform
from microzone.site.basis import THRESHOLDS
from microzone.site.classes import ClassScheme

Shades = NDArray[np.uint8]

SHADES = 255
WATER_COLOUR = "#b9d8ec"
_VS30_LEVELS_MS = (100, 250, 300, 450, 550, 650, 1000, 1500, 2000)
_COARSE, _FINE = (1, 1.5, 2, 3, 5, 7), (1, 1.2, 1.5, 1.7, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
_FEW_LEVELS = 4


def rgb(colour: str) -> tuple[int, int, int]:
    """Read a colour written as #rrggbb."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


@dataclass(frozen=True)
class Ramp:
    """Colours spread evenly from `low` to `high`, on the scale of any `transform`."""

    colours: tuple[str, ...]
    low: float
    high: float
    transform: Transform | None

    def steps(self, count: int) -> Array:
        """Give `count` values that are evenly spaced along the ramp, from end to end."""
        if self.transform is None:
            return np.linspace(self.low, self.high, count)
        ends = self.transform.forward([self.low, self.high])
        return self.transform.inverse(np.linspace(ends[0], ends[1], count))

    def position(self, values: ArrayLike) -> Array:
        """Where values fall along the ramp, from 0 to 1."""
        forward = self.transform.forward if self.transform else np.asarray
        low, high = forward([self.low, self.high])
        return (forward(np.clip(values, self.low, self.high)) - low) / (high - low)

    def record(self) -> dict[str, Any]:
        """Describe the ramp for the page's script."""
        return vars(self) | {"transform": self.transform and self.transform.name}

    def table(self, size: int = SHADES) -> NDArray[np.uint8]:
        """`size` RGB rows from one end to the other."""
        known = np.array([rgb(colour) for colour in self.colours])
        at, along = np.linspace(0, 1, size), np.linspace(0, 1, len(known))
        return np.rint([np.interp(at, along, band) for band in known.T]).T.astype(np.uint8)


def contour_levels(name: str, low: float, high: float, scheme: ClassScheme) -> list[float]:
    """Choose round values between `low` and `high`. A layer's class limits come first."""
    if limits := [limit for limit in LAYERS[name].limits if low < limit < high]:
        return limits
    low = max(low, high / 50) if LAYERS[name].transform.holds_zero else low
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
    own = LAYERS[layer]
    transform = own.transform if own.kind in ("median", "input") else None
    return Ramp(own.colours, *value_range, transform)


VEIL_COLOUR = "#4d4d4d"
_VEIL_OPACITY = 0.35


def veil_alpha(support: ArrayLike) -> Array:
    """The opacity of the grey over weak support. The page draws it as hatching."""
    clear = THRESHOLDS["high_support_percent"] / 100
    return np.interp(np.asarray(support, dtype=float), (0, clear), (_VEIL_OPACITY, 0))


@lru_cache(maxsize=128)
def palette(layer: Layer, value_range: tuple[float, float], veil: bool = False) -> Shades:
    """Give the RGBA row of each of a layer's `shades`. The first, for no data, is clear."""
    rows = np.zeros((1 + SHADES, 4), dtype=np.uint8)
    rows[1:, 3] = 255
    if veil:
        rows[1:, :3] = rgb(VEIL_COLOUR)
        rows[1:, 3] = np.rint(255 * veil_alpha(np.linspace(*value_range, SHADES)))
    elif layer.kind == "class":
        rows[1 : 1 + len(layer.scheme.labels), :3] = list(map(rgb, layer.scheme.colours))
    else:
        rows[1:, :3] = ramp(layer.name, value_range).table()
    return rows


def shades(name: str, value_range: tuple[float, float], values: Array) -> Shades:
    """Give each value of a layer its row of the `palette`. NaN takes the first."""
    if LAYERS[name].kind != "class":
        values = ramp(name, value_range).position(values) * (SHADES - 1) + 1.5
    return np.nan_to_num(values).astype(np.uint8)


def png(indices: Shades, colours: bytes) -> bytes:
    """Pack shades as a PNG, with a palette of RGBA rows."""
    image = Image.fromarray(indices)
    image.putpalette(colours, "RGBA")
    buffer = io.BytesIO()
    image.save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()
