"""The significant peaks of an H/V curve, by the rule of Eshaghi and others."""

from dataclasses import replace

import numpy as np

from microzone.hvsr.curve import Curve, Hvsr, Peak
from microzone.hvsr.screening import Band, Recorded, cut_off_note, known_ratio, screen, without_wind
from microzone.hvsr.sesame import criteria
from microzone.hvsr.settings import DEFAULT_RULE, PeakRule
from microzone.hvsr.unresolved import (
    CUT_OFF,
    DEAD_CHANNEL,
    WIND,
    dead_channel,
    is_high_only_at_the_bottom,
    judged,
    unresolved,
)
from microzone.site.maxima import is_maximum


def significant_peaks(
    curve: Curve, search_hz: Band | None = None, rule: PeakRule = DEFAULT_RULE
) -> tuple[Peak, ...]:
    """Distinct maxima that meet the rule, by rising frequency."""
    return tuple(peak_at(curve, index) for index in screen(curve, search_hz, rule).peaks)


def from_curve(
    curve: Curve,
    *,
    search_hz: Band | None = None,
    rule: PeakRule = DEFAULT_RULE,
    window_s: float | None = None,
    frequency_sigma_hz: float | None = None,
    recorded: Recorded | None = None,
) -> Hvsr:
    """Read a curve. `frequency_sigma_hz` is the spread of its windows' highest peaks."""
    significant, warnings, cut_off = screen(curve, search_hz, rule)
    warnings += [cut_off_note(curve, index, rule) for index in cut_off]
    doubt = CUT_OFF if cut_off else None
    if not search_hz:
        significant, windy = without_wind(curve, significant, rule, recorded)
        warnings += windy
        doubt = WIND if windy else doubt
    if is_high_only_at_the_bottom(curve, rule):
        doubt = None
    peaks = {index: peak_at(curve, index) for index in significant}
    tested = max(significant or _maxima(curve, search_hz), key=curve.ratio.item, default=None)
    sesame = None
    if tested is not None:
        sesame = criteria(
            curve,
            tested,
            window_s=window_s,
            frequency_sigma_hz=frequency_sigma_hz,
            search_hz=search_hz,
        )
        if peaks and frequency_sigma_hz is not None and np.isfinite(frequency_sigma_hz):
            variation = frequency_sigma_hz / peaks[tested].frequency_hz
            ln_sigma = float(np.sqrt(np.log1p(variation**2)))
            peaks[tested] = replace(peaks[tested], frequency_ln_sigma=ln_sigma)
    result = Hvsr("curve", curve, tuple(peaks.values()), sesame, window_s, warnings=tuple(warnings))
    if dead := dead_channel(curve.ratio):
        return unresolved(result, DEAD_CHANNEL, f"Across the band {dead}. Check the sensor.")
    return judged(result, search_hz, doubt)


def frequency_ln_error(peak: Peak, windows: int | None) -> float | None:
    """The error of a peak's frequency: its spread among the windows, over √windows."""
    spread = peak.frequency_ln_sigma
    return None if spread is None or not windows else spread / windows**0.5


def peak_at(curve: Curve, index: int) -> Peak:
    ln_sigma = float(curve.ln_sigma[index])
    return Peak(
        float(curve.frequency_hz[index]),
        float(curve.ratio[index]),
        amplitude_ln_sigma=ln_sigma if np.isfinite(ln_sigma) else None,
    )


def _maxima(curve: Curve, search_hz: Band | None) -> list[int]:
    found = np.flatnonzero(is_maximum(known_ratio(curve)))
    low_hz, high_hz = search_hz or (0, np.inf)
    return [int(index) for index in found if low_hz <= curve.frequency_hz[index] <= high_hz]
