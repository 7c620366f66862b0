"""The H/V curve of ambient noise."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from obspy import Stream

from microzone.errors import InputError
from microzone.hvsr.curve import Curve, Hvsr, Peak
from microzone.hvsr.noise_sums import AZIMUTHS_DEG, CYCLES_IN_ALL, CYCLES_IN_WINDOW, Sums
from microzone.hvsr.noise_windows import WIDENINGS, Census, Mask, cut
from microzone.hvsr.peaks import from_curve
from microzone.hvsr.rejection import Tally, WindowGroup, consistent_groups, quiet_groups
from microzone.hvsr.screening import Recorded
from microzone.hvsr.settings import NoiseSettings
from microzone.hvsr.unresolved import (
    DEAD_CHANNEL,
    MOST_IMBALANCE,
    WEAK_CHANNEL,
    dead_channel,
    imbalance,
    judged,
    unresolved,
)
from microzone.numeric import Array
from microzone.records.assembly import three_components
from microzone.records.components import ThreeComponents

__all__ = ["NoiseSettings", "noise_hvsr"]

_DEFAULTS = NoiseSettings()
_FEW_WINDOWS = 10
_SAME_HUMP = 3.0
_LEAST_SHARE = 0.5


def noise_hvsr(
    data: Stream | Iterable[ThreeComponents],
    settings: NoiseSettings = _DEFAULTS,
    *,
    vertical: str | None = None,
) -> Hvsr:
    """One site's H/V, from a stream or from pieces in time order, read one at a time.

    `vertical` names the vertical channel of a stream whose codes do not tell it.
    """
    if isinstance(data, Stream):
        data = three_components(data, vertical=vertical)
    census, sums = Census(), Sums(settings)
    for windows in cut(data, settings, census):
        sums.add(windows)
    _require_data(census, sums, settings)

    result = _result(sums.tally, sums.resolved & sums.in_band, census, sums)
    if sums.deep_tally is None:
        return result
    recorded_s = (result.curve.count or 1) * settings.window_s * (1 - settings.overlap)
    reached = sums.resolved & (sums.in_band | (sums.frequency_hz >= CYCLES_IN_ALL / recorded_s))
    if not (reached & ~sums.in_band).any() or not _is_high_at_low_end(result.curve, settings):
        return result
    deep = _result(sums.deep_tally, reached, census, sums)
    lowest_hz = result.f0.frequency_hz if result.f0 else np.inf
    limit_hz = min(settings.wind_below_hz, lowest_hz / 2**0.5)
    if not deep.f0 or deep.f0.frequency_hz >= limit_hz:
        return result
    if deep.f0.frequency_hz * settings.window_s > CYCLES_IN_WINDOW:
        return deep
    note = (
        f"Below the band there is a maximum at {deep.f0.frequency_hz:.2g} Hz, too slow for windows "
        f"of {settings.window_s:g} s. A longer --window may show a deep resonance."
    )
    return replace(result, warnings=(*result.warnings, note))


def _is_high_at_low_end(curve: Curve, settings: NoiseSettings) -> bool:
    """Whether the band's first octave could hold a part of a peak."""
    first_octave = curve.frequency_hz <= 2 * curve.frequency_hz[0]
    return bool((curve.ratio[first_octave] > settings.min_amplitude).any())


