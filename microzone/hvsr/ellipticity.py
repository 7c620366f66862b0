"""Rayleigh-wave ellipticity from noise, by the time-frequency method of Fäh et al. (2001).

Love waves do not move the vertical. So the ratio is read only at the moments when the vertical
is strongest, where they matter least.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import scipy
from obspy import Stream

from microzone.errors import InputError, warn
from microzone.hvsr.curve import Curve
from microzone.hvsr.noise import noise_hvsr
from microzone.hvsr.noise_windows import Census, cut
from microzone.hvsr.settings import NoiseSettings, WaveletSettings
from microzone.numeric import Array
from microzone.records.assembly import three_components
from microzone.records.components import ThreeComponents
from microzone.settings import Pair
from microzone.site.maxima import distinct_maxima, is_maximum
from microzone.stations.columns import listed

_FEWEST_POINTS = 3
_MOST_DISAGREEMENT = 1.35
_OMEGA_0 = 6.0
_REACH_SIGMAS = 4.5  # of the wavelet's spectrum
_EDGE_SIGMAS = 2.0  # of its duration, left out at each end of a window
_OVERSAMPLING = 4
_STRONGEST_SHARE = 0.25
_FEWEST_PICKS = 3
_FEW_PICKS = 10
_SMOOTHING_LN_HZ = 0.05
_LEAST_PEAK = 1.5
_LEAST_PROMINENCE = 2**0.5
_LEAST_FALL = 2.0
_LEAST_RECOVERY = 1.2
_NEAR_LEVEL = 1.1


_DEFAULTS = WaveletSettings()


def wavelet_ellipticity(
    data: Stream | Iterable[ThreeComponents],
    settings: WaveletSettings = _DEFAULTS,
    *,
    vertical: str | None = None,
) -> Curve:
    """One site's ellipticity, from a stream or from pieces in time order, read one at a time.

    `ln_sigma` is the scatter of the picks. Frequencies with too few of them are NaN.
    """
    if isinstance(data, Stream):
        data = three_components(data, vertical=vertical)
    frequency_hz = np.geomspace(*settings.band_hz, int(settings.frequencies))
    sums = np.zeros((3, frequency_hz.size))  # the count, and of ln ratio and of its square
    census, used = Census(), 0
    for windows in cut(data, settings.windowing(), census):
        length = windows.samples.shape[-1]
        from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) / length
        taper = np.sin(np.pi / 2 * np.minimum(from_edge / 0.025, 1)) ** 2
        for samples in windows.samples.swapaxes(0, 1):
            spectra = np.fft.rfft(samples * taper)
            used += 1
            for index, hz in enumerate(frequency_hz):
                picks = _ln_ratios(spectra, length / windows.rate_hz, hz, settings)
                sums[:, index] += np.array([picks.size, picks.sum(), picks @ picks])
    count = np.where(sums[0] >= _FEWEST_PICKS, sums[0], np.nan)
    _check(census, used, frequency_hz, count, settings)
    mean = sums[1] / count
    variance = np.maximum(sums[2] - count * mean**2, 0) / (count - 1)
    return Curve(frequency_hz, np.exp(mean), np.sqrt(variance), used)


def _ln_ratios(
    spectra: np.ndarray, duration_s: float, hz: float, settings: WaveletSettings
) -> Array:
    """ln H/V at one window's strongest maxima of the vertical."""
    sigma_hz = hz / (_OMEGA_0 * math.sqrt(2 * settings.wavelet))
    edge_s = _EDGE_SIGMAS / (2 * np.pi * sigma_hz)
    first, last = (round((hz + k * _REACH_SIGMAS * sigma_hz) * duration_s) for k in (-1, 1))
    if last >= spectra.shape[1] or duration_s < 3 * edge_s:
        return np.empty(0)
    # Only envelopes are needed, so the wavelet's narrow band is transformed back by itself.
    bins = np.arange(max(first, 1), last + 1)
    wavelet = np.exp(-0.5 * ((bins / duration_s - hz) / sigma_hz) ** 2)
    size = scipy.fft.next_fast_len(_OVERSAMPLING * bins.size)
    power = np.abs(np.fft.ifft(spectra[:, bins] * wavelet, size)) ** 2
    horizontal, up = power[0] + power[1], power[2]
    time_s = np.arange(size) * duration_s / size
    maxima = np.flatnonzero(is_maximum(up) & (time_s > edge_s) & (time_s < duration_s - edge_s))
    wanted = min(settings.picks_per_minute * duration_s / 60, _STRONGEST_SHARE * maxima.size)
    strongest = maxima[np.argsort(-up[maxima])[: math.ceil(wanted)]]
    # The horizontal leads or lags by a quarter period, as the motion is prograde or retrograde.
    before, after = (
        np.interp(time_s[strongest] + sign / (4 * hz), time_s, horizontal) for sign in (-1, 1)
    )
    return np.asarray(0.5 * np.log((before + after) / 2 / up[strongest]))


