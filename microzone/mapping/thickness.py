"""Bedrock depth from the kriged frequency through a law, corrected by any boreholes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from microzone.mapping.covariance import NestedCovariance
from microzone.mapping.kriging import Field, Kriged, System
from microzone.mapping.learnt import Learn
from microzone.mapping.models import Evidence, TrendModel, fit_model
from microzone.mapping.places import Places
from microzone.mapping.sample import ZERO_MEAN, Sample, Term
from microzone.mapping.trend import TERRAIN, Regressor, TerrainTerm, covariate_terms, level
from microzone.numeric import Array
from microzone.site.quantities import PRIORS
from microzone.site.thickness import ThicknessLaw

# bias_variance = share · law_variance, which a few boreholes remove. The rest is local.
_REGIONAL_SHARE = 0.3
_EXPONENT_SIGMA = 0.1
_ANY_LAW = ThicknessLaw("any", 100.0, -1.3, 0.5)
_ANY_LEVEL_SIGMA, _ANY_EXPONENT_SIGMA = 1.0, 0.6
_ERROR_RANGE_KM = 1.0  # of the kriged frequency's error
_EXTRAPOLATED_EXPONENT_SIGMA = 0.3


class ThicknessModel:
    """The law is the trend's prior. Only boreholes, never more peaks, reduce its scatter.

    With no law, the survey's own depths teach one, from a prior that spans the published laws,
    beside the terrain and the covariates.
    """

    def __init__(
        self,
        boreholes: Evidence,
        frequency: TrendModel,
        law: ThicknessLaw | None,
        learn: Learn,
        use_terrain: bool = False,
    ) -> None:
        self._frequency, self._named, self._law = frequency, law is not None, law or _ANY_LAW
        peaks = frequency.observations
        self._ln_centre_hz = float(peaks.value[peaks.level == 0].mean())
        self._parts = [] if law else covariate_terms(boreholes.places)
        if use_terrain and not law:
            term = Term(TERRAIN, *PRIORS["bedrock_depth"].terrain)
            self._parts.append(TerrainTerm.fit(boreholes.places, term))
        self.residual = fit_model(
            boreholes,
            lambda places: self._columns(places, frequency.krige(places)),
            self._parts,
            self._law.ln_sigma * math.sqrt(1 - _REGIONAL_SHARE),
            learn,
        )
        self._at_holes = self._frequency_errors(boreholes)

    def _columns(self, places: Places, frequency: Kriged) -> list[Regressor]:
        law, centre = self._law, self._ln_centre_hz
        bias_sigma = law.ln_sigma * math.sqrt(_REGIONAL_SHARE) if self._named else _ANY_LEVEL_SIGMA
        exponent_sigma = _EXPONENT_SIGMA if self._named else _ANY_EXPONENT_SIGMA
        exponent = Term("ln frequency", law.exponent, exponent_sigma)
        return [
            level(places, Term("level", float(law.ln_thickness_m(centre)), bias_sigma)),
            Regressor(exponent, frequency.mean - centre, frequency.variance),
            *(column for part in self._parts for column in part.columns(places)),
        ]

    def _through_frequency(self, frequency: Kriged) -> Array:
        """The variance of ln depth that is due to the error of the kriged frequency."""
        return self.residual.field.coefficients[1] ** 2 * frequency.variance

    def _frequency_errors(self, boreholes: Evidence) -> Field:
        """A hole between peaks shows how far the kriged frequency errs, and so nearby too.

        What the law leaves at a hole is σ·z, with σ that error's size and z a field of variance 1.
        """
        sigma = np.sqrt(self._through_frequency(self._frequency.krige(boreholes.places)))
        left = boreholes.value - self.residual.krige(boreholes.places).mean
        rows = ~boreholes.is_bound | (left > 0)
        errors = boreholes.sigma**2 + self.residual.field.covariance.nugget
        count = int(rows.sum())
        sample = Sample(
            boreholes.places.xyz_km[rows],
            (left / sigma)[rows],
            (errors / sigma**2)[rows],
            np.ones((count, 1)),
            np.zeros(count, np.intp),
            np.empty((count, 0)),
        )
        covariance = NestedCovariance(np.array([[1.0, 0, 0, 0]]), (_ERROR_RANGE_KM,) * 2)
        return Field(System(sample, covariance), sample, [ZERO_MEAN])

    def krige(self, places: Places) -> Kriged:
        law, frequency, shape = self._law, self._frequency.krige(places), places.lon.shape
        kriged = replace(self.residual, columns=lambda at: self._columns(at, frequency)).krige(
            places
        )
        hz = np.exp(frequency.mean)
        ln_beyond = np.log(hz / np.clip(hz, law.lowest_hz, law.highest_hz))
        scatter = law.ln_sigma**2 + (_EXTRAPOLATED_EXPONENT_SIGMA * ln_beyond) ** 2
        carried = self._through_frequency(frequency)
        variance = np.maximum(kriged.variance, (1 - kriged.support) * scatter + carried)
        removed = kriged.removed + carried * frequency.removed / frequency.variance
        z = self._at_holes.predict(
            places.xyz_km, np.ones((*shape, 1)), np.empty((*shape, 0)), places.wanted
        )
        known = carried * z.support
        return Kriged(kriged.mean + np.sqrt(carried) * z.mean, variance - known, removed + known)

    def describe(self) -> dict[str, Any]:
        description = self.residual.describe() | {"frequency": self._frequency.describe()}
        law = {key: value for key, value in vars(self._law).items() if value != math.inf}
        return description | {"law": law} if self._named else description
