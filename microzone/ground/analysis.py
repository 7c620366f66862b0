"""Equivalent-linear analysis: one run, and a station's many."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from microzone.ground.column import (
    Ground,
    SoilColumn,
    bounded_normal,
    column_of,
    random_stretch,
    to_rock,
    varied,
)
from microzone.ground.curves import STRAINS, SoilCurves
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import Shaking
from microzone.ground.waves import transfer
from microzone.numeric import Array

_TOLERANCE = 0.01  # on each layer's modulus and damping, between iterations
_LINEAR_LIMIT_PERCENT = 0.1  # Kaklamanos et al. 2013
_MOST_UNCONVERGED = 0.1


@dataclass(frozen=True)
class Run:
    """`vs_ms` and `damping` are those that fit the strain. The rock's strain is NaN."""

    column: SoilColumn
    vs_ms: Array
    damping: Array
    strain_percent: Array
    rock_g: Array
    surface_g: Array
    converged: bool


def analyse(column: SoilColumn, shaking: Shaking, settings: GroundSettings) -> Run:
    """Iterate until each layer's modulus and damping are its curves' at the effective strain."""
    state, converged = column.curves[:, :, 0], False
    for _ in range(settings.iterations):
        vs_ms, damping = column.vs_ms * np.sqrt(state[:, 0]), state[:, 1]
        strain = shaking.peaks(transfer(column, vs_ms, damping, shaking.strain_hz)[1])
        if not settings.linear:
            before, state = state, _at(column.curves, np.append(settings.strain_ratio * strain, 0))
        if settings.linear or (np.abs(state - before) <= _TOLERANCE * state).all():
            converged = True
            break
    vs_ms, damping = column.vs_ms * np.sqrt(state[:, 0]), state[:, 1]
    surface_g = shaking.spectrum_g(transfer(column, vs_ms, damping, shaking.hz)[0])
    percent = np.append(100 * strain, np.nan)
    return Run(column, vs_ms, damping, percent, shaking.rock_g, surface_g, converged)


def _at(curves: Array, strain: Array) -> Array:
    place = np.interp(np.log(strain.clip(STRAINS[0])), np.log(STRAINS), np.arange(len(STRAINS)))
    lower = place.astype(int).clip(max=len(STRAINS) - 2)
    layers, share = np.arange(len(curves)), (place - lower)[:, None]
    return (1 - share) * curves[layers, :, lower] + share * curves[layers, :, lower + 1]


@dataclass(frozen=True)
class Site:
    """What is known under a station.

    `shared_ln_sigma` is an error of all its velocities together, as of Vs from SPT. `ensemble`
    holds an inversion's models.
    """

    log: Ground
    ensemble: Sequence[Ground] = ()
    shared_ln_sigma: float = 0.0
    bedrock_m: float | None = None
    water_m: float | None = None  # its own, which comes before the setting

    def realisations(self, count: int, settings: GroundSettings) -> Iterator[Ground]:
        rng = np.random.default_rng(settings.seed)
        order = rng.permutation(len(self.ensemble))
        for number, z in enumerate(bounded_normal(rng, count)):
            ground = self.ensemble[order[number % len(order)]] if self.ensemble else self.log
            factor = np.exp(self.shared_ln_sigma * z)
            ground = replace(ground, vs_ms=ground.vs_ms * factor)
            if self.ensemble:  # the curves fix the resonance, Vs/4H, better than its two parts
                ground = replace(ground, thickness_m=ground.thickness_m * factor)
            ground = to_rock(ground, settings, self.bedrock_m, random_stretch(rng))
            yield ground if self.ensemble else varied(ground, settings.vs_sigma, rng)


@dataclass(frozen=True)
class Response:
    """A station's runs. Medians are geometric means, and spectra are at `PERIODS_S`."""

    ground: Ground  # the log as given, down to rock
    column: SoilColumn
    runs: Sequence[Run]
    settings: GroundSettings

    @cached_property
    def _ln_ratios(self) -> Array:
        return np.log([run.surface_g / run.rock_g for run in self.runs])

    @property
    def rock_g(self) -> Array:
        return np.exp(np.log([run.rock_g for run in self.runs]).mean(axis=0))

    @property
    def amplification(self) -> Array:
        return np.exp(self._ln_ratios.mean(axis=0))

    @property
    def surface_g(self) -> Array:
        return self.rock_g * self.amplification

    @property
    def ln_sigma(self) -> Array:
        """Of the amplification. One run gives none."""
        if len(self.runs) == 1:
            return np.full_like(self.rock_g, np.nan)
        return self._ln_ratios.std(axis=0, ddof=1)

    @cached_property
    def largest_strains_percent(self) -> Array:
        return np.array([run.strain_percent[:-1].max(initial=0) for run in self.runs])

    @property
    def max_strain_percent(self) -> float:
        return float(np.median(self.largest_strains_percent))

    @property
    def strain_limit_percent(self) -> float:
        limit = self.settings.strain_limit
        return min(limit, _LINEAR_LIMIT_PERCENT) if self.settings.linear else limit

    def at_depths(self, name: str, depths_m: Array) -> Array:
        """One of a `Run`'s layer values, a row a run."""
        return np.array(
            [
                getattr(run, name)[np.searchsorted(run.column.tops_m, depths_m, "right") - 1]
                for run in self.runs
            ]
        )

    def faults(self) -> Iterator[tuple[str | None, str]]:
        """Each reason for doubt, with its flag if it holds for the station and not just a few."""
        settings, count = self.settings, len(self.runs)
        limit = self.strain_limit_percent
        method = "linear" if settings.linear else "equivalent-linear"
        past = f"past the {limit:g}% to which the {method} method holds"
        if self.max_strain_percent > limit:
            yield (
                "large strain",
                f"The strain reaches {self.max_strain_percent:.2g}%, {past}. "
                "The site needs a nonlinear analysis.",
            )
        elif strained := (self.largest_strains_percent > limit).sum():
            yield None, f"{strained} of {count} runs strain {past}."
        if loose := sum(not run.converged for run in self.runs):
            yield (
                "not converged" if loose > _MOST_UNCONVERGED * count else None,
                f"{loose} of {count} runs did not converge in {settings.iterations} iterations.",
            )


def respond(
    site: Site, shakings: Sequence[Shaking], curves: SoilCurves, settings: GroundSettings
) -> Response:
    """The realisations take the motions in turn, and are made up to a whole number of turns."""
    if site.water_m is not None:
        settings = replace(settings, water_table_m=site.water_m)
    ground = to_rock(site.log, settings, site.bedrock_m)
    count = ceil(settings.realisations / len(shakings)) * len(shakings)
    grounds = [ground] * count if settings.realisations == 1 else site.realisations(count, settings)
    runs = [
        analyse(column_of(one, curves, settings), shakings[number % len(shakings)], settings)
        for number, one in enumerate(grounds)
    ]
    return Response(ground, column_of(ground, curves, settings), runs, settings)
