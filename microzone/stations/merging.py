"""Rows at one position become one station."""

import math
from typing import Any

import numpy as np
import pandas as pd
import scipy  # its subpackages load on first use, which spares `hvsr` their start-up
from numpy.typing import NDArray

from microzone.errors import Gravity, warn
from microzone.geography.positions import earth_centred_km
from microzone.numeric import Array, Transform
from microzone.site.evidence import ZONATION, kind_of
from microzone.site.quantities import transform_of
from microzone.stations.analyses import one_analysis
from microzone.stations.assessments import one_assessment
from microzone.stations.columns import DEPTH_BOUNDS, LOWER_BOUND, PLACE, listed

SAME_POSITION_KM = 0.001

# weight = 1 / (sigma² + this²), which is finite for a sigma of 0. The nugget is not yet fitted.
_REPEAT_SIGMA = 0.1
_DISAGREEMENT_FACTOR = 2.0
_LEAST_COMPARED = 1.0  # water at 0 and at 0.5 m do not disagree
_COMBINED = ("fpeak", "f0", "a0", "kg", "bedrock_depth", "water_table")
# These describe a row's Vs30, so only the rows that gave the Vs30 may supply them.
_OF_THE_VS30 = ("vs30_method", "vs30_relation", "profile_method", LOWER_BOUND)

Row = dict[Any, Any]


def site_numbers(rows: pd.DataFrame) -> NDArray[np.intp]:
    """The station that each row belongs to, counted in order of first appearance."""
    points_km = earth_centred_km(rows["lon"], rows["lat"])
    pairs = scipy.spatial.KDTree(points_km).query_pairs(SAME_POSITION_KM, output_type="ndarray")
    of_area = (rows["vs30_method"] == ZONATION).to_numpy()
    pairs = pairs[of_area[pairs[:, 0]] == of_area[pairs[:, 1]]]
    links = scipy.sparse.coo_array(
        (np.ones(len(pairs)), tuple(pairs.T)), shape=(len(rows), len(rows))
    )
    return pd.factorize(scipy.sparse.csgraph.connected_components(links, directed=False)[1])[0]


def merge_positions(rows: pd.DataFrame, site: NDArray[np.intp]) -> pd.DataFrame:
    """One row a site. `merged_with` keeps the other names."""
    shared = np.bincount(site)[site] > 1
    if not shared.any():
        return rows.reset_index(drop=True)

    groups: dict[int, list[Row]] = {}
    for number, row in zip(site[shared], rows[shared].to_dict("records"), strict=True):
        groups.setdefault(number, []).append(row)
    disagreements: list[str] = []
    wells: list[str] = []
    stations = [_merge(group, disagreements, wells) for group in groups.values()]
    merged = pd.DataFrame(stations, [*groups])
    if wells:
        warn(f"Of several depths to water at one place, the shallowest is used: {listed(wells)}.")
    names = [" + ".join(row["station"] for row in g) for g in groups.values() if _surprising(g)]
    if names:
        warn(f"Rows within a metre of each other were merged into one station: {listed(names)}.")
    if disagreements:
        warn(
            f"Values at one position differ more than {_DISAGREEMENT_FACTOR:g}-fold; check their "
            f"coordinates: {listed(disagreements)}.",
            Gravity.UNSAFE,
        )
    result = pd.concat([rows[~shared].set_axis(site[~shared]), merged])
    return result.loc[pd.unique(site)].reset_index(drop=True).infer_objects()


def _surprising(group: list[Row]) -> bool:
    """Rows of one name that only add to each other are plainly one station."""
    best = min(map(_rank, group))
    values = [{row["vs30"] for row in group if _rank(row) == best < math.inf}]
    values += ({row[column] for row in group if row[column] > 0} for column in ("fpeak", "f0"))
    return len({row["station"] for row in group}) > 1 or max(map(len, values)) > 1


