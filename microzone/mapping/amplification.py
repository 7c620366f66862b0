"""Amplification: the site term on the mapped Vs30, corrected near the profiles that were analysed.

ln F = site term(Vs30, rock PGA) + residual
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from microzone.errors import Gravity, InputError, warn
from microzone.mapping.kriging import Field, Kriged, System
from microzone.mapping.models import Evidence, LayerModel
from microzone.mapping.places import Places
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.rock import IN_G, MOST_ROCK_PGA_G, RockShaking
from microzone.mapping.sample import ZERO_MEAN, Sample
from microzone.mapping.survey import Survey
from microzone.numeric import Z_95, Array
from microzone.site.amplification import ln_site_term, site_term_slope
from microzone.stations.analyses import analysed, flagged
from microzone.stations.columns import AMPLIFICATIONS, RESPONSE_FLAGS, listed

RESIDUAL_LN_SIGMA = 0.35  # what Vs30 does not tell
_ANALYSIS_LN_SIGMA = 0.15  # what varied profiles do not show: the soil curves, and one dimension
_FAR_FACTOR = 1.5  # between an analysis's rock PGA and the map's


class AmplificationModel:
    """One of `PERIODS_S`. `residuals` are ln(amplification) less the site term, and may be none.

    The covariance is the prior's and is not fitted, so one station counts as it would among many.
    """

    def __init__(self, name: str, residuals: Evidence) -> None:
        self.name, count = name, len(residuals)
        prior = CovariancePrior.single(RESIDUAL_LN_SIGMA)
        sample = Sample(
            residuals.places.xyz_km,
            residuals.value,
            residuals.sigma**2 + _ANALYSIS_LN_SIGMA**2,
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
        residuals = self._field.sample.value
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


class Shaking:
    """The three amplifications and the surface PGA, on a map of Vs30."""

    quantities = (*AMPLIFICATIONS, "surface_pga")

    def __init__(self, survey: Survey, vs30: LayerModel, rock: RockShaking) -> None:
        self.rock, stations, places = rock, survey.stations, survey.places
        self.flagged = stations[flagged(stations)]
        sound = (analysed(stations) & ~flagged(stations)).to_numpy()
        own_g = stations.reindex(columns=["rock_pga"])["rock_pga"].to_numpy(float, na_value=np.nan)
        own_g, map_g = np.where(sound, own_g, np.nan), rock.at(places.lon, places.lat)
        pga_g = np.where(np.isnan(own_g), map_g, own_g)
        self.without_rock: list[str] = stations["station"][sound & np.isnan(pga_g)].tolist()
        self._report(stations["station"].to_numpy(), own_g, map_g)

        ln_vs30 = survey.observed("vs30")
        if (unknown := sound & np.isnan(ln_vs30)).any():
            ln_vs30[unknown] = vs30.krige(places.take(unknown)).mean
        self.used = int((sound & ~np.isnan(pga_g)).sum())
        self._models = {}
        for name in AMPLIFICATIONS:
            residuals = survey.observed(name) - ln_site_term(name, np.exp(ln_vs30), pga_g)
            evidence = Evidence.among(
                places, np.where(sound, residuals, np.nan), survey.error(name), sound
            )
            self._models[name] = AmplificationModel(name, evidence)

    def _report(self, names: Array, own_g: Array, map_g: Array) -> None:
        for row in np.flatnonzero((own_g <= 0) | (own_g > MOST_ROCK_PGA_G)):
            raise InputError(f"The rock_pga of station {names[row]} is {own_g[row]:g}. {IN_G}")
        if len(self.flagged):
            pairs = self.flagged[["station", RESPONSE_FLAGS]].to_numpy()
            warn(
                "These stations' site response is flagged, so the amplification layers leave it "
                f"out; their Vs30 still counts: {listed([f'{n} ({why})' for n, why in pairs])}.",
                Gravity.UNSAFE,
            )
        if self.without_rock:
            warn(
                f"These stations have no rock_pga and lie off {self.rock.name}, so the "
                f"amplification layers leave them out: {listed(self.without_rock)}.",
                Gravity.DROPPED,
            )
        if (far := np.flatnonzero(np.abs(np.log(own_g / map_g)) > np.log(_FAR_FACTOR))).size:
            found = [f"{names[row]} ({own_g[row]:.2g} g, not {map_g[row]:.2g} g)" for row in far]
            warn(
                f"These stations were analysed under other shaking than the map's: {listed(found)}."
                " Only the site term carries their results across. Run `microzone response` again "
                "with the map's PGA.",
                Gravity.UNSAFE,
            )

    def krige(self, places: Places, vs30: Kriged) -> tuple[dict[str, Kriged], Array]:
        """Each quantity, and the rock's PGA in g. All are NaN where that is unknown."""
        pga_g = self.rock.at(places.lon, places.lat)
        kriged = {name: model.krige(places, vs30, pga_g) for name, model in self._models.items()}
        at_pga = kriged["amplification_pga"]
        return kriged | {"surface_pga": at_pga._replace(mean=at_pga.mean + np.log(pga_g))}, pga_g

    def describe(self) -> dict[str, dict[str, Any]]:
        described = {name: model.describe() for name, model in self._models.items()}
        return described | {"surface_pga": {"method": "rock PGA times amplification_pga"}}
