"""Bedrock depth from the kriged frequency through a law, corrected by any boreholes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from microzone.mapping.kriging import Kriged
from microzone.mapping.models import Evidence, TrendModel, fit_model
from microzone.mapping.places import Places
from microzone.mapping.sample import Term
from microzone.mapping.trend import Regressor, level
from microzone.site.thickness import ThicknessLaw

# bias_variance = share · law_variance, which a few boreholes remove. The rest is local.
_REGIONAL_SHARE = 0.3
_EXPONENT_SIGMA = 0.1
_EXTRAPOLATED_EXPONENT_SIGMA = 0.3


class ThicknessModel:
    """The law is the trend's prior. Only boreholes, never more peaks, reduce its scatter."""

    def __init__(self, boreholes: Evidence, frequency: TrendModel, law: ThicknessLaw) -> None:
        self._frequency, self._law = frequency, law
        peaks = frequency.observations
        self._ln_centre_hz = float(peaks.value[peaks.level == 0].mean())
        self.residual = fit_model(
            boreholes,
            lambda places: self._columns(places, frequency.krige(places)),
            (),
            law.ln_sigma * math.sqrt(1 - _REGIONAL_SHARE),
        )

    def _columns(self, places: Places, frequency: Kriged) -> list[Regressor]:
        law, centre = self._law, self._ln_centre_hz
        bias_sigma = law.ln_sigma * math.sqrt(_REGIONAL_SHARE)
        exponent = Term("ln frequency", law.exponent, _EXPONENT_SIGMA)
        return [
            level(places, Term("level", float(law.ln_thickness_m(centre)), bias_sigma)),
            Regressor(exponent, frequency.mean - centre, frequency.variance),
        ]

    def krige(self, places: Places) -> Kriged:
        law, frequency = self._law, self._frequency.krige(places)
        kriged = replace(self.residual, columns=lambda at: self._columns(at, frequency)).krige(
            places
        )
        hz = np.exp(frequency.mean)
        ln_beyond = np.log(hz / np.clip(hz, law.lowest_hz, law.highest_hz))
        scatter = law.ln_sigma**2 + (_EXTRAPOLATED_EXPONENT_SIGMA * ln_beyond) ** 2
        gain = self.residual.field.coefficients[1] ** 2
        least = (1 - kriged.support) * scatter + gain * frequency.variance
        removed = kriged.removed + gain * frequency.removed
        return Kriged(kriged.mean, np.maximum(kriged.variance, least), removed)

    def describe(self) -> dict[str, Any]:
        law = {key: value for key, value in vars(self._law).items() if value != math.inf}
        return self.residual.describe() | {"law": law, "frequency": self._frequency.describe()}
