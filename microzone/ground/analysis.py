"""A station's many runs, and what they say together."""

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
    to_sensor,
    varied,
)
from microzone.ground.curves import SoilCurves
from microzone.ground.methods import Run, analyse
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import Shaking
from microzone.numeric import Array

_LINEAR_LIMIT_PERCENT = 0.1  # Kaklamanos et al. 2013
_MOST_UNCONVERGED = 0.1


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

    def ended(
        self, ground: Ground, settings: GroundSettings, within: bool, stretch: float = 1.0
    ) -> Ground:
        """End a profile where the motion is given: at the sensor if `within`, or else at rock."""
        if within:
            return to_sensor(ground, settings)
        return to_rock(ground, settings, self.bedrock_m, stretch)

    def realisations(self, count: int, settings: GroundSettings, within: bool) -> Iterator[Ground]:
        if within:  # the sensor stays where it is, whatever velocities are drawn
            settings = replace(settings, sensor_depth_m=to_sensor(self.log, settings).rock_depth_m)
        rng = np.random.default_rng(settings.seed)
        order = rng.permutation(len(self.ensemble))
        for number, z in enumerate(bounded_normal(rng, count)):
            ground = self.ensemble[order[number % len(order)]] if self.ensemble else self.log
            factor = np.exp(self.shared_ln_sigma * z)
            ground = replace(ground, vs_ms=ground.vs_ms * factor)
            if self.ensemble:  # the curves fix the resonance, Vs/4H, better than its two parts
                ground = replace(ground, thickness_m=ground.thickness_m * factor)
            ground = self.ended(ground, settings, within, random_stretch(rng))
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
    def rock_vs_ms(self) -> float:
        """Of the half-space, over whose outcrop the amplification is."""
        return float(np.exp(np.log([run.column.vs_ms[-1] for run in self.runs]).mean()))

    @property
    def column_period_s(self) -> float:
        """Four times a wave's way up through the shaken soil, in the median run."""
        times_s = [(run.column.thickness_m / run.vs_ms)[:-1].sum() for run in self.runs]
        return 4 * float(np.median(times_s))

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
    within = shakings[0].within
    ground = site.ended(site.log, settings, within)
    count = ceil(settings.realisations / len(shakings)) * len(shakings)
    as_given = settings.realisations == 1
    grounds = [ground] * count if as_given else site.realisations(count, settings, within)
    runs = [
        analyse(column_of(one, curves, settings), shakings[number % len(shakings)], settings)
        for number, one in enumerate(grounds)
    ]
    return Response(ground, column_of(ground, curves, settings), runs, settings)
