"""Response spectra of a damped oscillator.

The recurrence is exact for an acceleration that is straight between samples (Nigam and Jennings
1969). That is a poor picture of a record over a few samples, so short periods are driven by its
band-limited interpolation.
"""

from collections.abc import Iterator

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from microzone.calls import public
from microzone.errors import InputError
from microzone.numeric import Array

_SAMPLES_A_PERIOD = 16
_MOST_DOUBLINGS = 3  # the fastest wave that a record can hold then has 16 samples too
_STEPS, _LANES = 8, 8  # samples taken at a time, and oscillators in a vector register
_FAST = {"contract", "reassoc", "nnan", "ninf", "nsz"}


def _midpoint_taps(count: int) -> Array:
    """One side of a windowed sinc that gives the value halfway between two samples."""
    taps = (np.sinc(np.arange(-count, count) + 0.5) * np.kaiser(2 * count, 5.0))[count:]
    return np.asarray(taps / (2 * taps.sum()))


# After the first doubling the top half of the band is empty, and a short filter is enough.
_TAPS = _midpoint_taps(16), _midpoint_taps(4), _midpoint_taps(4)


@public
def response_spectrum(
    acceleration: ArrayLike, dt: float, periods: ArrayLike, damping: float = 0.05
) -> Array:
    """Compute the pseudo-spectral acceleration of a record.

    An oscillator of period T and damping ζ is driven by the acceleration a. Its free swing after
    the record's end counts::

        u'' + 2ζω·u' + ω²·u = -a        ω = 2π / T        PSA = ω²·max|u|

    Parameters
    ----------
    acceleration
        The samples.
    dt
        The sampling interval, in seconds.
    periods
        In seconds. Period 0 gives the peak acceleration.
    damping
        A share of critical.

    Returns
    -------
    numpy.ndarray
        PSA in the unit of `acceleration`, in the shape of `periods`.

    Examples
    --------
    At resonance, steady shaking is amplified by 1 / (2ζ):

    >>> import microzone, numpy as np
    >>> shaking = np.sin(2 * np.pi * np.arange(0, 60, 0.01))
    >>> microzone.response_spectrum(shaking, 0.01, [0, 1]).round(1).tolist()
    [1.0, 10.0]
    """
    samples, periods_s = _series(acceleration), checked_periods(periods)
    _check(dt, damping)
    flat_s = periods_s.ravel()
    psa = np.full(flat_s.size, np.abs(samples).max())
    for chosen, (fine,), step_s in _by_rate([samples], dt, flat_s):
        pole = _pole(flat_s[chosen], step_s, damping)
        peak, last, before = _peaks(fine, _coefficients(pole))
        psa[chosen] = np.maximum(peak, _free_peak(pole, last, before))
    return psa.reshape(periods_s.shape)


def rotated_spectra(
    first: ArrayLike, second: ArrayLike, dt: float, periods: ArrayLike, damping: float = 0.05
) -> tuple[Array, Array]:
    """RotD50 and RotD100 (Boore 2010) of two horizontals at right angles, which start together."""
    pair, periods_s = [_series(first), _series(second)], checked_periods(periods).ravel()
    _check(dt, damping)
    pair = [np.pad(row, (0, max(map(len, pair)) - len(row))) for row in pair]
    peaks = np.tile(_peaks_by_angle(pair[0], pair[1]), (periods_s.size, 1))
    angles = np.radians(np.arange(180))
    turn = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    for chosen, fine, step_s in _by_rate(pair, dt, periods_s):
        poles = _pole(periods_s[chosen], step_s, damping)
        for index, pole, own in zip(chosen, poles, _coefficients(poles).T.copy(), strict=True):
            x, y = (_history(row, own) for row in fine)
            free = _free_peak(pole, turn @ [x[-1], y[-1]], turn @ [x[-2], y[-2]])
            peaks[index] = np.maximum(_peaks_by_angle(x, y), free)
    return np.median(peaks, axis=1), peaks.max(axis=1)


def checked_periods(periods: ArrayLike) -> Array:
    periods_s = _numbers(periods, "periods")
    if not (np.isfinite(periods_s) & (periods_s >= 0)).all():
        raise InputError("A period is negative or not a number. Give seconds, from 0 up.")
    return periods_s


def check_damping(damping: float) -> None:
    if not 0 <= damping < 1:
        raise InputError(
            f"The damping is {damping:g}. Give a share of critical from 0 to below 1: 0.05 for 5%."
        )


def _check(dt: float, damping: float) -> None:
    check_damping(damping)
    if not 0 < dt < np.inf:
        raise InputError(f"dt is {dt:g}. Give the sampling interval in seconds, above 0.")


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        if np.ma.isMaskedArray(values):
            return np.asarray(np.ma.asarray(values, dtype=np.float64).filled(np.nan))
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} must be numbers ({error}).") from error


def _series(acceleration: ArrayLike) -> Array:
    samples = _numbers(acceleration, "acceleration")
    if samples.ndim != 1 or samples.size < 2:
        raise InputError(
            f"The acceleration has the shape {samples.shape}. Give one row of two or more samples."
        )
    if not np.isfinite(samples).all():
        raise InputError("The acceleration has missing or infinite samples. Fill or cut them.")
    return np.ascontiguousarray(samples)


