"""One hole's rows to its soil: what holds at which depth."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.numeric import Array
from microzone.site.soil import NUMBERS, WORDS, Intervals, Soil, is_rock
from microzone.stations.boreholes.rows import Rows

_SAMPLE_REACH_M = 1.5  # beyond its ends, for a sample with no test beside it


def soil_between(rows: Rows, top_m: Array, bottom_m: Array) -> Soil:
    """Each row's values hold from its top to its bottom."""
    properties = {}
    for name in (*NUMBERS, *WORDS):
        if name in rows.columns and (known := pd.notna(rows.columns[name])).any():
            properties[name] = Intervals(top_m[known], bottom_m[known], rows.columns[name][known])
    return Soil(properties)


def with_whole_strata(rows: Rows) -> Rows:
    """A stratum that lacks its top or its base takes it from the stratum that it meets there.

    Rock whose top stays unknown is left out, since its depth would be a guess.
    """
    words = [rows.columns[name] for name in WORDS if name in rows.columns]
    if not (words and rows.columns.keys() >= {"top", "bottom"}):
        return rows
    top_m, bottom_m = rows.columns["top"].copy(), rows.columns["bottom"].copy()
    strata = np.flatnonzero(pd.notna(words).any(axis=0) & ~np.isnan(np.fmin(top_m, bottom_m)))
    if rows.given("top") is None or rows.given("bottom") is None:
        # The hole has one depth a row, unless a bad cell has cost the other.
        strata = strata[np.isin(rows.numbers[strata], [row for row, _ in rows.faults.left_out])]
    middles_m = (np.fmin(top_m, bottom_m) + np.fmax(top_m, bottom_m)) / 2
    strata = strata[np.argsort(middles_m[strata], kind="stable")]
    for upper, lower in pairwise(strata):
        if np.isnan(top_m[lower]) and bottom_m[upper] < bottom_m[lower]:
            top_m[lower] = bottom_m[upper]
        elif np.isnan(bottom_m[upper]) and top_m[lower] > top_m[upper]:
            bottom_m[upper] = top_m[lower]
    rows = replace(rows, columns={**rows.columns, "top": top_m, "bottom": bottom_m})
    topless = np.isin(np.arange(len(top_m)), strata) & np.isnan(top_m)
    return rows.without(topless & _are_rock(rows), "rock with no top") if topless.any() else rows


def _are_rock(rows: Rows) -> NDArray[np.bool_]:
    rock = np.zeros(len(rows.numbers), bool)
    for name in rows.columns.keys() & set(WORDS):
        rock |= [isinstance(text, str) and is_rock(text) for text in rows.columns[name]]
    return rock


def soil_of_samples(rows: Rows, top_m: Array, bottom_m: Array, with_tests: bool) -> Soil:
    """Each row's values hold halfway to its neighbours, as a test does.

    Laboratory samples alone may be far apart, so each reaches only `_SAMPLE_REACH_M`.
    """
    placed = np.flatnonzero(~np.isnan(top_m))
    order = placed[np.lexsort((bottom_m[placed], top_m[placed]))]
    rows, top_m, bottom_m = rows.only(order), top_m[order], bottom_m[order]
    if not len(order):
        return Soil()
    # Rows at one depth, such as two tests of one sample, share their range.
    starts = np.append(True, (np.diff(top_m) > 0) | (np.diff(bottom_m) > 0))
    tops_m, bottoms_m = top_m[starts], bottom_m[starts]
    between_m = (bottoms_m[:-1] + tops_m[1:]) / 2
    last_m = bottoms_m[-1] if with_tests or bottoms_m[-1] > tops_m[-1] else np.inf
    own = np.cumsum(starts) - 1
    upper_m = np.minimum(np.append(0, between_m)[own], top_m)
    lower_m = np.maximum(np.append(between_m, last_m)[own], bottom_m)
    if not with_tests:
        upper_m = np.maximum(upper_m, top_m - _SAMPLE_REACH_M)
        lower_m = np.minimum(lower_m, bottom_m + _SAMPLE_REACH_M)
        # A stratum of rock starts where it is said to.
        upper_m = np.where((bottom_m > top_m) & _are_rock(rows), top_m, upper_m)
    return soil_between(rows, upper_m, lower_m)
