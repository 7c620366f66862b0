"""Whether a maximum of an earthquake H/V curve is the site's, or the chance of a few records."""

import math
from dataclasses import dataclass

import numpy as np

from microzone.hvsr.settings import EarthquakeSettings
from microzone.numeric import Array

# A Konno-Ohmachi window averages (∫w)² / ∫w² = 6.7 / b of its frequency.
_SMOOTHED_SHARE_B = 6.7
# Of ln H/V from one independent line of three random spectra: 0.52 · √(1/4 + 1/4 + 1).
_LINE_LN_SIGMA = 0.64
# Standard errors that a maximum must rise. Chance has some twenty points of a curve to strike at,
# but less is asked of one that a believed peak supports.
_LEAST_ERRORS, _LEAST_ERRORS_SUPPORTED = 3.2, 2.0
_SHOWN_RISE = 1.25  # a record shows a maximum where it stands this far over its own level
_LEAST_SHOWING = 2 / 3


@dataclass(frozen=True)
class RecordCurves:
    """The records behind a station's curve."""

    frequency_hz: Array
    ln_ratios: Array  # records × frequencies, NaN where a record is not usable
    window_s: Array
    shaking_s: Array  # how long each window's energy lasts

    def doubt(
        self, index: int, settings: EarthquakeSettings, *, supported: bool = False
    ) -> str | None:
        """Say why the maximum at `index` is not to be believed, or None if it is."""
        reaching = np.isfinite(self.ln_ratios[:, index])
        if (cycles := self._cycles(index)) < settings.min_cycles:
            return (
                f"the records hold {math.floor(cycles)} cycles of it, and --min-cycles is "
                f"{settings.min_cycles:g}"
            )
        rises = self._rises()[reaching, index]
        showing = int((rises > math.log(_SHOWN_RISE)).sum())
        if showing < _LEAST_SHOWING * rises.size:
            return f"only {showing} of {rises.size} records show it"
        least = _LEAST_ERRORS_SUPPORTED if supported else _LEAST_ERRORS
        if self._rise_in_errors(index, settings) < least:
            return "so few records scatter that much by chance"
        return None

    def may_be_real(self, index: int, settings: EarthquakeSettings) -> bool:
        """Whether a maximum that is set aside forbids calling the curve flat.

        Where windows hold a few cycles, every curve wanders: that alone is no sign of a resonance.
        """
        if self._cycles(index) >= settings.min_cycles:
            return True
        return self._rise_in_errors(index, settings) >= _LEAST_ERRORS

    def _cycles(self, index: int) -> float:
        reaching = np.isfinite(self.ln_ratios[:, index])
        return float(self.frequency_hz[index] * self.window_s[reaching].sum())

    def _rise_in_errors(self, index: int, settings: EarthquakeSettings) -> float:
        """The records' mean rise at `index`, over its standard error.

        By chance a record's variance is 0.64² / (1 + 6.7 / b · f · T). It is scaled up where the
        records differ by more than that.
        """
        width_hz = _SMOOTHED_SHARE_B / settings.smoothing * self.frequency_hz
        by_chance = _LINE_LN_SIGMA**2 / (1 + np.outer(self.shaking_s, width_hz))
        reaching = np.isfinite(self.ln_ratios[:, index])
        variance = by_chance[reaching, index].mean() * max(1, self._excess(index, by_chance))
        return float(self._rises()[reaching, index].mean() / math.sqrt(variance / reaching.sum()))

    def _rises(self) -> Array:
        """Each record's ln H/V over its own level, which the angle of incidence sets.

        The level is the station's median, plus the record's offset where it is usable. So a record
        that covers only the peak is not held to the height of the peak.
        """
        ln_ratios = np.ma.masked_invalid(self.ln_ratios)
        station = ln_ratios.mean(axis=0)
        offsets = (ln_ratios - station).mean(axis=1, keepdims=True)
        return np.asarray((ln_ratios - offsets - np.ma.median(station)).filled(np.nan))

    def _excess(self, index: int, by_chance: Array) -> float:
        """The variance among the records over that of chance, within an octave on each side."""
        near = np.abs(np.log2(self.frequency_hz / self.frequency_hz[index])) <= 1
        rises = np.ma.masked_invalid(self._rises()[:, near])
        freedom = np.maximum(rises.count(axis=0) - 1, 0).sum()
        squares = (rises - rises.mean(axis=0)) ** 2 / by_chance[:, near]
        return float(squares.sum() / freedom) if freedom else 0.0
