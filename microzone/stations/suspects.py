"""Warnings about values that are possible but deserve a second look. Nothing is dropped."""

import numpy as np
import pandas as pd
import scipy  # its subpackages load on first use, which spares `hvsr` their start-up

from microzone.errors import Gravity, warn
from microzone.geography.bundled import in_iran
from microzone.geography.positions import earth_centred_km
from microzone.stations.columns import FILE, listed, named_rows

USUAL_RANGES = {
    "vs30": (60, 3000, " m/s"),
    "fpeak": (0.1, 50, " Hz"),
    "f0": (0.1, 50, " Hz"),
    "a0": (1, 30, ""),
}

_NEIGHBOURS = 8
_OUTLIER_SIGMAS = 4.0
_OUTLIER_LEAST_FACTOR = 3.0
_MAD_TO_SIGMA = 1.4826
_STRAY_FACTOR = 20.0
_STRAY_LEAST_KM = 50.0
_LEAST_SHARE_IRANIAN = 0.9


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
        if column != "a0":
            outlying = _unlike_neighbours(points_km, np.log(values)) & ~unusual
            _report(stations[outlying], column, "is far from that of the nearest stations")
    _report(stations[stations["f0"] > 1.05 * stations["fpeak"]], "f0", "is above fpeak")
    _report_swapped(rows)

    distance_km = np.linalg.norm(points_km - np.median(points_km, axis=0), axis=1)
    stray = distance_km > max(_STRAY_FACTOR * np.median(distance_km), _STRAY_LEAST_KM)
    # Many distant stations are a wider network around a dense survey, not typing errors.
    if 0 < stray.sum() <= max(1, len(stations) // 50):
        warn(
            "Far from all the other stations; check the coordinates: "
            f"{listed(named_rows(stations[stray]))}."
        )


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


def _unlike_neighbours(points_km: np.ndarray, ln_values: np.ndarray) -> np.ndarray:
    outlying = np.zeros(len(ln_values), dtype=bool)
    known = ~np.isnan(ln_values)
    points_km, ln_values = points_km[known], ln_values[known]
    if len(ln_values) > _NEIGHBOURS:
        nearest = scipy.spatial.KDTree(points_km).query(points_km, _NEIGHBOURS + 1)[1][:, 1:]
        misfit = np.abs(ln_values - np.median(ln_values[nearest], axis=1))
        limit = _OUTLIER_SIGMAS * _MAD_TO_SIGMA * np.median(misfit)
        outlying[known] = misfit > max(limit, np.log(_OUTLIER_LEAST_FACTOR))
    return outlying


def _report(rows: pd.DataFrame, column: str, finding: str) -> None:
    if len(rows):
        found = [f"{v:g} at {row}" for v, row in zip(rows[column], named_rows(rows), strict=True)]
        warn(f"{column} {finding}; it is kept, so check it: {listed(found)}.")
