"""Each station's best Vs30, that value's error, and the classes that follow from it.

These functions fill in the frame that they are given.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from microzone.errors import warn
from microzone.site.classes import (
    EUROCODE_8,
    NEHRP,
    QUARTER_WAVELENGTH_M,
    STANDARD_2800,
    ClassScheme,
)
from microzone.site.relations import IRAN_RELATION, PEAK_RELATIONS, PeakRelation
from microzone.stations.columns import listed, named_rows

DEFAULT_LN_SIGMA = {"measured": 0.0, "reported": 0.15, "inversion": 0.15}


def peak_column(frame: pd.DataFrame) -> str | None:
    """The frequency that a relation takes: `fpeak`, or `f0` where the table has no `fpeak`."""
    return next((c for c in ("fpeak", "f0") if c in frame and frame[c].notna().any()), None)


def settle_given_values(rows: pd.DataFrame, relation: PeakRelation | None) -> None:
    """Give a method and a sigma to every Vs30 that the table states."""
    given = rows["vs30"].notna()
    rows["vs30_method"] = method = rows["vs30_method"].fillna("measured").where(given)
    default = method.map(DEFAULT_LN_SIGMA).astype(float)
    # A value from an unnamed relation is taken to be as uncertain as the Iranian one.
    default[method == "peak"] = (relation or IRAN_RELATION).ln_sigma
    by_class = method == "class"
    default[by_class] = _class_estimates(_labels(STANDARD_2800, rows["vs30"][by_class]))[:, 1]
    sigma = rows["vs30_sigma"].fillna(default).where(given)
    least = DEFAULT_LN_SIGMA["inversion"]
    rows["vs30_sigma"] = sigma.mask((method == "inversion") & (sigma < least), least)


def set_aside_stated_classes(rows: pd.DataFrame) -> None:
    """Keep the user's own classes in `class2800_given`, since `class2800` follows the Vs30."""
    follows_vs30 = rows["class2800"] == _labels(STANDARD_2800, rows["vs30"])
    stated = rows["class2800"].where(~follows_vs30 | (rows["vs30_method"] == "class"))
    rows["class2800_given"] = rows["class2800_given"].fillna(stated)


def derive_from_peaks(
    stations: pd.DataFrame, peak_hz: pd.Series, relation: PeakRelation | None, *, again: bool
) -> None:
    """Use the relation where there is no better evidence; `again` replaces its earlier values."""
    weaker = ["class", "peak"] if again else ["class"]
    wanted = peak_hz.notna() & (stations["vs30"].isna() | stations["vs30_method"].isin(weaker))
    if relation is None:
        if wanted.any():
            warn(
                f"{wanted.sum()} of the stations have a peak frequency but get no Vs30 from it: "
                "the default relation holds only in Iran. Name one with --relation "
                f"({', '.join(PEAK_RELATIONS)}, or a TOML file)."
            )
        return
    stale = wanted & (stations["vs30_method"] == "peak")
    stations.loc[stale, ["vs30", "vs30_sigma", "vs30_method", "vs30_relation"]] = np.nan
    usable = wanted & (peak_hz >= relation.lowest_hz)
    stations.loc[usable, "vs30"] = np.exp(relation.ln_vs30(np.log(peak_hz[usable])))
    stations.loc[usable, "vs30_sigma"] = relation.ln_sigma
    stations.loc[usable, "vs30_method"] = "peak"
    stations.loc[usable, "vs30_relation"] = relation.name


def derive_from_classes(stations: pd.DataFrame) -> None:
    """A class is the last resort."""
    wanted = stations["vs30"].isna() & stations["class2800_given"].notna()
    if wanted.any():
        estimates = _class_estimates(stations["class2800_given"][wanted])
        stations.loc[wanted, ["vs30", "vs30_sigma"]] = estimates
        stations.loc[wanted, "vs30_method"] = "class"


def classify(stations: pd.DataFrame, peak_hz: pd.Series) -> None:
    """Add the classes by Vs30 and by peak, and flag where they differ."""
    schemes = {"class2800": STANDARD_2800, "class_nehrp": NEHRP, "class_ec8": EUROCODE_8}
    for column, scheme in schemes.items():
        stations[column] = _labels(scheme, stations["vs30"])
    stations["class2800_by_peak"] = _labels(STANDARD_2800, QUARTER_WAVELENGTH_M * peak_hz)
    stations["class_conflict"] = _differ(stations["class2800"], stations["class2800_by_peak"])


def report_overruled_classes(stations: pd.DataFrame) -> None:
    overruled = stations[_differ(stations["class2800"], stations["class2800_given"])]
    if len(overruled):
        warn(
            "The stated class differs from that of the station's Vs30, which is used; the stated "
            f"one is kept as class2800_given: {listed(named_rows(overruled))}."
        )


def _differ(first: pd.Series, second: pd.Series) -> pd.Series:
    return first.notna() & second.notna() & (first != second)


def _labels(scheme: ClassScheme, vs30_ms: ArrayLike) -> np.ndarray:
    return np.array([None, *scheme.labels], dtype=object)[scheme.number(vs30_ms)]


def _class_estimates(labels: pd.Series | np.ndarray) -> np.ndarray:
    return np.array([STANDARD_2800.estimate(label) for label in labels]).reshape(-1, 2)
