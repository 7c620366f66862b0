"""The digits that a map's rasters keep. Further ones are far below any sigma, and do not pack.

A layer is rounded before anything is derived from it, so all formats and answers agree.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.site.basis import HIGH_SUPPORT, SOME_SUPPORT
from microzone.site.classes import QUARTER_WAVELENGTH_M, SCHEMES, STANDARD_2800, ClassScheme
from microzone.site.quantities import FREQUENCIES

Kind = Literal["median", "sigma", "support", "class", "probability", "chance", "input"]
Stored = NDArray[np.float32]

_SIGNIFICANT_BITS = {"median": 9, "sigma": 7}
_SHARE_STEPS = 256  # of a support, a chance or a probability
# Each threshold, and the value from which it is shown in whole percent.
_SHARE_LIMITS = [limit - half for limit in (SOME_SUPPORT, HIGH_SUPPORT) for half in (0, 0.005)]


def rounded(kind: Kind, values: ArrayLike) -> Stored:
    """Round by the rule of a kind of layer. Probabilities have their classes on the first axis."""
    exact = np.asarray(values, dtype=np.float32)
    if bits := _SIGNIFICANT_BITS.get(kind):
        fraction, exponent = np.frexp(exact)
        return np.asarray(np.ldexp(np.rint(fraction * 2**bits), exponent - bits), np.float32)
    if kind == "probability":
        return _apportioned(exact * _SHARE_STEPS) / np.float32(_SHARE_STEPS)
    if kind in ("support", "chance"):
        return np.asarray(np.rint(exact * _SHARE_STEPS) / _SHARE_STEPS, np.float32)
    return exact


def stored(name: str, kind: Kind, values: ArrayLike, scheme: ClassScheme = STANDARD_2800) -> Stored:
    """Round a layer, but for the few cells that this would carry onto or over a limit."""
    exact = np.asarray(values, dtype=np.float32)
    short = rounded(kind, exact)
    for limit in _SHARE_LIMITS if kind in ("support", "chance") else _class_limits(name, scheme):
        np.copyto(short, exact, where=np.sign(short - limit) != np.sign(exact - limit))
    return short


def _class_limits(name: str, scheme: ClassScheme) -> list[float]:
    if name == "vs30":
        return [*{limit for one in (scheme, *SCHEMES.values()) for limit in one.limits_ms}]
    if name in FREQUENCIES:  # rounded alike, they keep their order
        return [limit / QUARTER_WAVELENGTH_M for limit in STANDARD_2800.limits_ms]
    return []


def precision_words(kind: Kind) -> str:
    """Say how a kind of layer is rounded, for a file's metadata."""
    if bits := _SIGNIFICANT_BITS.get(kind):
        return f"Rounded to {bits} significant bits: by at most {2**-bits:.1%} of the value."
    if kind in ("support", "chance", "probability"):
        return f"Rounded to steps of 1/{_SHARE_STEPS}."
    return "Not rounded."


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
