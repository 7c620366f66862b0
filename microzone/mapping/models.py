"""The model of one transformed quantity: trend, correlated field, nugget and station errors."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from microzone.mapping.bounds import Rows, with_lower_bounds
from microzone.mapping.chosen import ChosenStations
from microzone.mapping.covariance import NestedCovariance
from microzone.mapping.kriging import Field, Kriged, System
from microzone.mapping.learnt import Learn
from microzone.mapping.likelihood import choose_priors
from microzone.mapping.places import Places
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.sample import Sample, Term, prior_mean
from microzone.mapping.trend import (
    LOWLAND,
    TERRAIN,
    CovariateTerm,
    Regressor,
    TerrainTerm,
    TrendPart,
    covariate_terms,
    doubt_variance,
    level,
    likeness,
    likeness_lengths,
    stack,
)
from microzone.numeric import Array
from microzone.site.quantities import Prior


class LayerModel(Protocol):
    def krige(self, places: Places) -> Kriged: ...

    def describe(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Evidence:
    """Observations of one quantity or of several, with their errors, on the transform's scale."""

    places: Places
    value: Array
    sigma: Array
    calibrating: Rows
    is_bound: Rows  # the ground's value is this or more
    rows: NDArray[np.intp]  # where each was among those offered

    @classmethod
    def among(
        cls, places: Places, value: Array, sigma: Array, calibrating: Rows, is_bound: Any = False
    ) -> "Evidence":
        """Keep the places whose value is known."""
        is_bound, rows = np.broadcast_to(is_bound, value.shape), np.arange(len(value))
        offered = cls(places, value, np.nan_to_num(sigma), calibrating, is_bound, rows)
        return offered.take(~np.isnan(value))

    def take(self, kept: Rows | NDArray[np.intp]) -> "Evidence":
        places, *columns = vars(self).values()
        return Evidence(places.take(kept), *(column[kept] for column in columns))

    @property
    def firm(self) -> Rows:
        """Those that calibrate, and are no lower bounds. Only they teach a covariance."""
        return self.calibrating & ~self.is_bound

    def __len__(self) -> int:
        return len(self.value)


def fit_sample(
    evidence: Evidence,
    columns: list[Regressor],
    parts: Sequence[TrendPart],
    prior: CovariancePrior,
    learn: Learn,
    levels: NDArray[np.intp] | None = None,
    fits: NDArray[np.bool_] | None = None,
) -> tuple[Sample, list[Term], NestedCovariance]:
    """The observations, the priors that they choose for the trend, and their covariance."""
    terms = [column.term for column in columns]
    fits = evidence.firm if fits is None else fits
    sample = Sample(
        evidence.places.xyz_km,
        evidence.value,
        evidence.sigma**2 + doubt_variance(columns, prior_mean(terms)),
        stack(columns),
        np.zeros(len(evidence), np.intp) if levels is None else levels,
        likeness(parts, evidence.places),
    )
    covariance = learn(sample.take(fits), terms, prior)
    if any(term.rivals for term in terms) and fits.any():
        terms, coefficients = choose_priors(sample.take(fits), terms, covariance)
        doubt = doubt_variance(columns, coefficients)
        sample = replace(sample, error_variance=evidence.sigma**2 + doubt)
        covariance = learn(sample.take(fits), terms, prior)
    return sample, terms, covariance


