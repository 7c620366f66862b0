"""Frequency and Vs30 as one model, in which each kind of evidence sees a part of the ground.

    ln f             = its trend + u
    ln inferred Vs30 = its trend + c·u + s          (SPT, a class, a zonation, an H/V inversion)
    ln measured Vs30 = its trend + c·u + s + w

u, s and w are independent fields. Peaks can remove only u and inferred values only u and s,
however dense they are: w is the error that they share.

A peak near or below the relation's limit gives Vs30 an interval, and no value: see `bounds`.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.mapping.bounds import Rows, most_probable, with_lower_bounds
from microzone.mapping.chosen import ChosenStations
from microzone.mapping.covariance import NestedCovariance
from microzone.mapping.kriging import Field, System
from microzone.mapping.learnt import Covariances
from microzone.mapping.models import Capped, Evidence, LayerModel, TrendModel, fit_sample
from microzone.mapping.places import Places
from microzone.mapping.priors import SHARES, CovariancePrior
from microzone.mapping.sample import Sample, Term
from microzone.mapping.trend import (
    LN_TYPICAL_VS30,
    LOWLAND,
    TERRAIN,
    Regressor,
    TerrainTerm,
    TrendPart,
    covariate_terms,
    level,
    likeness_lengths,
    stack,
)
from microzone.numeric import Array
from microzone.site.relations import IRAN_LN_FPEAK_MEAN, PeakRelation
from microzone.site.terrain_prior import LN_LOWLAND_VS30, LOWLAND_LEVEL_SIGMA

PEAK, INFERRED, MEASURED = range(3)
_OF_FREQUENCY = "frequency: "

_FREQUENCY_LN_SIGMA = 0.87  # with the level's 0.35, about the spread of peaks across Iran
_SHARED_LN_SIGMA = 0.3  # of w, unless inferred values state more
_SHARED_WEIGHT = 8  # that default counts as this many of them
_BROAD_SHARES = (0.2, 0.2, 0.5, 0.1)  # u and w are mostly regional
_BIAS_LN_SIGMA = 0.08  # of the whole map's level, from one level of evidence to the next
_LEAST_LN_SIGMA = 0.1
# With no relation: the middle of the published ones.
_ANY_EXPONENT, _ANY_LN_SIGMA = 0.3, 0.4
# How far c may go from that, from a default relation's exponent, and from a named one's.
_ANY_FREEDOM, _DEFAULT_FREEDOM, _NAMED_FREEDOM = 0.5, 0.25, 1e-3
_OWN_COVARIATE_SIGMA = 0.2  # on Vs30, beyond what a covariate does through the frequency
_LEAST_TRUST = 1e-6
_LOWLAND_LEVEL = Term(LOWLAND, LN_LOWLAND_VS30, LOWLAND_LEVEL_SIGMA)


@dataclass(frozen=True)
class _Fit:
    """The observations, the priors that they chose for the trend, and their covariance."""

    sample: Sample
    terms: dict[str, Term]
    covariance: NestedCovariance
    firm: Rows  # those that calibrate, and are no lower bounds
    leading: int  # every system of this fit starts with so many of the first observations

    @cached_property
    def _leading_system(self) -> System:
        return System(self.sample.take(slice(self.leading)), self.covariance)

    def field(
        self,
        terms: list[Term],
        sample: Sample,
        rows: Rows,
        level: int = MEASURED,
        kinds: dict[str, Array] | None = None,
    ) -> Field:
        """Krige some rows of `sample`, which is this fit's with another trend or other values."""
        own, system = sample.take(rows), self._leading_system
        if len(own) > self.leading:
            system = System(own, self.covariance, system)
        marks = {kind: weights[rows] for kind, weights in (kinds or {}).items()}
        return Field(system, own, terms, level, marks)


