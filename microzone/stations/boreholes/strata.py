"""One hole's rows to its soil: what holds at which depth."""

import numpy as np
import pandas as pd

from microzone.numeric import Array
from microzone.site.soil import NUMBERS, WORDS, Intervals, Soil
from microzone.stations.boreholes.rows import Rows

_SAMPLE_REACH_M = 1.5  # beyond its ends, for a sample with no test beside it


def soil_between(rows: Rows, top_m: Array, bottom_m: Array) -> Soil:
    """Each row's values hold from its top to its bottom."""
    properties = {}
    for name in (*NUMBERS, *WORDS):
        if name in rows.columns and (known := pd.notna(rows.columns[name])).any():
            properties[name] = Intervals(top_m[known], bottom_m[known], rows.columns[name][known])
    return Soil(properties)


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
    return soil_between(rows, upper_m, lower_m)
