"""The part of an H/V curve that is fitted, once the user has corrected its peaks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from microzone.errors import InputError
from microzone.inversion.hv_curve import default_band_hz
from microzone.numeric import Array
from microzone.tables.survey import CORRECTIONS_FILE

Band = tuple[float, float]

_SAME_PEAK = 1.2  # a factor in frequency: a peak read off the figure is no closer


def fitted_band_hz(
    frequency_hz: Array,
    ratio: Array,
    automatic: Sequence[float],
    row: Mapping[str, Any],
    given_hz: Band | None,
) -> Band:
    """Give `given_hz` or the default band, cut at the trough before any peak that `row` rejects.

    `automatic` has the curve's own f0 and fpeak, in Hz.
    """
    fpeak_hz = row["fpeak"]
    f0_hz = row.get("f0") or fpeak_hz
    unchanged = bool(automatic) and np.allclose(automatic, [f0_hz, fpeak_hz], rtol=0.01)
    corrected = bool(row.get("corrected")) and not unchanged
    low_hz, high_hz = given_hz or default_band_hz(f0_hz, fpeak_hz, corrected)
    if not corrected:
        return low_hz, high_hz

    known = np.isfinite(ratio)
    hz, ratio = frequency_hz[known], ratio[known]
    near = ratio[np.abs(np.log(hz / fpeak_hz)) <= np.log(_SAME_PEAK)]
    if not len(near) or near.argmax() in (0, len(near) - 1):
        raise InputError(
            f"Its curve has no peak at the {fpeak_hz:.3g} Hz of {CORRECTIONS_FILE}, so a fit "
            "would follow what you rejected. Its Vs30 comes from the corrected peak."
        )
    for peak_hz in automatic:
        nearest_hz = min(f0_hz, fpeak_hz, key=lambda kept_hz: abs(np.log(peak_hz / kept_hz)))
        if 1 / _SAME_PEAK <= peak_hz / nearest_hz <= _SAME_PEAK:
            continue
        if f0_hz < peak_hz < fpeak_hz:
            raise InputError(
                f"The rejected peak at {peak_hz:.3g} Hz lies between f0 and fpeak, and cannot be "
                f"left out of the fit. If f0 is wrong too, correct it in {CORRECTIONS_FILE}."
            )
        between = (hz >= min(peak_hz, nearest_hz)) & (hz <= max(peak_hz, nearest_hz))
        trough_hz = float(hz[between][ratio[between].argmin()])
        if peak_hz > fpeak_hz:
            high_hz = min(high_hz, trough_hz)
        else:
            low_hz = max(low_hz, trough_hz)
    if not low_hz < fpeak_hz < high_hz:
        raise InputError(
            f"Its corrected peak, {fpeak_hz:.3g} Hz, is outside --band, or cannot be parted from "
            "the rejected one."
        )
    return low_hz, high_hz
