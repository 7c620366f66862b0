"""Observations that only bound the ground: low H/V peaks, and blow counts in refusal."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx

from microzone.mapping.kriging import Field
from microzone.mapping.sample import Sample
from microzone.numeric import Array

Rows = NDArray[np.bool_]

_SLACK = 3.0  # a lower bound under the map gains this many times the gap as error
_MOST_ROUNDS = 30


def most_probable(
    sample: Sample,
    lower: Array,
    upper: Array,
    rows: Rows,
    field_of: Callable[[Sample, Rows], Field],
) -> Array:
    """The likeliest values, where each observation only says that it lies between two ends.

    `field_of` kriges some rows of a sample, and only `rows` inform the others. An interval counts
    only where the ground presses on one of its ends. Those are found by an active set: take in
    the ends that the ground passes, and let go those that pull it outward, until none is left.
    """
    loose = rows & (lower < upper)
    at_upper, at_lower = np.zeros((2, len(sample)), bool)
    for _ in range(_MOST_ROUNDS):
        used = (rows & ~loose) | at_upper | at_lower
        ground, pulls = np.where(at_lower, lower, upper), np.zeros(len(sample))
        field = field_of(replace(sample, value=ground), used)
        ground[~used], pulls[used] = field.expected(sample.take(~used)), field.pulls
        next_upper = loose & np.where(at_upper, pulls < 0, ground > upper)
        next_lower = loose & np.where(at_lower, pulls > 0, ground < lower)
        if np.array_equal([next_upper, next_lower], [at_upper, at_lower]):
            break
        at_upper, at_lower = next_upper, next_lower
    return np.clip(ground, lower, upper)


def with_lower_bounds(sample: Sample, others: Field, lower: Rows, beyond: bool = False) -> Sample:
    """Count a bound as a value where the `others` put the map below it, and fade it elsewhere.

    With `beyond`, the value is what may be expected past the bound b, which suits a depth that a
    hole did not reach: μ + σ·φ(α) / (1 - Φ(α)), where α = (b - μ) / σ.
    """
    bounds, value = sample.take(lower), sample.value.copy()
    expected, gap = others.expected(bounds), np.zeros(len(sample))
    gap[lower] = np.maximum(expected - bounds.value, 0)
    value[lower] = np.maximum(expected, bounds.value)
    if beyond:
        sigma = np.sqrt(others.predict(bounds.xyz_km, bounds.design, bounds.features).variance)
        alpha = (bounds.value - expected) / sigma
        value[lower] = expected + sigma * np.sqrt(2 / np.pi) / erfcx(alpha / np.sqrt(2))
    errors = sample.error_variance + (_SLACK * gap) ** 2
    return replace(sample, value=value, error_variance=errors)
