"""Amplification: the site term on the mapped Vs30, corrected near the profiles that were analysed.

ln F = site term(Vs30, rock PGA) + residual
"""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.errors import Gravity, InputError, warn
from microzone.mapping.analyses import ANALYSIS_LN_SIGMA, residuals_of, return_period, rock_shape
from microzone.mapping.covariance import REGIONAL_KM
from microzone.mapping.kriging import Field, Kriged, System
from microzone.mapping.models import Evidence, LayerModel
from microzone.mapping.places import Places
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.rock import IN_G, MOST_ROCK_PGA_G, RockShaking
from microzone.mapping.sample import ZERO_MEAN, Sample
from microzone.mapping.survey import Survey
from microzone.numeric import Z_90, Z_95, Array
from microzone.site.amplification import (
    LAYER_COLUMNS,
    RESIDUAL_LN_SIGMA,
    SPECTRUM_PERIODS_S,
    ln_site_term,
    site_term_slope,
)
from microzone.stations.analyses import analysed, flagged, numbers_of
from microzone.stations.columns import AMPLIFICATIONS, RESPONSE_FLAGS, listed

_FAR_FACTOR = 1.5  # between an analysis's rock PGA and the map's
_PRIOR = CovariancePrior.single(RESIDUAL_LN_SIGMA)


def _field(evidence: Evidence) -> Field:
    count = len(evidence)
    sample = Sample(
        evidence.places.xyz_km,
        evidence.value,
        evidence.sigma**2 + ANALYSIS_LN_SIGMA**2,
        np.ones((count, 1)),
        np.zeros(count, np.intp),
        np.empty((count, 0)),
    )
    return Field(System(sample, _PRIOR.covariance(_PRIOR.mode)), sample, [ZERO_MEAN])


def _kriged(field: Field, places: Places) -> Kriged:
    shape = places.lon.shape
    return field.predict(places.xyz_km, np.ones((*shape, 1)), np.empty((*shape, 0)), places.wanted)


class AmplificationModel:
    """One period. `residuals` are ln(amplification) less the site term, and may be none.

    The covariance is the prior's and is not fitted, so one station counts as it would among many.
    `untrusted` residuals, of flagged analyses, can only raise the mean: the shortfall of the sound
    field below max(residual, 0) is kriged apart, and added where it is positive.
    """

    def __init__(
        self, period: str | float, residuals: Evidence, untrusted: Evidence | None = None
    ) -> None:
        self.period, self._field = period, _field(residuals)
        self._shortfall: Field | None = None
        # By field, the stations' rows and their kriging weights.
        self.weights = {"sound": (residuals.rows, self._field.pulls)}
        if untrusted is not None and len(untrusted):
            below = np.maximum(untrusted.value, 0) - _kriged(self._field, untrusted.places).mean
            if len(shortfalls := replace(untrusted, value=below).take(below > 0)):
                self._shortfall = _field(shortfalls)
                self.weights["shortfall"] = shortfalls.rows, self._shortfall.pulls

    def krige(self, places: Places, vs30: Kriged, rock_pga_g: Array) -> Kriged:
        """variance = (d ln F / d ln Vs30)² · Vs30's + the residual's. Only profiles support it."""
        vs30_ms, residual = np.exp(vs30.mean), _kriged(self._field, places)
        carried = site_term_slope(self.period, vs30_ms, rock_pga_g) ** 2 * vs30.variance
        mean = ln_site_term(self.period, vs30_ms, rock_pga_g) + residual.mean
        if self._shortfall:
            mean += np.maximum(_kriged(self._shortfall, places).mean, 0)
        return Kriged(mean, carried + residual.variance, residual.removed)

    def describe(self) -> dict[str, Any]:
        residuals = self._field.sample.value
        description = {
            "method": "site term and kriged residual",
            "stations": len(residuals),
            "covariance": asdict(self._field.covariance),
        }
        if len(residuals) > 1 and (inverse := self._field.system.inverse) is not None:
            # The error at a station that is left out is (K⁻¹r)ᵢ / K⁻¹ᵢᵢ, of variance 1 / K⁻¹ᵢᵢ.
            errors = inverse @ residuals / np.diag(inverse)
            description["leave_one_out"] = {
                "site_term_bias": float(-residuals.mean()),
                "site_term_rmse": float(np.sqrt(np.mean(residuals**2))),
                "rmse": float(np.sqrt(np.mean(errors**2))),
                "coverage90": float(np.mean(errors**2 * np.diag(inverse) <= Z_90**2)),
                "coverage95": float(np.mean(errors**2 * np.diag(inverse) <= Z_95**2)),
            }
        return description


