"""The results of liquefaction assessments in a station table."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.errors import Gravity, warn
from microzone.numeric import Array
from microzone.site.quantities import LIQUEFACTION, transform_of
from microzone.stations.analyses import numbers_of
from microzone.stations.columns import (
    ASSESSED_DEPTH,
    BOUNDS,
    ENDS_EARLY,
    HOLE_FIGURE,
    UNTESTED,
    UNTESTED_LPI,
    names,
)

FULL_DEPTH_M = 20.0
LEAST_DEPTH_M = 10.0  # a hole this deep has seen three quarters of the LPI's weight
MOST_STRAIN_PERCENT = 5.0  # of loose sand that has liquefied: 5 cm a metre

# These describe one assessment, so a station takes them all from one row.
OF_AN_ASSESSMENT = (
    *(*LIQUEFACTION, "lsn", *(BOUNDS[name] for name in LIQUEFACTION), ENDS_EARLY, ASSESSED_DEPTH),
    *(f"liquefaction_{name}" for name in names("pga_g, magnitude, method, log, shaking")),
    *("liquefaction_assumed", "liquefaction_gravel", "liquefaction_figure", HOLE_FIGURE),
    *(name + end for name in LIQUEFACTION for end in ("_low90", "_high90")),
    *(f"liquefaction_{name}" for name in names("least_factor, rock_pga_g, water_m, tests")),
    *("liquefaction_warnings", UNTESTED, UNTESTED_LPI),
    *("liquefaction_other_lpi", "liquefaction_other_tests", "liquefaction_rock_file"),
)


class Data(NamedTuple):
    """What holes say of LPI or of settlement, in its square root. NaN where one says nothing."""

    root: Array
    sigma: Array  # for the ground that the hole did not reach
    is_bound: NDArray[np.bool_]


def assessed(rows: pd.DataFrame) -> pd.Series:
    """Mark the rows that have an LPI or a settlement."""
    return rows.reindex(columns=LIQUEFACTION).notna().any(axis=1)


def data_of(rows: pd.DataFrame, quantity: str) -> Data:
    """Give each hole's value for a map, with an allowance for the ground that it left untested.

    The whole lies between what was found, v, and v + m, where m is the most that the rest can add.
    The datum is the middle of that span in the root, with the sigma of an even spread over it, and
    never less than if the rest were like the part seen. A hole stays a lower bound if it misses
    more than one of `LEAST_DEPTH_M` does, or does not say how much, or was typed as `>12`.
    """
    found, transform = numbers_of(rows, quantity), transform_of(quantity)
    incomplete = numbers_of(rows, ENDS_EARLY) == 1
    below_m = np.maximum(FULL_DEPTH_M - numbers_of(rows, ASSESSED_DEPTH), 0)
    untested_m, weight = numbers_of(rows, UNTESTED), numbers_of(rows, UNTESTED_LPI)
    # A table that gives only the depth has all its untested ground below that.
    untested_m = np.where(np.isnan(untested_m), below_m, untested_m)
    weight = np.where(np.isnan(weight), _lpi_weight(below_m), weight)
    misses_little = (weight > 0) & (weight <= _lpi_weight(FULL_DEPTH_M - LEAST_DEPTH_M))
    is_bound = (numbers_of(rows, BOUNDS[quantity]) == 1) | (incomplete & ~misses_little)
    most, whole = weight, _lpi_weight(FULL_DEPTH_M)
    if quantity != "lpi":
        most, whole = MOST_STRAIN_PERCENT * untested_m, MOST_STRAIN_PERCENT * FULL_DEPTH_M
    most = np.where(incomplete & ~is_bound, most, 0)
    low, high = np.sqrt(found), np.sqrt(found + most)
    if_alike = np.sqrt(found * whole / (whole - most))
    root = transform.held(np.maximum((low + high) / 2, if_alike))
    return Data(root, (high - low) / math.sqrt(12), is_bound & ~np.isnan(found))


def _lpi_weight(thickness_m: Any) -> Any:
    """∫(10 - z/2) dz over this much ground, ending at 20 m."""
    return thickness_m**2 / 4


def one_assessment(group: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Of rows at one position, take the worst assessment. Another may fill its gaps."""

    def severity(row: Mapping[str, Any]) -> list[float]:
        return [row[name] if row.get(name, -1) >= 0 else -1 for name in LIQUEFACTION]

    def rank(row: Mapping[str, Any]) -> tuple[Any, ...]:
        # Of equal results, that of the stronger earthquake says more, whichever file came first.
        sizes = [row.get(f"liquefaction_{name}", math.nan) for name in ("pga_g", "magnitude")]
        words = [str(row.get(f"liquefaction_{name}")) for name in ("shaking", "method", "log")]
        return severity(row), np.nan_to_num(sizes).tolist(), words

    done = sorted((row for row in group if max(severity(row)) >= 0), key=rank, reverse=True)
    if not done:
        return {}
    chosen = {column: done[0][column] for column in OF_AN_ASSESSMENT if column in done[0]}
    for name in LIQUEFACTION:
        others = [row for row in done if row[name] >= 0]
        if others and not chosen[name] >= 0:
            worst = max(others, key=lambda row: row[name])
            is_bound = worst[BOUNDS[name]] is True or worst[ENDS_EARLY] is True
            chosen |= {name: worst[name], BOUNDS[name]: True if is_bound else math.nan}
    return chosen


