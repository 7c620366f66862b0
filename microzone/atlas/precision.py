"""The digits that a map's rasters keep. Further ones are far below any sigma, and do not pack.

A layer is rounded before anything is derived from it, so all formats and answers agree.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.atlas.basis import HIGH_SUPPORT, SOME_SUPPORT
from microzone.site.classes import QUARTER_WAVELENGTH_M, SCHEMES, STANDARD_2800, ClassScheme

if TYPE_CHECKING:
    from microzone.atlas.layers import Layer

Stored = NDArray[np.float32]

_SIGNIFICANT_BITS = {"median": 9, "sigma": 7}
_SHARE_STEPS = 256  # of a support, a chance or a probability
# Each threshold, and the value from which it is shown in whole percent.
_SHARE_LIMITS = [limit - half for limit in (SOME_SUPPORT, HIGH_SUPPORT) for half in (0, 0.005)]


def rounded(layer: "Layer", values: ArrayLike) -> Stored:
    """By the rule of the layer's kind. Probabilities have their classes on the first axis."""
    exact = np.asarray(values, dtype=np.float32)
    if bits := _SIGNIFICANT_BITS.get(layer.kind):
        fraction, exponent = np.frexp(exact)
        return np.asarray(np.ldexp(np.rint(fraction * 2**bits), exponent - bits), np.float32)
    if layer.kind == "probability":
        return _apportioned(exact * _SHARE_STEPS) / np.float32(_SHARE_STEPS)
    if layer.kind in ("support", "chance"):
        return np.asarray(np.rint(exact * _SHARE_STEPS) / _SHARE_STEPS, np.float32)
    return exact


def stored(layer: "Layer", values: ArrayLike, scheme: ClassScheme = STANDARD_2800) -> Stored:
    """Rounded, but for the few cells that this would carry onto or over a limit."""
    exact = np.asarray(values, dtype=np.float32)
    short = rounded(layer, exact)
    for limit in _limits(layer, scheme):
        np.copyto(short, exact, where=np.sign(short - limit) != np.sign(exact - limit))
    return short


def precision_words(layer: "Layer") -> str:
    """For a file's metadata."""
    if bits := _SIGNIFICANT_BITS.get(layer.kind):
        return f"Rounded to {bits} significant bits: by at most {2**-bits:.1%} of the value."
    if layer.kind in ("support", "chance", "probability"):
        return f"Rounded to steps of 1/{_SHARE_STEPS}."
    return "Not rounded."


def _limits(layer: "Layer", scheme: ClassScheme) -> list[float]:
    if layer.name == "vs30":
        return [*{limit for one in (scheme, *SCHEMES.values()) for limit in one.limits_ms}]
    if layer.name in ("f0", "f0_lowest"):  # rounded alike, they keep their order
        return [limit / QUARTER_WAVELENGTH_M for limit in STANDARD_2800.limits_ms]
    return _SHARE_LIMITS if layer.kind in ("support", "chance") else []


def _apportioned(steps: Stored) -> Stored:
    """Whole steps with the same sum: those left over go to the largest remainders."""
    whole = np.floor(steps)
    remainders = steps - whole
    spare = np.rint(remainders.sum(axis=0))
    for index, own in enumerate(remainders):
        ahead = (remainders[:index] >= own).sum(axis=0, dtype=np.uint8)
        ahead += (remainders[index + 1 :] > own).sum(axis=0, dtype=np.uint8)
        whole[index] += ahead < spare
    return whole