def _result(tally: Tally, shown: Mask, census: Census, sums: Sums) -> Hvsr:
    settings, own = sums.settings, shown[-tally.frequency_hz.size :]
    quiet = quiet_groups(tally)
    kept = consistent_groups(tally, quiet) if settings.reject else quiet
    grade = max(group.grade for group in quiet)
    compass, _ = sums.by_azimuth(grade, AZIMUTHS_DEG, shown)
    widest = sums.deep_tally.curve(quiet_groups(sums.deep_tally)) if sums.deep_tally else None
    recorded = Recorded(compass.max(axis=0) / compass.min(axis=0), widest)
    result = _read_peaks(tally, kept, own, settings, recorded)
    if result.fpeak and _share_near(tally, kept, result.fpeak) < _LEAST_SHARE:
        # The windows agreed on something else, such as wind at the band's low end.
        kept = quiet
        result = _read_peaks(tally, kept, own, settings, recorded)
    result = _with_channels_judged(result, compass[0] / compass[AZIMUTHS_DEG.size // 2], settings)
    by_azimuth, ln_sigma = sums.by_azimuth(grade, sums.wanted_deg, shown)
    return replace(
        result,
        source="noise",
        offered=census.offered,
        members=np.array([ratio[own] for _, ratio in tally.members]),
        members_kept=np.array([group in kept for group, _ in tally.members]),
        azimuths_deg=sums.wanted_deg,
        by_azimuth=by_azimuth,
        by_azimuth_ln_sigma=ln_sigma,
        warnings=(
            *result.warnings,
            *_window_warnings(census, tally, grade, settings),
            *_scatter_warnings(tally, kept, result.fpeak),
            *_curve_warnings(result, sums),
        ),
    )


def _with_channels_judged(result: Hvsr, balance: Array, settings: NoiseSettings) -> Hvsr:
    """Void a dead channel's curve, and doubt a weak one's. `balance` is the horizontals' ratio."""
    if dead := dead_channel(result.curve.ratio, balance):
        advice = "Check the sensor and its cable, and record the site again."
        return unresolved(result, DEAD_CHANNEL, f"Across the band {dead}. {advice}")
    if (factor := imbalance(balance)) <= MOST_IMBALANCE:
        return result
    note = (
        f"One horizontal is {factor:.0f} times weaker than the other across the band, so the "
        "curve's level is suspect. Check the sensor and the gains."
    )
    result = replace(result, warnings=(*result.warnings, note))
    return judged(result, settings.search_hz, WEAK_CHANNEL)


def _require_data(census: Census, sums: Sums, settings: NoiseSettings) -> None:
    usable_hz = sums.frequency_hz[sums.resolved & sums.in_band]
    low_hz, high_hz = settings.search_hz or settings.band_hz
    if not census.longest_s:
        problem = "the recording has no samples."
    elif census.outside_hours and not census.offered:
        problem = (
            "no window lies within the hours {:g} to {:g}".format(*settings.hours or ())
            + f" at UTC{settings.utc_offset_h:+g}. Change the hours or the offset."
        )
    elif not census.offered:
        problem = (
            f"the longest stretch without a gap lasts {census.longest_s:.4g} s, less than one "
            f"window of {settings.window_s:g} s. Choose a shorter window, or record for longer."
        )
    elif census.offered == census.flat + census.clipped:
        problem = (
            f"none of the {census.offered} windows can be used: {census.flat} have a dead channel "
            f"and {census.clipped} a clipped one. Check the sensor, its cable and the gain."
        )
    elif np.count_nonzero((usable_hz >= low_hz) & (usable_hz <= high_hz)) < 3:
        problem = (
            f"windows of {settings.window_s:g} s at {sums.rate_hz:g} samples a second give too "
            f"few frequencies from {low_hz:g} to {high_hz:g} Hz. Change the band or the window."
        )
    else:
        return
    raise InputError(f"{census.station or 'Noise H/V'}: {problem}")


def _read_peaks(
    tally: Tally,
    kept: list[WindowGroup],
    resolved: Mask,
    settings: NoiseSettings,
    recorded: Recorded,
) -> Hvsr:
    whole = tally.curve(kept)
    spread = tally.peak_spread(kept, ln=False)
    result = from_curve(
        Curve(
            whole.frequency_hz[resolved],
            whole.ratio[resolved],
            whole.ln_sigma[resolved],
            whole.count,
        ),
        search_hz=settings.search_hz,
        rule=settings,
        window_s=settings.window_s,
        frequency_sigma_hz=spread[1] if spread else None,
        recorded=recorded,
    )
    # SESAME counts every window. The peak's own spread leaves out those that chose another hump.
    peak_hz = result.fpeak.frequency_hz if result.fpeak else np.nan
    near = [group for group in kept if 1 / _SAME_HUMP < group.peak_hz / peak_hz < _SAME_HUMP]
    ln_spread = tally.peak_spread(near, ln=True)
    peaks = tuple(
        replace(peak, frequency_ln_sigma=ln_spread[1])
        if ln_spread and peak is result.fpeak
        else peak
        for peak in result.peaks
    )
    return replace(result, peaks=peaks)


def _share_near(tally: Tally, groups: list[WindowGroup], peak: Peak) -> float:
    """The share of the windows whose own highest peak is within an octave of this one."""
    near = [group for group in groups if 0.5 < group.peak_hz / peak.frequency_hz < 2]
    return tally.count(near) / tally.count(groups)


def _scatter_warnings(tally: Tally, kept: list[WindowGroup], peak: Peak | None) -> Iterator[str]:
    if peak and _share_near(tally, kept, peak) < _LEAST_SHARE:
        yield (
            f"Most windows are strongest far from the peak at {peak.frequency_hz:.3g} Hz, which "
            "widens its spread. Wind and tilt do this at low frequencies: narrow the search band."
        )


def _window_warnings(
    census: Census, tally: Tally, grade: int, settings: NoiseSettings
) -> Iterator[str]:
    for count, fault in ((census.flat, "dead"), (census.clipped, "clipped")):
        if count:
            yield f"Left out {count} of {census.offered} windows, in which a channel is {fault}."
    if census.briefly_clipped:
        yield (
            f"Kept {census.briefly_clipped} of {census.offered} windows that are briefly clipped, "
            "because rejection is off."
        )
    if grade:
        passed = tally.count([group for group in tally.counts if not group.grade])
        lowest, highest = settings.sta_lta_limits
        widening = WIDENINGS[grade]
        remedy = f"its limits were widened to {lowest / widening:.2g}–{highest * widening:.3g}"
        yield (
            f"Only {passed} of {tally.counts.total()} windows pass the STA/LTA anti-trigger, so "
            f"{remedy if np.isfinite(widening) else 'it was not applied'}."
        )
    if (usable := tally.counts.total()) < _FEW_WINDOWS:
        yield (
            f"The curve rests on only {usable} window{'s' if usable > 1 else ''}, so its spread is "
            "poorly known. Record for longer, or choose a shorter window."
        )


def _curve_warnings(result: Hvsr, sums: Sums) -> Iterator[str]:
    low_hz, high_hz = result.curve.frequency_hz[[0, -1]]
    if not sums.resolved[sums.in_band].all():
        yield (
            f"The curve covers only {low_hz:.3g} to {high_hz:.3g} Hz: the window, the sampling "
            "rate and the recording's filters resolve no more."
        )
    for peak in result.peaks:
        if (line_hz := sums.lines.near(peak.frequency_hz)) is not None:
            yield (
                f"The peak at {peak.frequency_hz:.3g} Hz may be industrial: the spectra have a "
                f"narrow line at {line_hz:.3g} Hz, as a machine gives."
            )