def scenario_of(stations: pd.DataFrame) -> dict[str, Any]:
    """Describe, as JSON, what the holes were assessed for, how, and on which assumptions."""
    holes = stations[assessed(stations)].reindex(columns=OF_AN_ASSESSMENT)
    magnitudes = numbers_of(holes, "liquefaction_magnitude").round(2)
    stated, pga_g = ~np.isnan(magnitudes), holes["liquefaction_pga_g"].dropna()
    data = [data_of(holes, name) for name in LIQUEFACTION]

    def counts(column: str) -> dict[str, int]:
        words = holes[f"liquefaction_{column}"].dropna().astype(str).map(str.split).explode()
        return {str(word): int(count) for word, count in sorted(words.value_counts().items())}

    methods, distinct = counts("method"), np.unique(magnitudes[stated]).tolist()
    kinds = max(len(methods), len(distinct), len(_shakings(holes)))
    return {
        "holes": len(holes),
        "magnitudes": distinct,
        "without_magnitude": int(np.sum(~stated)),
        "pga_g": [float(pga_g.min()), float(pga_g.max())] if len(pga_g) else None,
        "shaking": counts("shaking"),
        "methods": methods,
        "logs": counts("log"),
        "mixed": bool(kinds > 1 or 0 < stated.sum() < len(holes)),
        "assumed": counts("assumed"),
        "gravel": int(np.sum(numbers_of(holes, "liquefaction_gravel") == 1)),
        "extended": int(np.any([one.sigma > 0 for one in data], axis=0).sum()),
        "lower_bounds": int(np.any([one.is_bound for one in data], axis=0).sum()),
    }


def _shakings(holes: pd.DataFrame) -> list[str]:
    """Each shaking that was asked for. Under one, the ground or a raster may still vary the PGA."""
    holes = holes.reindex(columns=OF_AN_ASSESSMENT)
    is_stated = holes["liquefaction_shaking"].isin(["stated"]).to_numpy()
    rasters = holes["liquefaction_rock_file"]
    surface_g = numbers_of(holes, "liquefaction_pga_g")[is_stated]
    rock_g = numbers_of(holes, "liquefaction_rock_pga_g")[~is_stated & rasters.isna().to_numpy()]
    found = {f"{g:.3g} g at the surface" for g in surface_g if g > 0}
    found |= {f"{g:.3g} g on rock" for g in rock_g if g > 0}
    return sorted(found | {f"{name} on rock" for name in rasters.dropna()})


def report_mixed_scenarios(stations: pd.DataFrame) -> None:
    """Warn where holes were not all assessed for one magnitude and shaking, and by one method."""
    if not assessed(stations).any() or not (scenario := scenario_of(stations))["mixed"]:
        return
    magnitudes = [f"{one:g}" for one in scenario["magnitudes"]]
    if scenario["without_magnitude"]:
        magnitudes.append("not stated")
    shakings = ", ".join(_shakings(stations[assessed(stations)])) or "not stated"
    warn(
        f"The holes were not assessed alike for liquefaction (magnitude: {', '.join(magnitudes)}; "
        f"shaking: {shakings}; method: {', '.join(scenario['methods']) or 'not stated'}), so a map "
        "of them is of no one scenario. Assess them all in one run of `microzone liquefaction`.",
        Gravity.UNSAFE,
    )