@dataclass(frozen=True)
class TrendModel:
    """A field, its trend's columns at any places, and any stations that do not calibrate it."""

    field: Field
    columns: Callable[[Places], list[Regressor]]
    parts: Sequence[TrendPart] = ()
    chosen: ChosenStations | None = None
    shared_variance: float = 0.0  # an error that all stations have in common
    supported_by: str = ""  # a kind of evidence whose share the support may not pass
    describe_more: Callable[[dict[str, Any]], dict[str, Any]] = dict
    mean_only: bool = False  # nothing reads its variance, so a grid need not find it

    @property
    def observations(self) -> Sample:
        return self.field.sample.joined(self.chosen.sample) if self.chosen else self.field.sample

    def krige(self, places: Places) -> Kriged:
        # The field follows a covariate too, so an unknown one is tried at both of its likely ends.
        for part in self.parts:
            if isinstance(part, CovariateTerm) and (ends := part.where_unknown(places)):
                return self.krige(ends[0]).or_else(self.krige(ends[1]))
        columns, features = self.columns(places), likeness(self.parts, places)
        design = stack(columns)
        kriged = self.field.predict(places.xyz_km, design, features, places.wanted, self.mean_only)
        if self.chosen:
            kriged = self.chosen.corrected(kriged, places.xyz_km, features, places.wanted)
        doubt = doubt_variance(columns, self.field.coefficients)
        kriged = kriged._replace(variance=kriged.variance + doubt + self.shared_variance)
        if self.supported_by:
            share = np.maximum(kriged.shares.get(self.supported_by, 0.0), 0)
            kriged = kriged.with_support(np.minimum(kriged.support, share))
        return kriged

    def describe(self) -> dict[str, Any]:
        field = self.field
        sigmas = np.sqrt(np.diag(field.coefficient_covariance))

        def count(sample: Sample) -> int:
            return int(np.sum((sample.level > 0) == (field.level > 0)))

        description = {
            "method": "reml",
            "stations": count(self.observations),
            "calibrating_stations": count(field.sample),
            "trend": {
                term.name: {"coefficient": float(coefficient), "sigma": float(sigma)}
                for term, coefficient, sigma in zip(
                    field.terms, field.coefficients, sigmas, strict=True
                )
            },
            "covariance": asdict(field.covariance),
            "likeness_lengths": list(field.lengths),
        }
        return self.describe_more(description)


@dataclass(frozen=True)
class Capped:
    """A `model` whose median never passes that of the `ceiling`."""

    model: LayerModel
    ceiling: LayerModel

    def krige(self, places: Places) -> Kriged:
        kriged = self.model.krige(places)
        return kriged._replace(mean=np.minimum(kriged.mean, self.ceiling.krige(places).mean))

    def describe(self) -> dict[str, Any]:
        return self.model.describe()


def fit_model(
    evidence: Evidence,
    columns: Callable[[Places], list[Regressor]],
    parts: Sequence[TrendPart],
    prior_sigma: float,
    learn: Learn,
) -> TrendModel:
    """The model of one quantity alone."""
    prior = CovariancePrior.single(prior_sigma, likeness_lengths(parts))
    sample, terms, covariance = fit_sample(evidence, columns(evidence.places), parts, prior, learn)
    if evidence.is_bound.any():
        firm = sample.take(evidence.firm)
        others = Field(System(firm, covariance), firm, terms)
        sample = with_lower_bounds(sample, others, evidence.is_bound, beyond=True)
    regional, chosen = sample.take(evidence.calibrating), sample.take(~evidence.calibrating)
    field = Field(System(regional, covariance), regional, terms)
    return TrendModel(field, columns, parts, ChosenStations(field, chosen, {}) if chosen else None)


def fit_plain(prior: Prior, evidence: Evidence, use_terrain: bool, learn: Learn) -> TrendModel:
    """Fit a quantity whose trend is learnt from its own stations alone."""
    parts = covariate_terms(evidence.places)
    if use_terrain:
        parts.append(TerrainTerm.fit(evidence.places, Term(TERRAIN, *prior.terrain)))

    def columns(places: Places) -> list[Regressor]:
        trend = [level(places, Term("level", *prior.level))]
        trend += [column for part in parts for column in part.columns(places)]
        if not (prior.lowland and use_terrain):
            return trend
        lowland = 0.0 if places.lowland is None else places.lowland
        own = level(places, Term(LOWLAND, *prior.lowland)).weighted(lowland)
        return [own, *(column.weighted(1 - lowland) for column in trend)]

    return fit_model(evidence, columns, parts, prior.sigma, learn)
