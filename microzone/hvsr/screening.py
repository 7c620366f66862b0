"""Which maxima of an H/V curve are peaks, and why the others are set aside."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from microzone.hvsr.curve import Curve
from microzone.hvsr.settings import EarthquakeSettings, PeakRule
from microzone.numeric import Array
from microzone.site.maxima import distinct_maxima, half_power_width

Band = tuple[float, float]


class Screened(NamedTuple):
    peaks: list[int]  # indices into the curve
    notes: list[str]
    cut_off: list[int]  # the maxima that the curve's ends leave open


class Recorded(NamedTuple):
    """What a recording tells of wind, beyond its curve."""

    polarisation: Array  # the strongest azimuth's H/V over the weakest's
    widest: Curve | None  # the curve continued below the band


def known_ratio(curve: Curve) -> Array:
    return np.where(np.isfinite(curve.ratio) & (curve.ratio > 0), curve.ratio, np.nan)


def screen(curve: Curve, search_hz: Band | None, rule: PeakRule) -> Screened:
    """The significant peaks, a note on each spike, and the maxima that the curve's ends cut off.

    The rule's mean is that of the whole curve, so a narrow `search_hz` hides no peak.
    """
    hz, ratio = curve.frequency_hz, known_ratio(curve)
    if np.isfinite(ratio).sum() < 3:
        return Screened([], [], [])
    least = max(rule.min_amplitude, rule.min_over_mean * _geometric_mean(hz, ratio))
    whole = distinct_maxima(ratio, least, rule.min_fall)
    low_hz, high_hz = search_hz or (0, np.inf)
    peaks, notes, cut_off = [], [], []
    for index in _with_open_ends(ratio, least, rule.min_fall):
        if not low_hz <= hz[index] <= high_hz:
            continue
        if index not in whole and not _is_cut_resonance(curve, index, rule):
            # One that falls to half power on both sides is whole, and only fails --min-fall.
            if math.isinf(half_power_width(hz, ratio, index)):
                cut_off.append(index)
        elif _is_spike(hz, ratio, index, least, rule):
            notes.append(
                f"The spike at {hz[index]:.3g} Hz is not taken for a peak: it rests on one "
                "sample, or is narrower than the ground resonates (--max-step, --min-width)."
            )
        else:
            peaks.append(index)
    return Screened(peaks, notes, cut_off)


def without_wind(
    curve: Curve, peaks: list[int], rule: PeakRule, recorded: Recorded | None
) -> tuple[list[int], list[str]]:
    """Set aside low maxima on a plateau that runs off the band's edge, if wind or tilt made it."""
    hz, ratio = curve.frequency_hz, known_ratio(curve)
    closed = [index for index in peaks if (ratio[:index] < ratio[index] / 2).any()]
    kept, notes = [], []
    for index in peaks:
        if hz[index] >= rule.wind_below_hz:
            kept.append(index)
            continue
        signs = list(_signs_of_wind(curve, index, recorded, rule)) if recorded else []
        doubtful = index < min(closed, default=hz.size) and not _has_trough(curve, index, rule)
        if doubtful and recorded and recorded.widest:
            if _rises_below(recorded.widest, hz[index]):
                signs.append("it is higher still below")
        elif doubtful and closed:
            signs.append("a clearer peak stands at a higher frequency")
        if doubtful and signs:
            notes.append(
                f"The maximum at {hz[index]:.2g} Hz is taken for wind or tilt: the curve stays "
                f"high down to the band's edge, and {' and '.join(signs)}. If it is the ground's, "
                "give --search."
            )
            continue
        kept.append(index)
        if doubtful or signs:
            reason = " and ".join(signs) or "the curve stays high down to the band's edge"
            notes.append(f"The peak at {hz[index]:.2g} Hz is kept, but may be wind: {reason}.")
    return kept, notes


def _signs_of_wind(curve: Curve, index: int, recorded: Recorded, rule: PeakRule) -> Iterator[str]:
    """Wind rocks a sensor in one direction, and in gusts."""
    if (polarisation := recorded.polarisation[index]) > rule.wind_polarisation:
        yield f"the motion is {polarisation:.1f} times stronger in one direction"
    if (scatter := np.exp(curve.ln_sigma[index])) > rule.wind_scatter:
        yield f"the windows scatter by a factor of {scatter:.1f}"


def _rises_below(curve: Curve, peak_hz: float) -> bool:
    """Tilt grows toward low frequencies, where the ground's amplification dies away."""
    height = np.interp(peak_hz, curve.frequency_hz, curve.ratio)
    return bool((curve.ratio[curve.frequency_hz < peak_hz / 2**0.5] > height).any())


def _has_trough(curve: Curve, index: int, rule: PeakRule) -> bool:
    """H/V drops under 1 at about twice a resonance (Konno & Ohmachi 1998). Wind only adds to H."""
    hz = curve.frequency_hz
    after = (hz > hz[index]) & (hz <= rule.trough_within * hz[index])
    return bool((known_ratio(curve)[after] < 1).any())


def _with_open_ends(ratio: Array, least: float, fall: float) -> list[int]:
    """The distinct maxima, were the curve to drop to nothing beyond its ends."""
    first, last = np.flatnonzero(np.isfinite(ratio))[[0, -1]].tolist()
    padded = np.pad(ratio[first : last + 1], 1)
    return [first + index - 1 for index in distinct_maxima(padded, least, fall)]


def _is_cut_resonance(curve: Curve, index: int, rule: PeakRule) -> bool:
    """The band ends over halfway down its low flank, and a resonance's trough follows."""
    ratio = known_ratio(curve)
    begins_to_fall = (ratio[:index] * rule.min_fall**0.5 <= ratio[index]).any()
    falls_after = (ratio[index:] * rule.min_fall <= ratio[index]).any()
    return bool(begins_to_fall and falls_after) and _has_trough(curve, index, rule)


def cut_off_note(curve: Curve, index: int, rule: PeakRule) -> str:
    """Name a maximum that the band cuts off, with advice that suits the kind of recording."""
    hz, ratio = curve.frequency_hz, known_ratio(curve)
    low_hz, high_hz = hz[np.isfinite(ratio)][[0, -1]]
    at_low_end = hz[index] ** 2 < low_hz * high_hz
    if isinstance(rule, EarthquakeSettings):
        better = "larger" if at_low_end else "nearer"
        advice = f"Records of {better} earthquakes, or a lower --min-snr, may show it whole."
    elif at_low_end:
        advice = "It may be wind, or a deep resonance: a lower --band and a longer --window tell."
    else:
        advice = "A higher --band may show it whole."
    return (
        f"The band cuts off a maximum at {hz[index]:.3g} Hz (H/V {ratio[index]:.1f}), which is not "
        f"taken for a peak. {advice}"
    )


def _is_spike(hz: Array, ratio: Array, index: int, least: float, rule: PeakRule) -> bool:
    neighbour = max(ratio[index - 1], ratio[index + 1])
    alone = neighbour <= least and ratio[index] > rule.max_step * neighbour
    return bool(alone or half_power_width(hz, ratio, index) < rule.min_width)


def _geometric_mean(frequency_hz: Array, ratio: Array) -> float:
    """Over log frequency, so that a curve in linear steps gets the same mean."""
    positive = frequency_hz > 0
    ln_ratio, weights = np.log(ratio[positive]), np.gradient(np.log(frequency_hz[positive]))
    known = ~np.isnan(ln_ratio)
    return float(np.exp(np.average(ln_ratio[known], weights=weights[known])))
