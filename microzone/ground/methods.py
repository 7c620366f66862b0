"""One column under one motion, by the usual and the frequency-dependent equivalent-linear way."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.ground.column import SoilColumn
from microzone.ground.curves import STRAINS
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import Shaking
from microzone.ground.waves import Complex, Transfer, complex_vs, transfer
from microzone.numeric import Array

_TOLERANCE = 0.01  # on each layer's modulus and damping, between iterations
_LN_STRAIN_STEP = float(np.log(STRAINS[1] / STRAINS[0]))
_TINY = 1e-30


@dataclass(frozen=True)
class Run:
    """`vs_ms` and `damping` are those that fit the strain. The rock's strain is NaN.

    `rock_g` is on the half-space's outcrop, even where the motion was recorded in the ground.
    """

    column: SoilColumn
    vs_ms: Array
    damping: Array
    strain_percent: Array
    rock_g: Array
    surface_g: Array
    converged: bool


def analyse(column: SoilColumn, shaking: Shaking, settings: GroundSettings) -> Run:
    """Run the method of `settings`.

    At short periods the usual method gives too little shaking, and the frequency-dependent one too
    much. A blended run has the geometric mean of their spectra, and the usual method's strains.
    """
    usual = _usual(column, shaking, settings)
    if settings.linear or settings.method == "shake" or len(column.vs_ms) == 1:
        return usual
    other = _frequency_dependent(usual, shaking, settings.iterations)
    if settings.method == "frequency-dependent":
        return other
    return replace(
        usual,
        rock_g=np.sqrt(usual.rock_g * other.rock_g),
        surface_g=np.sqrt(usual.surface_g * other.surface_g),
        converged=usual.converged and other.converged,
    )


def _usual(column: SoilColumn, shaking: Shaking, settings: GroundSettings) -> Run:
    """Iterate until each layer's modulus and damping are its curves' at the effective strain."""

    def waves(state: Array, hz: Array) -> Transfer:
        vs = complex_vs(column.vs_ms * np.sqrt(state[:, 0]), state[:, 1])
        return transfer(column, vs, hz, within=shaking.within)

    state, converged = column.curves[:, :, 0], False
    for _ in range(settings.iterations):
        strain = shaking.peaks(waves(state, shaking.strain_hz).strain)
        before = state
        if not settings.linear:
            state = _state(column, settings.strain_ratio * strain)
        if converged := _has_settled(before, state):
            break
    return _run(column, shaking, state, strain, waves(state, shaking.hz), converged)


class StrainSpectra(NamedTuple):
    """Kausel & Assimaki's (2002) smooth spectrum of each layer's strain.

    γ(f) = peak·min(1, exp(−α·x)/x^β) above the mean frequency, with x = f/mean, and the peak below.
    """

    peak: Array
    mean_hz: Array
    alpha: Array
    beta: Array

    @classmethod
    def fitted(cls, peak: Array, hz: Array, amplitude: Array) -> "StrainSpectra":
        """Fit α and β by least squares in ln, to the amplitude over its mean below `mean_hz`."""
        step_hz = np.gradient(hz)
        amplitude = amplitude.clip(_TINY)
        mean_hz = amplitude @ (hz * step_hz) / (amplitude @ step_hz)
        x = hz / mean_hz[:, None]
        above = np.where(x > 1, step_hz, 0)
        level = (amplitude * (step_hz - above)).sum(axis=1) / mean_hz
        fall = np.log(level[:, None] / amplitude)
        ln_x = np.log(hz.clip(_TINY)) - np.log(mean_hz)[:, None]
        terms = np.stack([x, ln_x], axis=1)
        weighted = terms * above[:, None]
        normal = weighted @ terms.transpose(0, 2, 1) + 1e-9 * np.eye(2)
        alpha, beta = np.linalg.solve(normal, weighted @ fall[:, :, None])[:, :, 0].T
        return cls(peak, mean_hz, alpha, beta)

    def ln_at(self, hz: Array) -> Array:
        """Give ln γ, a row a layer."""
        x = (hz / self.mean_hz[:, None]).clip(1)
        fall = self.alpha[:, None] * x + self.beta[:, None] * np.log(x)
        return np.log(self.peak.clip(_TINY))[:, None] - np.where(x > 1, fall.clip(0), 0)


def _frequency_dependent(usual: Run, shaking: Shaking, iterations: int) -> Run:
    """Give each frequency the modulus and damping of its own strain, from the usual run onward."""
    column, hz = usual.column, shaking.strain_hz
    by_strain = complex_vs(
        column.vs_ms[:, None] * np.sqrt(column.curves[:, 0]), column.curves[:, 1]
    )

    def velocities(spectra: StrainSpectra, at_hz: Array) -> Complex:
        ln_strain = spectra.ln_at(at_hz)
        return _along_curves(by_strain, np.vstack([ln_strain, ln_strain[-1]]))  # rock's is level

    vs = complex_vs(usual.vs_ms, usual.damping)
    state, converged = None, False
    for _ in range(iterations):
        strains = transfer(column, vs, hz, within=shaking.within).strain
        spectra = StrainSpectra.fitted(
            shaking.peaks(strains), hz, np.abs(strains) * shaking.strain_fourier
        )
        before, state = state, _state(column, spectra.peak)
        if converged := before is not None and _has_settled(before, state):
            break
        vs = velocities(spectra, hz)
    assert state is not None
    waves = transfer(column, velocities(spectra, shaking.hz), shaking.hz, within=shaking.within)
    return _run(column, shaking, state, spectra.peak, waves, converged)


def _has_settled(before: Array, state: Array) -> bool:
    return bool((np.abs(state - before) <= _TOLERANCE * state).all())


def _state(column: SoilColumn, strain: Array) -> Array:
    """Each layer's G/Gmax and damping, at the soil's strains."""
    ln_strain = np.log(np.append(strain, 0).clip(_TINY)).repeat(2)[:, None]
    return _along_curves(column.curves.reshape(-1, len(STRAINS)), ln_strain).reshape(-1, 2)


def _along_curves(curves: NDArray[Any], ln_strain: Array) -> NDArray[Any]:
    """Read each row of `curves`, which is over `STRAINS`, at its row of strains."""
    place = ((ln_strain - np.log(STRAINS[0])) / _LN_STRAIN_STEP).clip(0, len(STRAINS) - 1.000001)
    lower = place.astype(np.intp)
    index = lower + len(STRAINS) * np.arange(len(curves))[:, None]
    below, above = curves.take(index), curves.take(index + 1)
    return np.asarray(below + (place - lower) * (above - below))


def _run(
    column: SoilColumn,
    shaking: Shaking,
    state: Array,
    strain: Array,
    waves: Transfer,
    converged: bool,
) -> Run:
    return Run(
        column,
        column.vs_ms * np.sqrt(state[:, 0]),
        state[:, 1],
        np.append(100 * strain, np.nan),
        shaking.spectrum_g(waves.outcrop) if shaking.within else shaking.rock_g,
        shaking.spectrum_g(waves.surface),
        converged,
    )
