"""When a curve says nothing of the ground. Only one that could have shown a peak is flat."""

import math
from dataclasses import replace

import numpy as np

from microzone.hvsr.curve import Curve, Hvsr
from microzone.hvsr.screening import Band, known_ratio
from microzone.hvsr.settings import PeakRule
from microzone.numeric import Array

# The reasons, as a survey's table and a curve's file hold them.
NARROW_BAND = "narrow band"
CUT_OFF = "maximum cut off"
WIND = "wind"
UNCONFIRMED = "unconfirmed maximum"
WEAK_CHANNEL = "weak channel"
MOST_IMBALANCE = 3.0  # between the horizontals, beyond which one is weak
DEAD_CHANNEL = "dead channel"

_FLAT_BAND_HZ = (0.5, 10.0)  # from deep soft ground to a few metres of soil on rock
_LEAST_COVERED = 0.9  # of that band, in log frequency
_BOTTOM_HZ = 0.25
_DEAD_FACTOR = 10.0  # no ground does this to a channel over half of the band


def judged(result: Hvsr, search_hz: Band | None, doubt: str | None = None) -> Hvsr:
    """Mark a result with no peak as unresolved, if its band is narrow or there is a `doubt`."""
    if result.peaks:
        return result
    if _covered_share(result.curve, search_hz) < _LEAST_COVERED:
        return unresolved(result, NARROW_BAND, _narrowness(result.curve, search_hz))
    if doubt:
        return unresolved(result, doubt, "It has no peak, but cannot be called flat.")
    return result


def unresolved(result: Hvsr, reason: str, explanation: str) -> Hvsr:
    """The result without its peaks, and with the reason first among its warnings."""
    note = f"The curve is unresolved ({reason}), and informs no map. {explanation}"
    others = result.warnings[1:] if result.unresolved else result.warnings
    sesame = None if result.peaks else result.sesame  # a voided peak's verdicts go with it
    return replace(result, peaks=(), sesame=sesame, unresolved=reason, warnings=(note, *others))


def is_high_only_at_the_bottom(curve: Curve, rule: PeakRule) -> bool:
    """Whether H/V is low but for the lowest frequencies, where tilt raises it even on rock."""
    return not (known_ratio(curve)[curve.frequency_hz >= _BOTTOM_HZ] > rule.min_amplitude).any()


def dead_channel(ratio: Array, balance: Array | None = None) -> str | None:
    """Say which channel is dead, from H/V and from one horizontal's spectrum over the other's."""
    if balance is not None and (factor := imbalance(balance)) > _DEAD_FACTOR:
        return f"one horizontal is {factor:.0f} times weaker than the other"
    level = _median(ratio)
    if level > _DEAD_FACTOR:
        return f"the vertical is {level:.0f} times weaker than the horizontals"
    if level < 1 / _DEAD_FACTOR:
        return f"the horizontals are {1 / level:.0f} times weaker than the vertical"
    return None


def imbalance(balance: Array) -> float:
    """The factor by which two spectra differ across the band, given their ratio."""
    level = _median(balance)
    return max(level, 1 / level)


def _median(ratio: Array) -> float:
    known = ratio[np.isfinite(ratio) & (ratio > 0)]
    return float(np.median(known)) if known.size else 1.0


def _covered_share(curve: Curve, search_hz: Band | None) -> float:
    low_hz, high_hz = search_hz or (0, math.inf)
    wanted_hz = np.geomspace(*_FLAT_BAND_HZ, 200)
    ratio = np.interp(wanted_hz, curve.frequency_hz, known_ratio(curve), np.nan, np.nan)
    return float(np.mean(np.isfinite(ratio) & (wanted_hz >= low_hz) & (wanted_hz <= high_hz)))


def _narrowness(curve: Curve, search_hz: Band | None) -> str:
    low_hz, high_hz = search_hz or (0, math.inf)
    hz = curve.frequency_hz
    usable = np.flatnonzero(np.isfinite(known_ratio(curve)) & (hz >= low_hz) & (hz <= high_hz))
    band = "nowhere in the band searched"
    if usable.size:
        band = f"from {hz[usable[0]]:.2g} to {hz[usable[-1]]:.2g} Hz"
        if (np.diff(usable) > 1).any():
            band += " with gaps"
    needed = "{:g} to {:g} Hz".format(*_FLAT_BAND_HZ)
    return f"It is usable {band}, and only one that covers {needed} can be called flat."
