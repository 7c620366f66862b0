"""The parts of a trend: a level, the terrain, and the user's covariates."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
import pandas as pd

from microzone.errors import warn
from microzone.mapping.places import Places
from microzone.mapping.sample import Term
from microzone.numeric import Array

LN_TYPICAL_VS30 = math.log(400)
TERRAIN = "ln slope proxy"  # the name in manifests of the terrain's term, whichever prior it is
LOWLAND = "lowland level"
_TERRAIN_LN_SPREAD = 0.4  # of Vs30 by terrain over land, for places with no elevation
_LOWLAND_UNLIKENESS = 0.5  # in ln Vs30: how far lowland differs from a plain as flat inland
_COVARIATE_PRIOR_SIGMA = (
    0.5  # of the transformed value, for one standard deviation of the covariate
)
_EXTRAPOLATION_SPREADS = 2.0
_MOST_UNITS = 40
_UNIT_PRIORS = tuple((0.0, sigma) for sigma in (0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7, 1.0))


class Regressor(NamedTuple):
    """A term's values at some places. `doubt` is their variance, where they are not known.

    Columns that come from one `source`, such as a covariate, err together.
    """

    term: Term
    values: Array
    doubt: Array | float = 0.0
    source: str = ""

    def weighted(self, weight: Array | float, term: Term | None = None) -> "Regressor":
        doubt = self.doubt * weight**2 if np.any(self.doubt) else 0.0
        return Regressor(term or self.term, self.values * weight, doubt, self.source)


class TrendPart(Protocol):
    # The prior on how far the part must differ before two places say little of each other.
    likeness_length: ClassVar[float]

    def columns(self, places: Places) -> list[Regressor]: ...


def stack(columns: Sequence[Regressor]) -> Array:
    """Give the design matrix: one column a term, and each column together in memory."""
    return np.moveaxis(np.stack([column.values for column in columns]), 0, -1)


def doubt_variance(columns: Sequence[Regressor], coefficients: Array) -> Array:
    """The trend's variance from uncertain slopes and covariates.

    It is the sum over sources of (Σ coefficient · √doubt)².
    """
    errors: dict[str, Array] = {}
    for column, coefficient in zip(columns, coefficients, strict=True):
        if np.any(column.doubt):
            source = column.source or column.term.name
            errors[source] = errors.get(source, 0.0) + coefficient * np.sqrt(column.doubt)
    return sum((error**2 for error in errors.values()), np.zeros(columns[0].values.shape))


def likeness(parts: Sequence[TrendPart], places: Places) -> Array:
    """The features by which ground is alike: the terrain's ln Vs30, and numeric covariates."""
    values = []
    for part in parts:
        if not part.likeness_length:
            continue
        feature = part.columns(places)[0].values
        if isinstance(part, TerrainTerm) and places.lowland is not None:
            feature = feature - _LOWLAND_UNLIKENESS * places.lowland
        values.append(feature)
    return np.stack(values, axis=-1) if values else np.empty((*places.lon.shape, 0))


def likeness_lengths(parts: Sequence[TrendPart]) -> tuple[float, ...]:
    return tuple(part.likeness_length for part in parts if part.likeness_length)


def level(places: Places, term: Term) -> Regressor:
    """Give a term that is the same everywhere."""
    return Regressor(term, np.ones(places.lon.shape))


@dataclass(frozen=True)
class TerrainTerm:
    likeness_length: ClassVar[float] = 0.5
    term: Term
    ln_fill: float

    @classmethod
    def fit(cls, stations: Places, term: Term) -> "TerrainTerm":
        known = stations.ln_terrain[~np.isnan(stations.ln_terrain)]
        return cls(term, float(known.mean()) if len(known) else LN_TYPICAL_VS30)

    def columns(self, places: Places) -> list[Regressor]:
        missing = np.isnan(places.ln_terrain)
        values = np.where(missing, self.ln_fill, places.ln_terrain) - LN_TYPICAL_VS30
        return [Regressor(self.term, values, missing * _TERRAIN_LN_SPREAD**2)]


@dataclass(frozen=True)
class CovariateTerm:
    """A covariate, standardised over the stations."""

    likeness_length: ClassVar[float] = 1.6
    name: str
    centre: float
    spread: float
    limits: tuple[float, float]

    def columns(self, places: Places) -> list[Regressor]:
        standard = (places.covariates[self.name] - self.centre) / self.spread
        # Do not extrapolate: clip the value, and add (excess)², at most 4, to its variance.
        held = np.clip(standard, *self.limits)
        doubt = np.where(np.isnan(standard), 1.0, np.minimum((standard - held) ** 2, 4.0))
        term = Term(f"{self.name} (per {self.spread:.3g})", 0.0, _COVARIATE_PRIOR_SIGMA)
        return [Regressor(term, np.nan_to_num(held), doubt, self.name)]

    def where_unknown(self, places: Places) -> list[Places]:
        """The places with each gap filled by mean - spread, then by mean + spread, if any is."""
        values = places.covariates[self.name]
        unknown = np.isnan(values)
        if not (unknown if places.wanted is None else unknown & places.wanted).any():
            return []
        ends = (np.where(unknown, self.centre + side * self.spread, values) for side in (-1, 1))
        return [replace(places, covariates={**places.covariates, self.name: end}) for end in ends]


@dataclass(frozen=True)
class UnitsTerm:
    """An offset for each unit, such as of geology. They share a prior about zero, so a unit with
    few stations shrinks toward the common trend, and one with none keeps the units' spread."""

    likeness_length: ClassVar[float] = 0.0
    name: str
    units: tuple[str, ...]

    def columns(self, places: Places) -> list[Regressor]:
        labels = places.covariates[self.name]
        index = pd.Index(self.units).get_indexer(labels.ravel()).reshape(labels.shape)
        named = [*enumerate(self.units), (-1, "any other unit")]
        return [
            Regressor(
                Term(f"{self.name}: {unit or 'no unit'}", 0.0, 0.3, self.name, _UNIT_PRIORS),
                1.0 * (index == number),
            )
            for number, unit in named
        ]


def covariate_terms(stations: Places) -> list[TrendPart]:
    terms: list[TrendPart] = []
    for name, values in stations.covariates.items():
        if values.dtype == object:
            units = [unit for unit, _ in Counter(values).most_common()]
            if len(units) > _MOST_UNITS:
                warn(
                    f"{name} has {len(units)} units at the stations. The rarest, beyond "
                    f"{_MOST_UNITS}, count as one."
                )
            terms.append(UnitsTerm(name, tuple(sorted(units[:_MOST_UNITS]))))
            continue
        known = values[~np.isnan(values)]
        if len(known) < 3 or np.ptp(known) == 0:
            warn(f"The covariate {name} does not vary over three stations, so it is left out.")
            continue
        centre, spread = float(known.mean()), float(known.std())
        low, high = (known.min() - centre) / spread, (known.max() - centre) / spread
        limits = (low - _EXTRAPOLATION_SPREADS, high + _EXTRAPOLATION_SPREADS)
        terms.append(CovariateTerm(name, centre, spread, limits))
    return terms