def _check(
    census: Census, used: int, frequency_hz: Array, count: Array, settings: WaveletSettings
) -> None:
    name, known = census.station or "Ellipticity", np.isfinite(count)
    if not census.offered:
        raise InputError(
            f"{name}: the longest stretch without a gap lasts {census.longest_s:.4g} s, less than "
            f"one window of {settings.window_s:g} s. Shorten --window, or record for longer."
        )
    if not used:
        raise InputError(
            f"{name}: each of the {census.offered} windows has a dead or a clipped channel. Check "
            "the sensor and its gain, or shorten --window."
        )
    if known.sum() < 3:
        raise InputError(
            f"{name}: the recording gives too few picks from {frequency_hz[0]:g} to "
            f"{frequency_hz[-1]:g} Hz. Change --band or --window, or record for longer."
        )
    if used < census.offered:
        warn(f"Left out {census.offered - used} of {census.offered} windows, dead or clipped.")
    if not known.all():
        low_hz, high_hz = frequency_hz[known][[0, -1]]
        warn(f"The recording resolves the ellipticity only from {low_hz:.3g} to {high_hz:.3g} Hz.")
    if (few := count < _FEW_PICKS).any():
        warn(
            f"Up to {frequency_hz[few][-1]:.3g} Hz the ellipticity rests on fewer than "
            f"{_FEW_PICKS} picks. Record for longer if the flank is there."
        )


def find_flank(curve: Curve) -> Pair | None:
    """The frequencies between which the curve falls to a trough, if it does.

    The fall is from the highest distinct peak, or else from the edge of a plateau.
    """
    known = np.isfinite(curve.ratio)
    hz = curve.frequency_hz[known]
    if hz.size < 3:
        return None
    weights = np.exp(-0.5 * (np.log(hz[:, None] / hz) / _SMOOTHING_LN_HZ) ** 2)
    level = weights @ np.log(curve.ratio[known]) / weights.sum(axis=1)
    peaks = distinct_maxima(np.exp(level), _LEAST_PEAK, _LEAST_PROMINENCE)
    for peak in sorted(peaks, key=level.item, reverse=True):
        if (trough := _trough_after(hz, level, peak)) is not None:
            return float(hz[peak]), float(hz[trough])
    for edge, trough in _plateau_flanks(hz, level):
        return float(hz[edge]), float(hz[trough])
    return None


def _trough_after(hz: Array, level: Array, top: int) -> int | None:
    """Where the first trough begins, if the curve falls to half. `level` is its logarithm."""
    after = level[top:]
    lowest = np.minimum.accumulate(after)
    fallen = lowest <= after[0] - math.log(_LEAST_FALL)
    if not fallen.any():
        return None
    # A wiggle on the way down is no trough: the curve must have fallen, and then rise.
    risen = np.flatnonzero(fallen & (after - lowest >= math.log(_LEAST_RECOVERY)))
    valley = after[: risen[0] if risen.size else None]
    # A wide trough's floor is set by other waves, so the flank ends where it begins.
    bottom = np.flatnonzero(valley <= valley.min() + math.log(_LEAST_RECOVERY))
    is_wide = hz[top + bottom[-1]] >= 2 * hz[top + bottom[0]]
    floor = np.median(valley[bottom]) if is_wide else valley.min()  # its lowest point is chance
    return top + int(np.argmax(after <= floor + math.log(_NEAR_LEVEL)))


