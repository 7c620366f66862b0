"""The numbers that a reader sees, defined once for the text answer and for the map page.

The page cannot hold the rasters, so it holds a small integer code for each cell. Everything shown
is derived from those codes, here and in the page's script alike. Code 0 is "no data". Halves round
up, as JavaScript's `Math.round` does.

| Layer | Type | Code |
|---|---|---|
| `vs30` | uint16 | whole m/s, moved by one where rounding would change a class |
| other medians, inputs | uint16 | that of the layer's `Transform` |
| sigmas | uint16 | 1 + the thousandths, rounded down |
| supports, chances | uint8 | 1 + the percentage |
| other classes | uint8 | the number of the class |

A class of Vs30 and its probabilities need no code: they follow from `vs30` and `vs30_sigma`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.atlas.layers import LAYERS, NODATA
from microzone.numeric import Array
from microzone.site.classes import SCHEMES, STANDARD_2800, ClassScheme

EARTH_RADIUS_KM = 6371.0088
CODED_LAYERS = tuple(name for name, layer in LAYERS.items() if not layer.by_vs30)


def encode(
    layer: str, values: ArrayLike, scheme: ClassScheme = STANDARD_2800
) -> NDArray[np.uint8 | np.uint16]:
    """The codes of a layer's values, as its raster stores them. NaN and nodata give 0.

    >>> encode("vs30", [374.6, 375.4, 750.2, np.nan]).tolist()
    [374, 375, 751, 0]
    """
    if layer not in CODED_LAYERS:
        raise KeyError(f"{layer} has no codes: it is derived from those of vs30 and vs30_sigma")
    stored = np.asarray(values, dtype=np.float32)
    known = np.isfinite(stored) & (stored != NODATA)
    small = LAYERS[layer].kind in ("class", "support", "chance")
    codes = np.zeros(stored.shape, np.uint8 if small else np.uint16)
    codes[known] = _codes(layer, stored[known].astype(np.float64), scheme)
    return codes


def _codes(layer: str, value: Array, scheme: ClassScheme) -> Array:
    kind = LAYERS[layer].kind
    if kind == "class":
        return value
    if kind in ("support", "chance"):
        return 1 + np.floor(value.clip(0, 1) * 100 + 0.5)
    if kind == "sigma":
        code = 1 + np.floor(value * 1000)
    elif LAYERS[layer].whole:
        code = _whole_vs30(value, scheme) if layer == "vs30" else np.floor(value + 0.5)
    else:
        code = LAYERS[layer].transform.encode(value)
    return np.clip(code, 1, 65535)


def decode(layer: str, code: int) -> float:
    """The value that a code other than 0 stands for."""
    kind = LAYERS[layer].kind
    if kind in ("support", "chance"):
        return (code - 1) / 100
    if kind == "sigma":
        return (code - 0.5) / 1000
    return float(code) if LAYERS[layer].whole else LAYERS[layer].transform.decode(code)


def _whole_vs30(vs30_ms: Array, scheme: ClassScheme) -> Array:
    whole = np.floor(vs30_ms + 0.5)
    crossed = np.zeros(whole.shape)
    for one in {scheme, *SCHEMES.values()}:
        crossed += one.number(whole).astype(float) - one.number(vs30_ms)
    return np.asarray(whole + np.sign(crossed))


def vs30_text(vs30_ms: float, scheme: ClassScheme = STANDARD_2800) -> str:
    """A station's Vs30 in whole m/s, never across a class limit."""
    return str(int(_whole_vs30(np.asarray(vs30_ms, dtype=float), scheme)))


def two_digits(value: float) -> str:
    """Two significant digits, with no exponent.

    >>> [two_digits(value) for value in (1234, 9.96, 2, 0.456)]
    ['1200', '10', '2.0', '0.46']
    """
    if not value > 0:
        return "0"
    exponent = math.floor(math.log10(value)) - 1
    digits = math.floor(value / 10.0**exponent + 0.5)
    if digits == 100:
        digits, exponent = 10, exponent + 1
    return f"{digits * 10.0**exponent:.{max(0, -exponent)}f}"


def value_text(quantity: str, value: float) -> str:
    """Write a value to two digits, or in whole units. Near a possible zero it is in tenths.

    >>> [value_text("water_table", depth_m) for depth_m in (0.04, 0.26, 0.97, 12.4)]
    ['0', '0.3', '1.0', '12']
    """
    layer = LAYERS[quantity]
    if layer.whole:
        return str(math.floor(value + 0.5))
    if layer.transform.holds_zero and value < 1:
        tenths = math.floor(value * 10 + 0.5)
        return f"{tenths / 10:.1f}" if tenths else "0"
    return two_digits(value)


def percent_text(probability: float) -> str:
    """A whole percentage that never claims certainty."""
    percent = math.floor(probability * 100 + 0.5)
    return "<1" if percent < 1 else ">99" if percent > 99 else str(percent)


def distance_text(distance_km: float) -> str:
    """Kilometres: to 10 m below 1 km, to 100 m below 10 km, and whole beyond."""
    decimals = 2 if distance_km < 1 else 1 if distance_km < 10 else 0
    return f"{math.floor(distance_km * 10**decimals + 0.5) / 10**decimals:.{decimals}f}"


@dataclass(frozen=True)
class ShownEstimate:
    """`low` and `high` bound the 90% range."""

    median: str
    low: str
    high: str
    sigma: str
    support_percent: int


def shown_estimate(quantity: str, codes: Mapping[str, int]) -> ShownEstimate | None:
    """What is shown of a quantity, from one cell's codes by layer; None where it has no data."""
    names = LAYERS[quantity].parts
    median_code, sigma_code, support_code = (codes.get(name, 0) for name in names)
    if not (median_code and sigma_code and support_code):
        return None
    median = decode(quantity, median_code)
    low, high = LAYERS[quantity].transform.interval(median, decode(names[1], sigma_code))
    return ShownEstimate(
        median=value_text(quantity, median),
        low=value_text(quantity, float(low)),
        high=value_text(quantity, float(high)),
        sigma=f"{(sigma_code + 4) // 10 / 100:.2f}",
        support_percent=support_code - 1,
    )


def shown_class(
    codes: Mapping[str, int], scheme: ClassScheme = STANDARD_2800
) -> tuple[str, dict[str, str]] | None:
    """The class of a cell, and the percentage of each class."""
    vs30, sigma_code = codes.get("vs30", 0), codes.get("vs30_sigma", 0)
    if not (vs30 and sigma_code):
        return None
    chances = scheme.probabilities(vs30, decode("vs30_sigma", sigma_code))
    percents = dict(zip(scheme.labels, map(percent_text, chances), strict=True))
    return str(scheme.label(vs30)), percents