def _by_rate(
    rows: list[Array], dt: float, periods_s: Array
) -> Iterator[tuple[NDArray[np.intp], list[Array], float]]:
    """The periods above 0 in groups, each with the rows sampled finely enough for it."""
    waiting = periods_s > 0
    for doublings in range(_MOST_DOUBLINGS + 1):
        if not waiting.any():
            return
        if doublings:
            rows, dt = [_doubled(row, _TAPS[doublings - 1]) for row in rows], dt / 2
        fits = waiting & ((periods_s >= _SAMPLES_A_PERIOD * dt) | (doublings == _MOST_DOUBLINGS))
        if fits.any():
            yield np.flatnonzero(fits), rows, dt
        waiting &= ~fits


def _pole(periods_s: Array, dt: float, damping: float) -> NDArray[np.complex128]:
    """The free swing is the imaginary part of a constant times exp(pole × sample number)."""
    return np.asarray(2 * np.pi * dt / periods_s * complex(-damping, np.sqrt(1 - damping**2)))


def _coefficients(pole: NDArray[np.complex128]) -> Array:
    """Weights of the last two responses and the last three samples, for pseudo-acceleration."""
    decay, mean = np.exp(pole), np.expm1(pole) / pole
    new = (mean - 1) / pole
    old = mean - new
    driven = np.array([new, old - decay.conj() * new, -decay.conj() * old]).imag
    return np.vstack([2 * decay.real, -(np.abs(decay) ** 2), driven * abs(pole) ** 2 / pole.imag])


def _free_peak(pole: NDArray[np.complex128], last: Array, before: Array) -> Array:
    """The next turning point of a free swing, from its last two samples."""
    state = (last * np.cos(pole.imag) - before * np.exp(pole.real)) / np.sin(pole.imag) + 1j * last
    samples = (-np.angle(pole * state) % np.pi) / pole.imag
    peak = np.abs((state * np.exp(pole * samples)).imag)
    # Two samples cannot fix a swing that is faster than they are.
    return np.where(pole.imag < 1, peak, 0.0)


@njit(cache=True, nogil=True, fastmath=_FAST)
def _doubled(samples: Array, taps: Array) -> Array:
    count, side = samples.size, taps.size
    padded = np.zeros(count + 2 * side)
    for i in range(count):
        padded[side:][i] = samples[i]
    middle = np.zeros(count)
    for k in range(side):
        left, right, tap = padded[side - k :], padded[side + k + 1 :], taps[k]
        for i in range(count):
            middle[i] += tap * (left[i] + right[i])
    fine = np.empty(2 * count)
    for i in range(count):
        fine[2 * i], fine[2 * i + 1] = samples[i], middle[i]
    return fine


@njit(cache=True, nogil=True, fastmath=_FAST)
def _peaks(samples: Array, coefficients: Array) -> tuple[Array, Array, Array]:
    """Each oscillator's peak and last two values. The inner loop runs across oscillators."""
    count = coefficients.shape[1]
    lanes = -(-count // _LANES) * _LANES
    c1, c2, b0, b1 = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
    b2, peak, last, before = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
    for j in range(count):
        c1[j], c2[j], b0[j], b1[j], b2[j] = coefficients[:, j]
    blocks = (samples.size + 2) // _STEPS + 1
    padded = np.zeros(blocks * _STEPS + 2)
    for i in range(samples.size):
        padded[i + 2] = samples[i]
    for block in range(blocks):
        a = padded[block * _STEPS :]
        for j in range(lanes):
            u1, u2, top = last[j], before[j], peak[j]
            for k in range(_STEPS):
                u = b0[j] * a[k + 2] + b1[j] * a[k + 1] + b2[j] * a[k] + c2[j] * u2 + c1[j] * u1
                u1, u2 = u, u1
                top = abs(u) if abs(u) > top else top
            last[j], before[j], peak[j] = u1, u2, top
    return peak[:count], last[:count], before[:count]


@njit(cache=True, nogil=True, fastmath=_FAST)
def _history(samples: Array, coefficients: Array) -> Array:
    c1, c2, b0, b1, b2 = coefficients
    response = np.empty(samples.size + 3)
    u1 = u2 = a1 = a2 = 0.0
    for i in range(response.size):
        a = samples[i] if i < samples.size else 0.0
        u1, u2 = b0 * a + b1 * a1 + b2 * a2 + c2 * u2 + c1 * u1, u1
        a1, a2, response[i] = a, a1, u1
    return response


@njit(cache=True, nogil=True, fastmath=_FAST)
def _peaks_by_angle(x: Array, y: Array) -> Array:
    """The peak along each whole degree. A point nearer than the lowest peak cannot raise any."""
    angles = np.arange(180) * np.pi / 180
    cos, sin, peaks = np.cos(angles), np.sin(angles), np.zeros(180)
    for stride in (61, 1):  # a rough pass first lets the full one skip nearly everything
        lowest_squared = peaks.min() ** 2
        for i in range(0, x.size, stride):
            if x[i] ** 2 + y[i] ** 2 > lowest_squared:
                for j in range(180):
                    peaks[j] = max(peaks[j], abs(x[i] * cos[j] + y[i] * sin[j]))
    return peaks