class Shaking:
    """The three amplifications and the surface PGA, on a map of Vs30."""

    quantities = (*AMPLIFICATIONS, "surface_pga")

    def __init__(self, survey: Survey, vs30: LayerModel, rock: RockShaking) -> None:
        self.rock, stations, places = rock, survey.stations, survey.places
        self.flagged = stations[flagged(stations)]
        done, untrusted = analysed(stations).to_numpy(), flagged(stations).to_numpy()
        own_g = np.where(done, numbers_of(stations, "rock_pga"), np.nan)
        map_g = rock.at(places.lon, places.lat)
        pga_g = np.where(np.isnan(own_g), map_g, own_g)
        self.without_rock: list[str] = stations["station"][done & np.isnan(pga_g)].tolist()
        far = self._report(stations["station"].to_numpy(), own_g, map_g)
        years = return_period(stations[done])
        # Analyses under other shaking say nothing of how often the map's comes.
        self.return_period = None if far else years
        self._rock_shape = rock_shape(stations[done])

        ln_vs30 = survey.observed("vs30")
        if (unknown := done & np.isnan(ln_vs30)).any():
            ln_vs30[unknown] = vs30.krige(places.take(unknown)).mean
        self.used = int((done & ~untrusted & ~np.isnan(pga_g)).sum())
        residuals, errors = residuals_of(stations, np.exp(ln_vs30), pga_g)

        def evidence(column: int, rows: NDArray[np.bool_]) -> Evidence:
            values = np.where(rows, residuals[:, column], np.nan)
            return Evidence.among(places, values, errors[:, column], rows)

        self._places, self._models, self._weights = places, {}, []
        for column, period_s in enumerate(SPECTRUM_PERIODS_S):
            sound = evidence(column, done & ~untrusted)
            model = AmplificationModel(period_s, sound, evidence(column, untrusted))
            self._weights.append(model.weights)
            if column in LAYER_COLUMNS:
                self._models[AMPLIFICATIONS[LAYER_COLUMNS.index(column)]] = model

    def _report(self, names: Array, own_g: Array, map_g: Array) -> bool:
        """Warn of what is doubtful, and say whether any analysis had other shaking."""
        for row in np.flatnonzero((own_g <= 0) | (own_g > MOST_ROCK_PGA_G)):
            raise InputError(f"The rock_pga of station {names[row]} is {own_g[row]:g}. {IN_G}")
        if len(self.flagged):
            pairs = self.flagged[["station", RESPONSE_FLAGS]].to_numpy()
            warn(
                "These stations' site response is flagged and not to be trusted: "
                f"{listed([f'{n} ({why})' for n, why in pairs])}. It may raise the amplification "
                "around them, but never lowers it, and adds no support. Their Vs30 still counts.",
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
        return bool(far.size)

    def krige(self, places: Places, vs30: Kriged) -> tuple[dict[str, Kriged], Array]:
        """Each quantity, and the rock's PGA in g. All are NaN where that is unknown."""
        pga_g = self.rock.at(places.lon, places.lat)
        kriged = {name: model.krige(places, vs30, pga_g) for name, model in self._models.items()}
        at_pga = kriged["amplification_pga"]
        return kriged | {"surface_pga": at_pga._replace(mean=at_pga.mean + np.log(pga_g))}, pga_g

    def spectrum_record(self) -> dict[str, Any]:
        """Give the manifest's `spectrum`, which `atlas/spectrum_model.py` reads."""
        stations: dict[int, dict[str, Any]] = {}
        for column, fields in enumerate(self._weights):
            for kind, (rows, weights) in fields.items():
                for row, weight in zip(rows.tolist(), weights.tolist(), strict=True):
                    lat, lon = float(self._places.lat[row]), float(self._places.lon[row])
                    station = stations.setdefault(row, {"lat": lat, "lon": lon})
                    own = station.setdefault(kind, [0] * len(SPECTRUM_PERIODS_S))
                    own[column] = round(weight, 4)
        field = _PRIOR.covariance(_PRIOR.mode).of_level(0)
        terms = [
            {"sill": sill, "range_km": range_km, "smooth": False}
            for sill, range_km in zip(field.sills, field.ranges_km, strict=True)
        ]
        regional = {"sill": field.regional_sill, "range_km": REGIONAL_KM, "smooth": True}
        return {
            "periods_s": list(SPECTRUM_PERIODS_S),
            "rock_shape": None if self._rock_shape is None else self._rock_shape.round(5).tolist(),
            "return_period": self.return_period,
            "covariance": [*terms, regional],
            "stations": list(stations.values()),
        }

    def describe(self) -> dict[str, dict[str, Any]]:
        described = {name: model.describe() for name, model in self._models.items()}
        return described | {"surface_pga": {"method": "rock PGA times amplification_pga"}}
