"""The ground that each test stands for, and the ground for which none does."""

from typing import NamedTuple

import numpy as np

from microzone.ground.liquefaction.effects import DEEPEST_M
from microzone.ground.liquefaction.screening import reasons_at, soil_edges_m
from microzone.ground.liquefaction.triggering import Steps
from microzone.numeric import Array
from microzone.stations.boreholes.hole import Hole

FARTHEST_REACH_M = 2.5  # of a test, beyond its own ends


class Tested(NamedTuple):
    """A log's steps as far as its resistance, each with a value a row.

    `screened` says why a row's soil cannot liquefy. `assumed` marks, for any of `DEFAULTS`, the
    rows that took it. A row that is not `usable` says nothing of its ground.
    """

    steps: Steps
    screened: Array
    assumed: dict[str, Array]
    usable: Array


def halfway_intervals(top_m: Array, bottom_m: Array, reach_m: float) -> tuple[Array, Array]:
    """Extend each test halfway to its neighbours, but no farther than `reach_m`."""
    between_m = (bottom_m[:-1] + top_m[1:]) / 2
    upper_m = np.maximum(np.append(0, between_m), top_m - reach_m)
    lower_m = np.minimum(np.append(between_m, bottom_m[-1]), bottom_m + reach_m)
    return upper_m, lower_m


def intervals_in_strata(hole: Hole, top_m: Array, bottom_m: Array) -> tuple[Array, Array]:
    """Extend each test halfway to its neighbours, or to where sand meets clay or rock.

    So a test in clay hides no sand, and a test in sand stands for all of its stratum. The last
    one goes on as far as its stratum is logged.
    """
    edges_m = soil_edges_m(hole)
    may_liquefy = reasons_at(hole, (edges_m + np.append(edges_m[1:], edges_m[-1] + 1)) / 2) == ""
    changes_m = edges_m[1:][may_liquefy[1:] != may_liquefy[:-1]]
    depth_m = (top_m + bottom_m) / 2
    run = np.searchsorted(changes_m, depth_m, "right")
    # A test on the very base of the last stratum is of that stratum.
    beneath = may_liquefy[np.searchsorted(edges_m, depth_m, "right") - 1]
    run -= (beneath != (reasons_at(hole, depth_m) == "")) & (run > 0)
    logged_m = max(hole.soil.depth_m, bottom_m[-1], *changes_m)
    run_top_m, run_bottom_m = np.append(0, changes_m)[run], np.append(changes_m, logged_m)[run]
    between_m = np.where(run[1:] == run[:-1], (bottom_m[:-1] + top_m[1:]) / 2, np.nan)
    upper_m = np.fmax(np.append(np.nan, between_m), run_top_m)
    lower_m = np.fmin(np.append(between_m, np.nan), run_bottom_m)
    return (
        np.maximum(upper_m, top_m - FARTHEST_REACH_M),
        np.minimum(lower_m, bottom_m + FARTHEST_REACH_M),
    )


def untested_intervals(
    hole: Hole, top_m: Array, bottom_m: Array, water_m: float
) -> tuple[Array, Array]:
    """Give the saturated ground above 20 m that is in no interval, and is not clay or rock."""
    edges_m = np.concatenate([top_m, bottom_m, soil_edges_m(hole), [DEEPEST_M]])
    edges_m = np.unique(edges_m.clip(min(max(water_m, 0), DEEPEST_M), DEEPEST_M))
    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    # Every interval that has begun above a depth has also ended, unless one holds it.
    is_open = np.searchsorted(top_m, middles_m) == np.searchsorted(bottom_m, middles_m)
    is_open[is_open] = reasons_at(hole, middles_m[is_open]) == ""
    return edges_m[:-1][is_open], edges_m[1:][is_open]
