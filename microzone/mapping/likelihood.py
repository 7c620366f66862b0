"""Covariance parameters by restricted maximum likelihood, under priors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from microzone.mapping.algebra import invert_in_place, threads_for
from microzone.mapping.covariance import NestedCovariance, correlations
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.sample import Sample, Term, prior_mean, prior_precision
from microzone.numeric import Array

EXACT_FIT_STATIONS = 1000
_BLOCK_STATIONS = 500
_MOST_STEPS = 40
_LONGEST_STEP = 1.5  # in the logarithm of any parameter
_SETTLED = 0.01  # the gain in ln(posterior) that a further step promises


def fit_covariance(
    sample: Sample, terms: Sequence[Term], prior: CovariancePrior
) -> NestedCovariance:
    """The most probable covariance, with the trend integrated out.

    Newton steps use the average information (Gilmour, Thompson & Cullis 1995). Above
    `EXACT_FIT_STATIONS`, the likelihood is a product over compact blocks of observations.
    """
    at = prior.mode
    if not len(sample):
        return prior.covariance(at)
    likelihood = _Likelihood([sample.take(rows) for rows in _blocks(sample.xyz_km)], terms)

    def posterior(at: Array) -> tuple[float, Array, Array]:
        value, gradient, curvature = likelihood(prior.covariance(at))
        penalty, pull, stiffness = prior.penalty(at)
        return value + penalty, gradient + pull, curvature + stiffness

    with threads_for(EXACT_FIT_STATIONS):
        value, gradient, curvature = posterior(at)
        damping = 0.0
        for _ in range(_MOST_STEPS):
            step = -np.linalg.solve(curvature + damping * np.eye(len(at)), gradient)
            if -step @ gradient / 2 < _SETTLED:
                return prior.covariance(at + step)
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
            tried = posterior(at + step)
            if tried[0] < value:
                at, (value, gradient, curvature), damping = at + step, tried, damping / 3
            else:
                damping = max(4 * damping, 0.5)
    return prior.covariance(at)


def choose_priors(
    sample: Sample, terms: Sequence[Term], covariance: NestedCovariance
) -> tuple[list[Term], Array]:
    """For each group of terms, take the prior of highest marginal likelihood; fit the trend."""
    information, score = np.zeros((len(terms), len(terms))), np.zeros(len(terms))
    with threads_for(EXACT_FIT_STATIONS):
        for block in map(sample.take, _blocks(sample.xyz_km)):
            weights = invert_in_place(covariance.matrix(block))[0] @ block.design
            information += block.design.T @ weights
            score += weights.T @ block.value

    def fitted(candidate: Sequence[Term]) -> tuple[float, Array]:
        """Twice the negative log marginal likelihood, to a constant, and the coefficients."""
        mean, precision = prior_mean(candidate), prior_precision(candidate)
        pull = score + precision @ mean
        coefficients = np.linalg.solve(information + precision, pull)
        spread = np.linalg.slogdet(information + precision)[1] - np.linalg.slogdet(precision)[1]
        return float(spread + mean @ precision @ mean - pull @ coefficients), coefficients

    chosen = list(terms)
    for group, rivals in {term.group: term.rivals for term in terms if term.rivals}.items():
        candidates = [
            [
                t._replace(prior_mean=mean, prior_sigma=sigma) if t.group == group else t
                for t in chosen
            ]
            for mean, sigma in rivals
        ]
        chosen = min(candidates, key=lambda candidate: fitted(candidate)[0])
    return chosen, fitted(chosen)[1]


def _blocks(xyz_km: Array) -> list[NDArray[np.intp]]:
    """Compact blocks for the short range, and one spread over the survey for the long."""
    rows = np.arange(len(xyz_km))
    if len(rows) <= EXACT_FIT_STATIONS:
        return [rows]
    rows = np.random.default_rng(0).permutation(rows)
    blocks, pending = [rows[:_BLOCK_STATIONS]], [rows[_BLOCK_STATIONS:]]
    while pending:
        rows = pending.pop()
        if len(rows) <= _BLOCK_STATIONS:
            blocks.append(rows)
        else:
            widest = np.ptp(xyz_km[rows], axis=0).argmax()
            pending += np.array_split(rows[np.argsort(xyz_km[rows, widest])], 2)
    return blocks


class _Likelihood:
    """The negative restricted log-likelihood of blocks that share one trend.

    With P the restricted precision, α = P·y and K' the derivative of K by a parameter's logarithm,
    its gradient is ½·tr((P - ααᵀ)·K'), and the average information ½·(K'α)ᵀ·P·(K'α).
    """

    def __init__(self, blocks: Sequence[Sample], terms: Sequence[Term]) -> None:
        self._blocks = blocks
        self._distances = [cdist(block.xyz_km, block.xyz_km) for block in blocks]
        self._residuals = [block.value - block.design @ prior_mean(terms) for block in blocks]
        self._prior_precision = prior_precision(terms)

    def __call__(self, covariance: NestedCovariance) -> tuple[float, Array, Array]:
        value = 0.0
        information = self._prior_precision.copy()
        score = np.zeros(len(information))
        solved = []
        for block, distance, residual in zip(
            self._blocks, self._distances, self._residuals, strict=True
        ):
            parts = correlations(distance, covariance.ranges_km)
            if covariance.lengths:
                similarity = covariance.similarity(block.features, block.features)
                parts = [np.multiply(part, similarity, out=part) for part in parts]
            matrix = _weighted_sum(parts, covariance.sills_between(block, block))
            matrix.flat[:: len(block) + 1] += covariance.noise(block)
            inverse, log_determinant = invert_in_place(matrix)
            design_weights, weights = inverse @ block.design, inverse @ residual
            information += block.design.T @ design_weights
            score += block.design.T @ weights
            value += log_determinant + float(residual @ weights)
            solved.append((block, distance, parts, inverse, design_weights, weights))

        trend_root = np.linalg.cholesky(np.linalg.inv(information))
        shift = trend_root @ (trend_root.T @ score)
        value += np.linalg.slogdet(information)[1] - score @ shift

        gradients, curvatures, through_trend = [], [], []
        for block, distance, parts, inverse, design_weights, weights in solved:
            alpha, by_trend = weights - design_weights @ shift, design_weights @ trend_root
            low_rank = np.column_stack([by_trend, alpha])
            misfit = -low_rank @ low_rank.T.copy()
            misfit += inverse
            traces, moved = _derivatives(covariance, block, distance, parts, misfit, alpha)
            gradients.append(traces)
            curvatures.append(moved.T @ (inverse @ moved))
            through_trend.append(by_trend.T @ moved)
        absorbed = np.sum(through_trend, axis=0)
        curvature = np.sum(curvatures, axis=0) - absorbed.T @ absorbed
        return float(value) / 2, np.sum(gradients, axis=0) / 2, curvature / 2


def _weighted_sum(parts: list[Array], sills: Array) -> Array:
    total = parts[0] * sills[0]
    for part, sill in zip(parts[1:], sills[1:], strict=True):
        total += part * sill
    return total


def _derivatives(
    covariance: NestedCovariance,
    block: Sample,
    distance: Array,
    parts: list[Array],
    misfit: Array,
    alpha: Array,
) -> tuple[Array, Array]:
    """tr(misfit·K') and K'α for each parameter, in the order of `CovariancePrior.mode`."""
    levels = len(covariance.sills)
    members = np.eye(levels)[block.level]
    present = members.max(axis=0)

    def summed(matrix: Array) -> tuple[Array, Array]:
        """Σ misfit·matrix by pair of levels, and matrix·α by the level of the column."""
        if np.count_nonzero(present) == 1:
            sums = np.diag(present) * np.vdot(misfit, matrix)
        else:
            sums = members.T @ ((misfit * matrix) @ members)
        return sums, matrix @ (members * alpha[:, None])

    def along(sums: tuple[Array, Array], sills: Array) -> Array:
        return np.append(np.vdot(sums[0], sills), (sums[1] * sills[block.level]).sum(axis=1))

    by_part = [
        *map(summed, parts),
        (np.diag(np.diagonal(misfit) @ members), members * alpha[:, None]),
    ]
    loading, found = covariance.loading, []
    for field, sills in enumerate(covariance.sills):
        seen = np.outer(loading[:, field], loading[:, field])
        found += [along(sums, sill * seen) for sums, sill in zip(by_part, sills, strict=True)]
    for k, range_km in enumerate(covariance.ranges_km):
        found.append(along(summed(parts[k] * distance), covariance.between[k] / range_km))
    if covariance.lengths:
        fields = _weighted_sum(parts, covariance.sills_between(block, block))
        for feature, length in zip(block.features.T, covariance.lengths, strict=True):
            apart = np.subtract.outer(feature, feature) ** 2
            found.append(along(summed(fields * apart), np.full((levels, levels), length**-2)))
    scaled = np.outer(loading[:, 0] * (np.arange(levels) > 0), loading[:, 0])
    by_exponent = zip(by_part, covariance.sills[0], strict=True)
    found.append(np.sum([along(sums, s * (scaled + scaled.T)) for sums, s in by_exponent], axis=0))
    stacked = np.array(found)
    return stacked[:, 0], stacked[:, 1:].T
