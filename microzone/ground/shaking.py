"""The shaking at a column's base: a record, or a spectrum by random vibration theory."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import fft

from microzone.ground.rock_spectrum import RockSpectrum
from microzone.ground.waves import Complex
from microzone.motion.response import response_spectrum
from microzone.numeric import Array

# Period 0 is the peak acceleration. The code's corners, 0.2 s and 1 s are among the rest.
PERIODS_S = np.union1d(
    np.geomspace(0.02, 10, 55).round(3), [0, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 2, 3, 4, 5]
)
_DAMPING = 0.05
_STRAIN_HZ = 25.0  # strain falls as 1/f, so faster waves add nothing to it
_RING_S = 30.0  # silence after a record, for the column to come to rest
_RVT_HZ = np.geomspace(0.05, 100, 512)
_FITTED_PERIODS_S = np.geomspace(PERIODS_S[1], PERIODS_S[-1], 90)
TARGET_PERIODS_S = np.union1d(PERIODS_S, _FITTED_PERIODS_S)
_STRAIN_STRIDE = 2  # of `_RVT_HZ`: steps of 3% resolve a column's peaks, though no oscillator's


class Shaking(Protocol):
    """Accelerations are in g, and spectra at `PERIODS_S` with 5% damping."""

    @property
    def name(self) -> str: ...
    @property
    def synthetic(self) -> bool: ...
    @property
    def within(self) -> bool:
        """Whether it was recorded in the ground, and not on an outcrop."""

    @property
    def rock_g(self) -> Array: ...
    @property
    def hz(self) -> Array: ...
    @property
    def strain_hz(self) -> Array: ...
    @property
    def strain_fourier(self) -> Array:
        """Its Fourier amplitude at `strain_hz`, on any scale."""

    def peaks(self, transfers: Complex) -> Array:
        """The peak of each row's response, for transfer functions at `strain_hz`."""

    def spectrum_g(self, transfer: Complex) -> Array:
        """The spectrum of the motion that a transfer function at `hz` makes."""


@dataclass(frozen=True)
class RecordShaking:
    name: str
    acceleration_g: Array
    dt: float
    synthetic: bool = False
    within: bool = False

    @cached_property
    def rock_g(self) -> Array:
        return response_spectrum(self.acceleration_g, self.dt, PERIODS_S, _DAMPING)

    @cached_property
    def _count(self) -> int:
        return int(fft.next_fast_len(len(self.acceleration_g) + round(_RING_S / self.dt), True))

    @cached_property
    def _fourier(self) -> Complex:
        return fft.rfft(self.acceleration_g, self._count)

    @cached_property
    def hz(self) -> Array:
        return fft.rfftfreq(self._count, self.dt)

    @cached_property
    def strain_hz(self) -> Array:
        return self.hz[self.hz <= _STRAIN_HZ]

    @cached_property
    def strain_fourier(self) -> Array:
        return np.abs(self._fourier[: len(self.strain_hz)])

    def peaks(self, transfers: Complex) -> Array:
        kept = transfers.shape[1]
        count = min(self._count, fft.next_fast_len(4 * kept, True))
        series = fft.irfft(transfers * self._fourier[:kept], count)
        return np.abs(series).max(axis=1) * count / self._count

    def surface_g(self, transfer: Complex) -> Array:
        return fft.irfft(transfer * self._fourier, self._count)

    def spectrum_g(self, transfer: Complex) -> Array:
        return response_spectrum(self.surface_g(transfer), self.dt, PERIODS_S, _DAMPING)


@dataclass(frozen=True)
class RandomShaking:
    """`fourier_gs` at `hz`, lasting `duration_s`, has nearly the spectrum `rock_g`."""

    name: str
    rock_g: Array
    hz: Array
    fourier_gs: Array
    duration_s: float
    synthetic: bool = False
    within: bool = False

    @classmethod
    def matching(cls, name: str, target: RockSpectrum, duration_s: float) -> "RandomShaking":
        from pyrvt.motions import CompatibleRvtMotion

        periods_s = _FITTED_PERIODS_S
        motion = CompatibleRvtMotion(1 / periods_s, target.at(periods_s), duration_s, _DAMPING)
        ln_fourier = np.interp(np.log(_RVT_HZ), np.log(motion.freqs), np.log(motion.fourier_amps))
        return cls(name, target.at(PERIODS_S), _RVT_HZ, np.exp(ln_fourier), duration_s)

    @cached_property
    def strain_hz(self) -> Array:
        return self.hz[self.hz <= _STRAIN_HZ][::_STRAIN_STRIDE]

    @cached_property
    def strain_fourier(self) -> Array:
        return self.fourier_gs[self.hz <= _STRAIN_HZ][::_STRAIN_STRIDE]

    @cached_property
    def _weights(self) -> Array:
        return _moment_weights(self.hz, self.fourier_gs)

    @cached_property
    def _strain_weights(self) -> Array:
        return _moment_weights(self.strain_hz, self.strain_fourier)

    @cached_property
    def _oscillators(self) -> Array:
        ratio = np.outer(PERIODS_S, self.hz)
        return 1 / np.abs(1 - ratio**2 + 2j * _DAMPING * ratio) ** 2  # in power

    @cached_property
    def own_rock_g(self) -> Array:
        return self._expected_peaks(self._oscillators @ self._weights)

    def peaks(self, transfers: Complex) -> Array:
        return self._expected_peaks((transfers.real**2 + transfers.imag**2) @ self._strain_weights)

    def _expected_peaks(self, moments: Array) -> Array:
        """Vanmarcke's (1975) expected peak, as pyRVT gives it, but for all rows at once.

        peak = √(m0/T)·∫(1 − F) dx, F = (1 − e)·exp(−N·e·(1 − exp(−√(π/2)·δ^1.2·x))/(1 − e)), with
        e = exp(−x²/2), N = T·√(m2/m0)/π zero crossings, and the bandwidth δ² = 1 − m1²/(m0·m2).
        """
        m0, m1, m2 = moments.T[:, :, None]
        crossings = (self.duration_s * np.sqrt(m2 / m0) / np.pi).clip(1.33)
        bandwidth = (1 - m1 / m0 * m1 / m2).clip(0) ** 0.6
        step = 0.125
        x = np.arange(step / 2, 6.5, step)
        e = np.exp(-(x**2) / 2)
        clumped = 1 - np.exp(-np.sqrt(np.pi / 2) * bandwidth * x)
        below = (1 - e) * np.exp(-crossings * e * clumped / (1 - e))
        return np.sqrt(m0[:, 0] / self.duration_s) * step * (1 - below).sum(axis=1)

    def spectrum_g(self, transfer: Complex) -> Array:
        moments = self._oscillators @ (np.abs(transfer[:, None]) ** 2 * self._weights)
        # As a ratio, so that what the fit misses of its target cancels.
        return self.rock_g * self._expected_peaks(moments) / self.own_rock_g


def _moment_weights(hz: Array, fourier: Array) -> Array:
    """Moment k of a response is 2·∫(2πf)^k·|H·Fourier|² df. A column for k = 0, 1 and 2."""
    power = 2 * np.gradient(hz) * fourier**2
    return np.asarray(power[:, None] * (2 * np.pi * hz[:, None]) ** np.arange(3))