def _merge(group: list[Row], disagreements: list[str], wells: list[str]) -> Row:
    group = sorted(group, key=_rank)
    best = [row for row in group if _rank(row) == _rank(group[0])]
    station = {
        column: _first(best if column in _OF_THE_VS30 else group, column) for column in group[0]
    }
    station |= one_analysis(group) | one_assessment(group)
    for column in ("vs30", *_COMBINED):
        transform = transform_of(column)
        stated = [
            row
            for row in (best if column == "vs30" else group)
            if row[column] > 0 or (row[column] == 0 and transform.holds_zero)
        ]
        if not stated:
            continue
        rows = stated
        if flag := DEPTH_BOUNDS.get(column):
            # A depth that was reached outranks a bound, and the deepest bound says all the others.
            reached = [row for row in stated if row[flag] is not True]
            rows = reached or [max(stated, key=lambda row: row[column])]
            station[flag] = math.nan if reached else True
        if column == "water_table":  # it moves with the seasons, and the highest is the safe side
            depths_m = sorted(row[column] for row in rows)
            if depths_m[0] < depths_m[-1]:
                wells.append(f"{station['station']} ({depths_m[0]:g} to {depths_m[-1]:g} m)")
            rows = [row for row in rows if row[column] == depths_m[0]]
        values = np.array([row[column] for row in rows])
        sigmas = np.array([row.get(f"{column}_sigma", math.nan) for row in rows], dtype=float)
        independent = column != "vs30" or not all(kind_of(row).shared_error for row in rows)
        station[column], sigma = _average(values, sigmas, independent, transform)
        if f"{column}_sigma" in station:
            station[f"{column}_sigma"] = sigma
        if column == "water_table" and len({row["station"] for row in stated}) == 1:
            continue  # one well's readings may differ with no fault in its position
        least = max(values.min(), _LEAST_COMPARED) if transform.holds_zero else values.min()
        if max(row[column] for row in stated) > _DISAGREEMENT_FACTOR * least:
            found = " and ".join(f"{row[column]:g} ({row[PLACE]})" for row in stated)
            disagreements.append(f"{column} {found}")
    station["calibrate"] = any(row["calibrate"] for row in best)
    station["source"] = _joined([row["source"] for row in group])
    others = [row[key] for row in group for key in ("station", "merged_with") if key in row]
    station["merged_with"] = _joined([name for name in others if name != station["station"]])
    return station


def vs30_ranks(rows: pd.DataFrame) -> list[float]:
    """Of a station's rows, those of the lowest rank give its Vs30."""
    kinds = rows.reindex(columns=["vs30", "vs30_method", "inverted_from"])
    return [_rank(row) for row in kinds.to_dict("records")]


def _rank(row: Row) -> float:
    # A bound is not averaged with a value of its own kind.
    return kind_of(row).rank + (row.get(LOWER_BOUND) is True) / 2 if row["vs30"] > 0 else math.inf


def _first(rows: list[Row], column: str) -> Any:
    return next((row[column] for row in rows if pd.isna(row[column]) is not True), math.nan)


def _joined(texts: list[Any]) -> str | None:
    return "; ".join(dict.fromkeys(text for text in texts if isinstance(text, str))) or None


def _average(
    values: Array, sigmas: Array, independent: bool, transform: Transform
) -> tuple[float, float]:
    """The transformed values' mean, weighted by the errors, and its error. Repeats count once."""
    known = ~np.isnan(sigmas)
    sigmas = np.where(known, sigmas, sigmas[known].max(initial=0))
    order = np.argsort(sigmas, kind="stable")
    kept = order[np.unique(transform.forward(values[order]).round(6), return_index=True)[1]]
    values, sigmas = values[kept], sigmas[kept]
    weights = 1 / (sigmas**2 + _REPEAT_SIGMA**2)
    weights /= weights.sum()
    sigma = np.linalg.norm(weights * sigmas) if independent else weights @ sigmas
    mean = values[0] if len(values) == 1 else transform.inverse(weights @ transform.forward(values))
    return float(mean), float(sigma) if known.any() else math.nan
