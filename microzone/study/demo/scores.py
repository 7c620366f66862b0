"""How close a map is to a known truth."""

from dataclasses import dataclass

import numpy as np

from microzone.numeric import Z_90, Array
from microzone.site.classes import STANDARD_2800


@dataclass(frozen=True)
class Score:
    """Errors are ln(map / truth), over every cell."""

    ln_rmse: float
    ln_bias: float
    coverage_90: float  # the share of cells whose truth lies in the map's 90% range
    mean_ln_sigma: float
    flat_ln_rmse: float  # of the best map with one value everywhere, for scale


def score(truth: Array, median: Array, ln_sigma: Array) -> Score:
    errors = np.log(median / truth)
    return Score(
        ln_rmse=float(np.sqrt(np.mean(errors**2))),
        ln_bias=float(errors.mean()),
        coverage_90=float(np.mean(np.abs(errors) <= Z_90 * ln_sigma)),
        mean_ln_sigma=float(ln_sigma.mean()),
        flat_ln_rmse=float(np.log(truth).std()),
    )


def share_of_classes_right(true_vs30_ms: Array, mapped_vs30_ms: Array) -> float:
    same = STANDARD_2800.number(true_vs30_ms) == STANDARD_2800.number(mapped_vs30_ms)
    return float(same.mean())
