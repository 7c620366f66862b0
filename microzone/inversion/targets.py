"""What the joint inversion fits, and how likely a model is to have given it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from microzone.errors import InputError
from microzone.inversion.model import VS
from microzone.inversion.modes import (
    ELLIPTICITY,
    ROOT_PRECISION,
    SEARCH_STEP,
    WAVES,
    mode_curves,
    modes_wanted,
)
from microzone.inversion.transfer import first_resonance_hz
from microzone.numeric import Array

HIGHEST_MODE = 9
# A point below its mode's cut-off is compared with the half-space's Vs, where the mode begins,
# which leads the search towards it. It also costs this χ², since the mode was seen there.
CUT_OFF_CHI = 9.0
_DEFAULT_LN_SIGMA = {"dispersion": 0.05, "ellipticity": 0.2}
_LEAST_LN_SIGMA = {"dispersion": 0.02, "ellipticity": 0.05}  # flat layers are no truer than this
_PLAUSIBLE = {"dispersion": (20, 6000, " m/s"), "ellipticity": (1e-4, 1e4, "")}
_MOST_POINTS = 24  # closer points share their errors, and add time but little knowledge
_CORRELATED_SHARE = 0.5  # of the variance
_CORRELATION_LENGTH = math.log(2)  # an octave
_FLATTEST, _TALLEST = 0.1, 10.0  # noise fills a true ellipticity's zeros and blunts its poles
_F0_LN_SIGMA = 0.05  # how fast the likelihood falls outside the range given


@dataclass(frozen=True)
class MeasuredCurve:
    """A measured curve: phase velocity in m/s, or ellipticity. `ln_sigma` is NaN where unknown."""

    frequency_hz: Array
    values: Array
    ln_sigma: Array
    wave: str = "rayleigh"
    mode: int = 0  # 0 is the fundamental

    @property
    def kind(self) -> str:
        """What a curve of velocities is called: dispersion, rayleigh1, love, love1 and so on."""
        name = f"{self.wave}{self.mode or ''}"
        return "dispersion" if name == "rayleigh" else name


def row_of(kind: str, target: MeasuredCurve) -> int:
    """A curve's row in the forward model's answer."""
    return ELLIPTICITY if kind == "ellipticity" else WAVES.index(target.wave)


def tidy(target: MeasuredCurve, kind: str) -> MeasuredCurve:
    """The curve in rising frequency, without its gaps, and with an error at every point."""
    quantity = kind if kind == "ellipticity" else "dispersion"
    try:
        columns = np.broadcast_arrays(target.frequency_hz, target.values, target.ln_sigma)
        frequency, values, sigma = np.array(columns, dtype=float).reshape(3, -1)
    except ValueError:
        raise InputError(f"The {kind} curve needs one value and one error a frequency.") from None
    least, most, unit = _PLAUSIBLE[quantity]
    kept = np.flatnonzero(~np.isnan(values))
    for point in kept:
        place = f"The {kind} curve, point {point + 1}"
        if not 0 < frequency[point] < math.inf:
            raise InputError(f"{place}: the frequency is {frequency[point]:g}. It must be above 0.")
        if not least <= values[point] <= most:
            raise InputError(
                f"{place}: {values[point]:g} is outside {least:g} to {most:g}{unit}. "
                "Check the column and its unit."
            )
        if sigma[point] < 0 or sigma[point] == math.inf:
            raise InputError(f"{place}: the error is {sigma[point]:g}. Correct it or leave it out.")
    if len(np.unique(frequency[kept])) < 3:
        raise InputError(f"The {kind} curve has under 3 frequencies. Give a wider band.")
    kept = kept[np.argsort(frequency[kept], kind="stable")]
    least_sigma, default_sigma = _LEAST_LN_SIGMA[quantity], _DEFAULT_LN_SIGMA[quantity]
    sigma = np.where(sigma > 0, np.maximum(sigma, least_sigma), default_sigma)
    return _points(replace(target, frequency_hz=frequency, values=values, ln_sigma=sigma), kept)


def _points(curve: MeasuredCurve, kept: NDArray[np.intp]) -> MeasuredCurve:
    columns = curve.frequency_hz[kept], curve.values[kept], curve.ln_sigma[kept]
    return MeasuredCurve(*columns, curve.wave, curve.mode)


def measurable(kind: str, values: Array) -> Array:
    """The values as far as a measurement could tell them apart."""
    return np.clip(values, _FLATTEST, _TALLEST) if kind == "ellipticity" else values


class Likelihood(NamedTuple):
    """The targets as compiled code reads them, with the points of all curves end to end."""

    rising_hz: Array
    counts: NDArray[np.int64]  # of the modes to find, by wave and frequency
    rows: NDArray[np.int64]  # each point's place in the forward model's answer
    modes: NDArray[np.int64]
    columns: NDArray[np.int64]
    ln_observed: Array
    weights: Array
    whitener: Array  # lower triangular; makes the residuals independent, and weights them
    f0_hz: Array  # low and high
    f0_weight: float


def likelihood_of(
    targets: dict[str, MeasuredCurve], weights: dict[str, float], f0_hz: tuple[float, float] | None
) -> Likelihood:
    thinned = {kind: _thinned(target) for kind, target in targets.items()}
    frequency = np.concatenate([target.frequency_hz for target in thinned.values()])
    sizes = [len(target.values) for target in thinned.values()]
    rising_hz, columns = np.unique(frequency, return_inverse=True)
    counts = np.zeros((len(WAVES), len(rising_hz)), np.int64)
    whitener = np.zeros((len(frequency), len(frequency)))
    for (kind, target), end in zip(thinned.items(), np.cumsum(sizes), strict=True):
        own = slice(end - len(target.values), end)
        wanted = modes_wanted(row_of(kind, target), target.mode, 1)
        counts[:, columns[own]] = np.maximum(counts[:, columns[own]], wanted)
        apart = np.abs(np.log(target.frequency_hz[:, None] / target.frequency_hz))
        correlation = _CORRELATED_SHARE * np.exp(-apart / _CORRELATION_LENGTH)
        np.fill_diagonal(correlation, 1)
        inverse = np.linalg.inv(np.linalg.cholesky(correlation))
        whitener[own, own] = math.sqrt(weights[kind]) * inverse / target.ln_sigma
    return Likelihood(
        rising_hz,
        counts,
        np.repeat([row_of(*item) for item in thinned.items()], sizes).astype(np.int64),
        np.repeat([target.mode for target in thinned.values()], sizes).astype(np.int64),
        columns.astype(np.int64),
        np.log(np.concatenate([measurable(kind, t.values) for kind, t in thinned.items()])),
        np.repeat([float(weights[kind]) for kind in thinned], sizes),
        whitener,
        np.array(f0_hz or (1, 1), dtype=float),
        float(weights.get("f0", 0)),
    )


def _thinned(target: MeasuredCurve) -> MeasuredCurve:
    if len(target.values) <= _MOST_POINTS:
        return target
    ln_hz = np.log(target.frequency_hz)
    wanted = np.linspace(ln_hz[0], ln_hz[-1], _MOST_POINTS)
    kept = np.unique(np.abs(ln_hz - wanted[:, None]).argmin(axis=1))
    return _points(target, kept)


@njit(cache=True, nogil=True, error_model="numpy")
def f0_residual(model: Array, f0_hz: Array) -> float:
    """How far the model's resonance lies outside the range, in standard deviations."""
    resonance = first_resonance_hz(model)
    if not resonance > 0:
        return np.inf
    return math.log(max(f0_hz[0] / resonance, resonance / f0_hz[1], 1.0)) / _F0_LN_SIGMA


@njit(cache=True, nogil=True, error_model="numpy")
def chi_square(model: Array, data: Likelihood) -> float:
    """Minus twice the log-likelihood. Infinite if a fundamental mode fails at any point."""
    curves = mode_curves(model, data.rising_hz, data.counts, SEARCH_STEP, ROOT_PRECISION)
    residuals = np.empty(len(data.rows))
    total = 0.0
    for point in range(len(residuals)):
        predicted = curves[data.rows[point], data.modes[point], data.columns[point]]
        if data.modes[point] and math.isnan(predicted):
            predicted = model[-1, VS]
            total += CUT_OFF_CHI * data.weights[point]
        if not 0 < predicted < np.inf:
            return np.inf
        if data.rows[point] == ELLIPTICITY:
            predicted = min(max(predicted, _FLATTEST), _TALLEST)
        residuals[point] = math.log(predicted) - data.ln_observed[point]
        whitened = 0.0
        for earlier in range(point + 1):
            whitened += data.whitener[point, earlier] * residuals[earlier]
        total += whitened**2
    if data.f0_weight > 0:
        total += data.f0_weight * f0_residual(model, data.f0_hz) ** 2
    return total
