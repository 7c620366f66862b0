"""Amplification: the site term on the mapped Vs30, corrected near the profiles that were analysed.

ln F = site term(Vs30, rock PGA) + residual
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from microzone.mapping.kriging import Field, Kriged, System
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.sample import ZERO_MEAN, Sample
from microzone.numeric import Z_95, Array
from microzone.site.amplification import ln_site_term, site_term_slope

RESIDUAL_LN_SIGMA = 0.35  # what Vs30 does not tell
_ANALYSIS_LN_SIGMA = 0.15  # what varied profiles do not show: the soil curves, and one dimension


class AmplificationModel:
    """One of `PERIODS_S`. `residuals` are ln(amplification) less the site term, and may be none.

    The covariance is the prior's and is not fitted, so one station counts as it would among many.
    """

    def __init__(self, name: str, residuals: Evidence) -> None:
        self.name, count = name, len(residuals)
        prior = CovariancePrior.single(RESIDUAL_LN_SIGMA)
        sample = Sample(
            residuals.places.xyz_km,
            residuals.ln_value,
            residuals.ln_sigma**2 + _ANALYSIS_LN_SIGMA**2,
            np.ones((count, 1)),
            np.zeros(count, np.intp),
            np.empty((count, 0)),
        )
        self._system = System(sample, prior.covariance(prior.mode))
        self._field = Field(self._system, sample, [ZERO_MEAN])

    def krige(self, places: Places, vs30: Kriged, rock_pga_g: Array) -> Kriged:
        """variance = (d ln F / d ln Vs30)² · Vs30's + the residual's. Only profiles support it."""
        shape, vs30_ms = places.lon.shape, np.exp(vs30.mean)
        residual = self._field.predict(
            places.xyz_km, np.ones((*shape, 1)), np.empty((*shape, 0)), places.wanted
        )
        carried = site_term_slope(self.name, vs30_ms, rock_pga_g) ** 2 * vs30.variance
        ln_trend = ln_site_term(self.name, vs30_ms, rock_pga_g)
        return Kriged(ln_trend + residual.mean, carried + residual.variance, residual.removed)

    def describe(self) -> dict[str, Any]:
        residuals = self._field.sample.ln_value
        description = {
            "method": "site term and kriged residual",
            "stations": len(residuals),
            "covariance": asdict(self._field.covariance),
        }
        if len(residuals) > 1 and (inverse := self._system.inverse) is not None:
            # The error at a station that is left out is (K⁻¹r)ᵢ / K⁻¹ᵢᵢ, of variance 1 / K⁻¹ᵢᵢ.
            errors = inverse @ residuals / np.diag(inverse)
            description["leave_one_out"] = {
                "site_term_bias": float(-residuals.mean()),
                "site_term_rmse": float(np.sqrt(np.mean(residuals**2))),
                "rmse": float(np.sqrt(np.mean(errors**2))),
                "coverage95": float(np.mean(errors**2 * np.diag(inverse) <= Z_95**2)),
            }
        return description
