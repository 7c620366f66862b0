"""The parts of a trend: a level, the slope proxy, and the user's covariates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microzone.errors import warn
from microzone.mapping.covariance import Array
from microzone.mapping.places import Places
from microzone.mapping.sample import Term

LN_TYPICAL_VS30 = math.log(400)
_PROXY_LN_SPREAD = 0.4  # of the proxy over land, for places whose slope is unknown
_COVARIATE_PRIOR_SIGMA = 0.5  # in ln(value) for one standard deviation of the covariate
_EXTRAPOLATION_SPREADS = 2.0


class Column(NamedTuple):
    """A term's values at some places. `doubt` is their variance, where they are not known."""

    term: Term
    values: Array
    doubt: Array | float = 0.0

    def weighted(self, weight: Array, term: Term | None = None) -> "Column":
        return Column(term or self.term, self.values * weight, self.doubt * weight**2)


def stack(columns: Sequence[Column]) -> Array:
    return np.stack([column.values for column in columns], axis=-1)


def doubt_variance(columns: Sequence[Column], coefficients: Array) -> Array:
    """What the trend owes to slopes, covariates or frequencies that are not known."""
    variance = np.zeros(columns[0].values.shape)
    for column, coefficient in zip(columns, coefficients, strict=True):
        variance += coefficient**2 * column.doubt
    return variance


def level(places: Places, term: Term) -> Column:
    return Column(term, np.ones(places.lon.shape))


@dataclass(frozen=True)
class SlopeTerm:
    term: Term
    ln_proxy_fill: float

    @classmethod
    def fit(cls, stations: Places, term: Term) -> "SlopeTerm":
        known = stations.ln_proxy[~np.isnan(stations.ln_proxy)]
        return cls(term, float(known.mean()) if len(known) else LN_TYPICAL_VS30)

    def column(self, places: Places) -> Column:
        missing = np.isnan(places.ln_proxy)
        values = np.where(missing, self.ln_proxy_fill, places.ln_proxy) - LN_TYPICAL_VS30
        return Column(self.term, values, missing * _PROXY_LN_SPREAD**2)


@dataclass(frozen=True)
class CovariateTerm:
    """A covariate, standardised over the stations."""

    name: str
    centre: float
    spread: float
    limits: tuple[float, float]

    def column(self, places: Places) -> Column:
        standard = (places.covariates[self.name] - self.centre) / self.spread
        # Far past the stations' range a straight line is fiction: hold it, and widen the sigma.
        held = np.clip(standard, *self.limits)
        doubt = np.where(np.isnan(standard), 1.0, np.minimum((standard - held) ** 2, 4.0))
        term = Term(f"{self.name} (per {self.spread:.3g})", 0.0, _COVARIATE_PRIOR_SIGMA)
        return Column(term, np.nan_to_num(held), doubt)


def covariate_terms(stations: Places) -> list[CovariateTerm]:
    terms = []
    for name, values in stations.covariates.items():
        known = values[~np.isnan(values)]
        if len(known) < 3 or np.ptp(known) == 0:
            warn(f"The covariate {name} does not vary over three stations, so it is left out.")
            continue
        centre, spread = float(known.mean()), float(known.std())
        low, high = (known.min() - centre) / spread, (known.max() - centre) / spread
        limits = (low - _EXTRAPOLATION_SPREADS, high + _EXTRAPOLATION_SPREADS)
        terms.append(CovariateTerm(name, centre, spread, limits))
    return terms
