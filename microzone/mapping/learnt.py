"""Where a model gets its covariance: from its own stations, or from the whole survey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from microzone.mapping.covariance import NestedCovariance
from microzone.mapping.likelihood import fit_covariance
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.sample import Sample, Term

Learn = Callable[[Sample, Sequence[Term], CovariancePrior], NestedCovariance]


@dataclass(frozen=True)
class Covariances:
    """The covariances that a survey's models have learnt, each under its name.

    If they are `held`, a model of fewer stations takes its covariance from here, and fits all else.
    """

    learnt: dict[str, NestedCovariance] = field(default_factory=dict)
    held: bool = False

    def of(self, name: str) -> Learn:
        """Give the way in which one model gets its covariance."""
        return partial(self._learn, name)

    def _learn(
        self, name: str, sample: Sample, terms: Sequence[Term], prior: CovariancePrior
    ) -> NestedCovariance:
        if not self.held:
            self.learnt[name] = fit_covariance(sample, terms, prior)
            return self.learnt[name]
        known = self.learnt.get(name)
        if known and len(known.lengths) == len(prior.lengths):  # a fold may lose a covariate
            return known
        return fit_covariance(sample, terms, prior)
