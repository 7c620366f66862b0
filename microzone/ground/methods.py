"""One column under one motion, by the usual and the frequency-dependent equivalent-linear way."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.ground.column import SoilColumn
from microzone.ground.curves import STRAINS
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import Shaking
from microzone.ground.waves import Transfer, complex_vs, transfer
from microzone.numeric import Array

_TOLERANCE = 0.01  # on each layer's modulus and damping, between iterations
_LN_STRAIN_STEP = float(np.log(STRAINS[1] / STRAINS[0]))
_TINY = 1e-30
_FULL_STEPS = 6  # a run that has not settled by then swings between two states: halve its steps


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
    other = _frequency_dependent(usual, shaking, settings)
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


def _frequency_dependent(usual: Run, shaking: Shaking, settings: GroundSettings) -> Run:
    """Give each frequency the modulus and damping of its own strain, from the usual run onward.

    γ(f) = effective strain · |Γ(f)|/max|Γ|, where Γ is the strain's Fourier spectrum.
    """
    column, hz = usual.column, shaking.strain_hz
    modulus, damping = column.curves.transpose(1, 0, 2)
    by_strain = complex_vs(column.vs_ms[:, None] * np.sqrt(modulus), damping)
    vs = complex_vs(usual.vs_ms, usual.damping)
    state, converged = np.zeros((len(vs), 2)), False
    for done in range(settings.iterations):
        strains = transfer(column, vs, hz, within=shaking.within).strain
        peaks = shaking.peaks(strains)
        effective = (settings.strain_ratio * peaks).clip(_TINY)
        fourier = (np.abs(strains) * shaking.strain_fourier).clip(_TINY)
        ln_strain = np.log(fourier * (effective / fourier.max(axis=1))[:, None])
        fitting = _along_curves(by_strain, np.vstack([ln_strain, ln_strain[-1]]))  # rock's is level
        vs = fitting if done < _FULL_STEPS else (vs + fitting) / 2
        before, state = state, _state(column, effective)
        if converged := _has_settled(before, state):
            break
    nearest = np.interp(shaking.hz, hz, np.arange(len(hz))).round().astype(np.intp)
    waves = transfer(column, vs[:, nearest], shaking.hz, within=shaking.within)
    return _run(column, shaking, state, peaks, waves, converged)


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
