"""Warnings about values that are possible but deserve a second look. Nothing is dropped."""

import numpy as np
import pandas as pd
import scipy  # its subpackages load on first use, which spares `hvsr` their start-up

from microzone.errors import Gravity, warn
from microzone.geography.bundled import in_iran
from microzone.geography.positions import earth_centred_km
from microzone.site.evidence import PROXY
from microzone.stations.columns import DEPTH_BOUNDS, FILE, listed, named_rows

USUAL_RANGES = {
    "vs30": (60, 3000, " m/s"),
    "fpeak": (0.1, 50, " Hz"),
    "f0": (0.1, 50, " Hz"),
    "a0": (1, 30, ""),
}

_NEIGHBOURS, _FEWEST_NEIGHBOURS = 8, 3
_OUTLIER_SIGMAS = 4.0
_OUTLIER_LEAST_FACTOR = 3.0
_SLIPPED_POINT_FACTOR = 6.0  # a misplaced decimal point, less the scatter of the ground
_MAD_TO_SIGMA = 1.4826
_STRAY_FACTOR = 20.0
_STRAY_LEAST_KM = 50.0
_LEAST_SHARE_IRANIAN = 0.9
_UNLIKE = "is far from that of the nearest stations"


def report_suspects(rows: pd.DataFrame, stations: pd.DataFrame) -> None:
    """Name the unusual values, those unlike their neighbours, and the stray positions.

    `rows` are the stations before merging, which can hide an unusual value in an average.
    """
    points_km = earth_centred_km(stations["lon"], stations["lat"])
    for column, (low, high, unit) in USUAL_RANGES.items():
        values = stations[column].to_numpy()
        unusual = (values < low) | (values > high)
        _report(
            rows[(rows[column] < low) | (rows[column] > high)],
            column,
            f"is outside the usual {low:g} to {high:g}{unit}",
        )
        if column == "vs30":  # a measurement may well be far from the proxies around it
            values = np.where(stations["vs30_method"] == PROXY, np.nan, values)
        least_factor = _SLIPPED_POINT_FACTOR if column == "a0" else _OUTLIER_LEAST_FACTOR
        outlying = _unlike_neighbours(points_km, np.log(values), least_factor) & ~unusual
        _report(stations[outlying], column, _UNLIKE)
    for column, flag in DEPTH_BOUNDS.items():
        depths_m = stations[column].mask(stations[flag].isin([True])).to_numpy(float)
        outlying = _unlike_neighbours(points_km, np.log1p(depths_m), _SLIPPED_POINT_FACTOR)
        _report(stations[outlying], column, _UNLIKE)
    _report(stations[stations["f0"] > 1.05 * stations["fpeak"]], "f0", "is above fpeak")
    _report_swapped(rows)

    stray = far_from_the_rest(points_km)
    # Many distant stations are a wider network around a dense survey, not typing errors.
    if 0 < stray.sum() <= max(1, len(stations) // 50):
        warn(
            "Far from all the other stations; check the coordinates: "
            f"{listed(named_rows(stations[stray]))}."
        )


def far_from_the_rest(points_km: np.ndarray) -> np.ndarray:
    """Mark the positions that are many times farther from the middle than most are."""
    distance_km = np.linalg.norm(points_km - np.median(points_km, axis=0), axis=1)
    return distance_km > max(_STRAY_FACTOR * np.median(distance_km), _STRAY_LEAST_KM)


def _report_swapped(rows: pd.DataFrame) -> None:
    """Only for a table that would then be Iranian: one of all Europe has such stations too."""
    for _, table in rows[rows["lon"].abs() <= 90].groupby(FILE, sort=False):
        swapped = in_iran(table["lat"], table["lon"])  # Iran and its mirror image do not overlap
        iranian = swapped | in_iran(table["lon"], table["lat"])
        if swapped.any() and iranian.mean() >= _LEAST_SHARE_IRANIAN:
            warn(
                "These stations are outside Iran, and would be in Iran if latitude and longitude "
                f"were swapped. If so, exchange the two: {listed(named_rows(table[swapped]))}.",
                Gravity.UNSAFE,
            )


def _unlike_neighbours(
    points_km: np.ndarray, ln_values: np.ndarray, least_factor: float
) -> np.ndarray:
    return ~np.isnan(neighbours_of_outliers(points_km, ln_values, least_factor))


def neighbours_of_outliers(
    points_km: np.ndarray, ln_values: np.ndarray, least_factor: float
) -> np.ndarray:
    """Give the median of the nearest stations where a value is far from it, and NaN elsewhere."""
    around = np.full(len(ln_values), np.nan)
    known = ~np.isnan(ln_values)
    points_km, ln_values = points_km[known], ln_values[known]
    count = min(len(ln_values) - 1, _NEIGHBOURS)
    if count < _NEIGHBOURS:  # so few show only a gross slip
        least_factor = _SLIPPED_POINT_FACTOR
    if count >= _FEWEST_NEIGHBOURS:
        nearest = scipy.spatial.KDTree(points_km).query(points_km, count + 1)[1][:, 1:]
        medians = np.median(ln_values[nearest], axis=1)
        misfit = np.abs(ln_values - medians)
        limit = _OUTLIER_SIGMAS * _MAD_TO_SIGMA * np.median(misfit)
        around[known] = np.where(misfit > max(limit, np.log(least_factor)), medians, np.nan)
    return around


def _report(rows: pd.DataFrame, column: str, finding: str) -> None:
    if len(rows):
        found = [f"{v:g} at {row}" for v, row in zip(rows[column], named_rows(rows), strict=True)]
        warn(f"{column} {finding}; it is kept, so check it: {listed(found)}.")