def _plateau_flanks(hz: Array, level: Array) -> Iterator[tuple[int, int]]:
    """Falls from a level octave to a trough under 1, as where two resonances merge.

    Wind keeps rising toward low frequencies, and so has no plateau.
    """
    for last in range(hz.size - 1, 0, -1):
        octave = level[(hz >= hz[last] / 2) & (hz <= hz[last])]
        height = float(np.median(octave))
        is_plateau = (
            hz[0] <= hz[last] / 2
            and height > math.log(_LEAST_PEAK)
            and np.ptp(octave) < math.log(_LEAST_PROMINENCE)
            and level[last] >= height - math.log(_NEAR_LEVEL)
        )
        trough = _trough_after(hz, level, last) if is_plateau else None
        if trough is not None and level[trough] < 0:
            yield last, trough


def mean_curve(curves: Sequence[Curve]) -> Curve:
    """The geometric mean of curves on the same frequencies, with their scatter within and between.

    Neighbouring sensors record the same waves, so the scatter does not shrink with their number.
    """
    levels = np.ma.masked_invalid(np.log([curve.ratio for curve in curves]))
    within = np.ma.masked_invalid([curve.ln_sigma**2 for curve in curves]).mean(axis=0)
    ratio, variance = np.exp(levels.mean(axis=0)), within + levels.var(axis=0)
    return Curve(curves[0].frequency_hz, ratio.filled(np.nan), np.sqrt(variance.filled(np.nan)))


def departures(curves: Sequence[Curve], band_hz: Pair) -> Array:
    """Each curve's root-mean-square factor from the median curve, within the band."""
    hz = curves[0].frequency_hz
    levels = np.ma.masked_invalid(np.log([curve.ratio for curve in curves]))
    levels = levels[:, (hz >= band_hz[0]) & (hz <= band_hz[1])]
    return np.exp(np.sqrt(((levels - np.ma.median(levels, axis=0)) ** 2).mean(axis=1))).filled(1)


def plain_ratio(data: Iterable[ThreeComponents], hz: Array, settings: WaveletSettings) -> Curve:
    """H/V as ellipticity takes it: of the whole horizontal vector, √2 times the quadratic mean."""
    how = NoiseSettings(
        window_s=min(settings.window_s, max(60, 10 / settings.band_hz[0])),
        band_hz=settings.band_hz,
        frequencies=settings.frequencies,
        horizontal="quadratic",
    )
    plain = noise_hvsr(data, how).curve
    ratio, ln_sigma = (
        np.interp(hz, plain.frequency_hz, values, np.nan, np.nan)
        for values in (math.sqrt(2) * plain.ratio, plain.ln_sigma)
    )
    return Curve(hz, ratio, ln_sigma)


def require_points(frequency_hz: Array, flank_hz: Pair) -> None:
    """Raise if a flank that the user gave holds too little of the curve."""
    low, high = flank_hz
    if np.count_nonzero((frequency_hz >= low) & (frequency_hz <= high)) < _FEWEST_POINTS:
        raise InputError(
            f"--flank {low:g} {high:g} holds fewer than {_FEWEST_POINTS} points of the curve, "
            f"which runs from {frequency_hz[0]:.3g} to {frequency_hz[-1]:.3g} Hz. Give a wider "
            "range within it, the lower frequency first."
        )


def warn_of_disagreement(stations: Mapping[str, Curve], flank_hz: Pair | None) -> None:
    """Name the stations whose curves stray from the others' along the flank."""
    hz = next(iter(stations.values())).frequency_hz
    low, high = flank_hz or hz[[0, -1]]
    factors = departures(list(stations.values()), (low, high))
    odd = [
        f"{name} (by a factor of {factor:.2f})"
        for name, factor in zip(stations, factors, strict=True)
        if factor > _MOST_DISAGREEMENT
    ]
    if odd:
        warn(
            f"The stations disagree from {low:.3g} to {high:.3g} Hz: {listed(odd)}. A sensor may "
            "be faulty, or the ground may differ. Leave one out with --drop, or run them apart."
        )