@dataclass(frozen=True)
class JointModel:
    """`levels` and `kinds` describe the rows of `evidence`.

    The exponent c starts from the relation's, and is held to it if the relation is `named`.
    """

    evidence: Evidence
    levels: NDArray[np.intp]
    kinds: NDArray[np.str_]
    use_terrain: bool
    relation: PeakRelation | None
    named: bool
    frequency_level_sigma: float
    covariances: Covariances

    def in_order(self) -> "JointModel":
        """Put first the observations that every system holds, so that they are factored once."""
        order = np.argsort(~self._in_every_system, kind="stable")
        levels, kinds = self.levels[order], self.kinds[order]
        return replace(self, evidence=self.evidence.take(order), levels=levels, kinds=kinds)

    @cached_property
    def frequency(self) -> TrendModel:
        rows = self._fit_of_all.firm | (self.levels == PEAK)
        model = self._model(PEAK, self._fit_of_all, rows)
        return replace(model, supported_by="peak", describe_more=_frequency_terms)

    @cached_property
    def vs30(self) -> LayerModel:
        everything, above_limit = np.ones(len(self.evidence), bool), self._trust > 0
        model = self._model(MEASURED, self._fit_of_trusted, everything)
        model = replace(model, describe_more=self._peak_terms)
        if above_limit.all():
            return model
        # A peak that lowers u beside a hole makes s and w rise to meet it, and they reach further.
        ceiling = self._model(MEASURED, self._fit_of_trusted, above_limit)
        return Capped(model, replace(ceiling, mean_only=True))

    def _peak_terms(self, description: dict[str, Any]) -> dict[str, Any]:
        """With the prior sigma of c, and the ln Vs30 that Iran's typical peak starts from."""
        exponent, prior = self._fit_of_trusted.covariance.exponent, self._prior
        terms = {"ln peak frequency": (exponent, exponent * prior.exponent_ln_sigma)}
        if self.relation:
            ln_vs30 = float(self.relation.ln_vs30(IRAN_LN_FPEAK_MEAN))
            terms["level near peaks"] = ln_vs30, _BIAS_LN_SIGMA * 2**0.5
            if terrain := description["trend"].get(TERRAIN):
                terms[f"{TERRAIN} near peaks"] = terrain["coefficient"] - 1, terrain["sigma"]
        trend = {name: {"coefficient": c, "sigma": sigma} for name, (c, sigma) in terms.items()}
        frequency = self.frequency.describe()
        return description | {"trend": description["trend"] | trend, "peak_frequency": frequency}

    @cached_property
    def _parts(self) -> list[TrendPart]:
        places = self.evidence.places
        terrain = [TerrainTerm.fit(places, Term(TERRAIN, 1.0, 0.15))] if self.use_terrain else []
        return [*terrain, *covariate_terms(places)]

    @cached_property
    def _prior(self) -> CovariancePrior:
        stated = np.maximum(self.evidence.sigma[self.levels == INFERRED], _SHARED_LN_SIGMA)
        shared = np.mean([*stated**2, *[_SHARED_LN_SIGMA**2] * _SHARED_WEIGHT])
        exponent, ln_sigma, freedom = _ANY_EXPONENT, _ANY_LN_SIGMA, _ANY_FREEDOM
        if self.relation:
            exponent, ln_sigma = self.relation.exponent, self.relation.ln_sigma
            freedom = _NAMED_FREEDOM if self.named else _DEFAULT_FREEDOM
        # What peaks leave unknown is the relation's scatter: s + w + the biases.
        rest = max(ln_sigma**2 - shared - 2 * _BIAS_LN_SIGMA**2, _LEAST_LN_SIGMA**2)
        totals = np.array([[_FREQUENCY_LN_SIGMA**2], [rest], [shared]])
        return CovariancePrior(
            totals * np.array([_BROAD_SHARES, SHARES, _BROAD_SHARES]),
            likeness_lengths(self._parts),
            exponent,
            freedom,
        )

    @cached_property
    def _trust(self) -> Array:
        """How far each observation may raise Vs30."""
        if self.relation is None:
            return np.ones(len(self.evidence))
        return np.where(self.levels == PEAK, self.relation.trust(self.evidence.value), 1.0)

    @property
    def _in_every_system(self) -> Rows:
        return self.evidence.firm & (self._trust == 1)

    @cached_property
    def _fit_of_all(self) -> _Fit:
        return self._fit("all peaks", np.ones(len(self.evidence)))

    @cached_property
    def _fit_of_trusted(self) -> _Fit:
        """The relation does not hold for low peaks, so they teach Vs30 no covariance."""
        if np.all(self._trust == 1):
            return self._fit_of_all
        return self._fit("trusted peaks", self._trust)

    def _fit(self, name: str, trust: Array) -> _Fit:
        """Fit the covariance. Meanwhile a peak errs by its slack, and fades out with its trust."""
        # An inferred value's sigma is mostly w, which the model already has.
        stated, shared = self.evidence.sigma, self._prior.sills[MEASURED].sum()
        own = np.maximum(stated**2 - shared, stated**2 / 4)
        errors = np.where(self.levels == INFERRED, own, stated**2)
        fading = ((1 - trust) ** 2 / self._prior.exponent) ** 2 / np.maximum(trust, _LEAST_TRUST)
        evidence = replace(self.evidence, sigma=np.sqrt(errors + fading))
        columns = self._columns(evidence.places, self.levels, self._prior.exponent)
        learn, fits = self.covariances.of(name), evidence.firm & (trust > 0)
        sample, terms, covariance = fit_sample(
            evidence, columns, self._parts, self._prior, learn, self.levels, fits
        )
        sample = replace(sample, error_variance=sample.error_variance - fading)
        by_name = {term.name: term for term in terms}
        leading = int(np.cumprod(self._in_every_system).sum())
        return _Fit(sample, by_name, covariance, evidence.firm, leading)

    def _model(self, target: int, fit: _Fit, rows: Rows) -> TrendModel:
        """The model of one level, from some of the observations."""
        exponent, peaks = fit.covariance.exponent, self.levels == PEAK
        by_relation = target != PEAK and self.relation is not None
        columns = partial(self._columns, exponent=exponent, by_relation=by_relation)
        at_stations = columns(self.evidence.places, self.levels)
        terms = [fit.terms[column.term.name] for column in at_stations]
        sample = replace(fit.sample, design=stack(at_stations))
        # A peak's weight is per unit of ln f, which is c units of ln Vs30.
        weights = np.where(peaks & (target != PEAK), 1 / exponent, 1.0)
        firm = rows & fit.firm
        if by_relation:
            sample = self._as_departures(sample, exponent)
        if by_relation and self.relation and np.any(self._trust[rows] < 1):
            slack = np.where(peaks, self.relation.ln_slack(self.evidence.value) / exponent, 0)
            lower, upper = sample.value - slack, sample.value
            values = most_probable(sample, lower, upper, firm, partial(fit.field, terms))
            weights[(lower < values) & (values < upper)] = 0  # these have no share in the estimate
            sample = replace(sample, value=values)
        if np.any(self.evidence.is_bound & rows):
            sample = with_lower_bounds(
                sample, fit.field(terms, sample, firm), self.evidence.is_bound
            )

        kinds = {str(kind): weights * (self.kinds == kind) for kind in np.unique(self.kinds)}
        field = fit.field(terms, sample, rows & self.evidence.calibrating, target, kinds)
        model = TrendModel(field, partial(columns, levels=target), self._parts)
        if (chosen := rows & ~self.evidence.calibrating).any():
            marks = {kind: own[chosen] for kind, own in kinds.items()}
            return replace(model, chosen=ChosenStations(field, sample.take(chosen), marks))
        return model

    def _as_departures(self, sample: Sample, exponent: float) -> Sample:
        """Each peak as (its ln Vs30 by the relation - the terrain's) / c."""
        assert self.relation
        ln_vs30 = self.relation.ln_vs30(IRAN_LN_FPEAK_MEAN)
        ln_vs30 = ln_vs30 + exponent * (sample.value - IRAN_LN_FPEAK_MEAN)
        if self.use_terrain:
            places = self.evidence.places
            terrain, lowland = self._parts[0].columns(places)[0].values, self._lowland(places)
            ln_vs30 = ln_vs30 - (1 - lowland) * terrain - lowland * LN_LOWLAND_VS30
        values = np.where(self.levels == PEAK, ln_vs30 / exponent, sample.value)
        return replace(sample, value=values)

    def _lowland(self, places: Places) -> Array | float:
        return places.lowland if self.use_terrain and places.lowland is not None else 0.0

    def _columns(
        self,
        places: Places,
        levels: NDArray[np.intp] | int,
        exponent: float,
        by_relation: bool = False,
    ) -> list[Regressor]:
        """The trend. `by_relation`, peaks have none of their own: see `_as_departures`."""
        of_vs30 = 1.0 * (np.asarray(levels) != PEAK)
        of_peak = 1 - of_vs30
        ones = level(places, Term("level", LN_TYPICAL_VS30, 0.2 if self.use_terrain else 0.5))
        lowland = self._lowland(places)
        inland = ones.weighted(1 - lowland)
        columns = [
            inland.weighted(of_vs30 + by_relation * of_peak / exponent),
            inland.weighted(of_vs30, Term("level beyond peaks", 0.0, _BIAS_LN_SIGMA)),
            inland.weighted(
                1.0 * (levels == MEASURED), Term("level beyond inferred", 0.0, _BIAS_LN_SIGMA)
            ),
        ]
        if np.ndim(lowland):
            # Peaks do not teach this level, or one of them would lift every coast on the map.
            columns.append(ones.weighted(lowland * of_vs30, _LOWLAND_LEVEL))
        frequency = []
        if not by_relation:
            term = Term(f"{_OF_FREQUENCY}level", IRAN_LN_FPEAK_MEAN, self.frequency_level_sigma)
            frequency.append(ones.weighted(of_peak, term))
        for part in self._parts:
            for column in part.columns(places):
                term = column.term
                twin = term._replace(
                    name=_OF_FREQUENCY + term.name, group=_OF_FREQUENCY + term.group
                )
                if isinstance(part, TerrainTerm):
                    columns.append(column.weighted((1 - lowland) * of_vs30))
                    if not by_relation:
                        frequency.append(column.weighted(of_peak, twin._replace(prior_sigma=0.5)))
                else:
                    own = term._replace(prior_sigma=_OWN_COVARIATE_SIGMA)
                    columns.append(column.weighted(of_vs30, own))
                    frequency.append(column.weighted(of_peak + exponent * of_vs30, twin))
        return columns + frequency


def _frequency_terms(description: dict[str, Any]) -> dict[str, Any]:
    terms = description["trend"].items()
    own = {k.removeprefix(_OF_FREQUENCY): term for k, term in terms if k.startswith(_OF_FREQUENCY)}
    return description | {"trend": own}
