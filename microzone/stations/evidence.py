"""Each station's best Vs30, that value's error, and the classes that follow from it.

These functions fill in the frame that they are given.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from microzone.errors import Gravity, warn
from microzone.site.classes import (
    EUROCODE_8,
    NEHRP,
    QUARTER_WAVELENGTH_M,
    STANDARD_2800,
    ClassScheme,
)
from microzone.site.evidence import KINDS, EvidenceKind, kind_of
from microzone.site.relations import IRAN_RELATION, PEAK_RELATIONS, PeakRelation
from microzone.stations.classes import stated_classes
from microzone.stations.columns import OTHER_PEAK, PEAK_ASSUMED, listed, named_rows
from microzone.stations.decisions import Decisions


def peak_column(frame: pd.DataFrame) -> str | None:
    """The frequency that a relation takes: the one chosen on reading, else `fpeak`, else `f0`."""
    kinds = (Decisions.of(frame).peak_column, *OTHER_PEAK)
    return next((c for c in kinds if c in frame and frame[c].notna().any()), None)


def with_single_peaks_shared(stations: pd.DataFrame) -> pd.DataFrame:
    """Where both kinds of peak occur, a station's only peak is assumed to be both."""
    if not stations[list(OTHER_PEAK)].notna().any().all():
        return stations
    filled = {PEAK_ASSUMED: stations[PEAK_ASSUMED].astype(object)}
    for kind, other in OTHER_PEAK.items():
        lacking = stations[kind].isna() & stations[other].notna()
        filled[PEAK_ASSUMED] = filled[PEAK_ASSUMED].mask(lacking, kind)
        for suffix in ("", "_sigma"):
            filled[kind + suffix] = stations[kind + suffix].mask(lacking, stations[other + suffix])
    return stations.assign(**filled)


def kinds_of(stations: pd.DataFrame) -> list[EvidenceKind]:
    """Give the kind of evidence of each station's Vs30."""
    names = ("vs30_method", "inverted_from")
    columns = (
        stations[name].tolist() if name in stations else [""] * len(stations) for name in names
    )
    said = [(str(method), str(curves)) for method, curves in zip(*columns, strict=True)]
    kinds = {one: kind_of(dict(zip(names, one, strict=True))) for one in set(said)}
    return [kinds[one] for one in said]


def having(stations: pd.DataFrame, trait: str) -> NDArray[np.bool_]:
    """The stations whose kind of evidence has `trait`, a flag of `EvidenceKind`."""
    return np.array([getattr(kind, trait) for kind in kinds_of(stations)], dtype=bool)


def weaker_than(name: str) -> list[str]:
    return [kind.name for kind in KINDS.values() if kind.rank > KINDS[name].rank]


def settle_given_values(rows: pd.DataFrame, relation: PeakRelation | None) -> None:
    """Give each stated Vs30 a method and a sigma, and keep stated classes in `class2800_given`."""
    given = rows["vs30"].notna()
    rows["vs30_method"] = method = rows["vs30_method"].fillna("measured").where(given)
    default = method.map({name: kind.ln_sigma for name, kind in KINDS.items()}).astype(float)
    least = method.map({name: kind.least_ln_sigma for name, kind in KINDS.items()}).astype(float)
    # A value from an unnamed relation is taken to be as uncertain as the Iranian one.
    default[method == "peak"] = (relation or IRAN_RELATION).ln_sigma
    by_class, implied = method == "class", class_labels(STANDARD_2800, rows["vs30"])
    default[by_class] = _class_estimates(implied[by_class])[:, 1]
    rows["vs30_sigma"] = np.maximum(rows["vs30_sigma"].fillna(default), least)
    stated = rows["class2800"].where(
        (rows["class2800"] != implied) | (by_class & rows["class_given"].isna())
    )
    rows["class2800_given"] = rows["class2800_given"].fillna(stated)


def derive_from_peaks(
    stations: pd.DataFrame, peak_hz: pd.Series, relation: PeakRelation | None, *, again: bool
) -> None:
    """Use the relation where there is no better evidence; `again` replaces its earlier values."""
    weaker = [*weaker_than("peak"), "peak"] if again else weaker_than("peak")
    wanted = peak_hz.notna() & (stations["vs30"].isna() | stations["vs30_method"].isin(weaker))
    if relation is None:
        # Beside any other Vs30, peaks inform the map without a relation.
        if (
            wanted.any()
            and stations["vs30"].isna().all()
            and not stated_classes(stations, STANDARD_2800)
        ):
            warn(
                f"{wanted.sum()} of the stations have a peak frequency but get no Vs30 from it: "
                "the default relation holds only in Iran. Name one with --relation "
                f"({', '.join(PEAK_RELATIONS)}, or a TOML file).",
                Gravity.DROPPED,
            )
        return
    stale = wanted & (stations["vs30_method"] == "peak")
    stations.loc[stale, ["vs30", "vs30_sigma", "vs30_method", "vs30_relation"]] = np.nan
    usable = wanted & (peak_hz >= relation.lowest_hz)
    stations.loc[usable, "vs30"] = np.exp(relation.ln_vs30(np.log(peak_hz[usable])))
    stations.loc[usable, "vs30_sigma"] = relation.ln_sigma
    stations.loc[usable, "vs30_method"] = "peak"
    stations.loc[usable, "vs30_relation"] = relation.name


def classify(
    stations: pd.DataFrame, peak_hz: pd.Series, scheme: ClassScheme = STANDARD_2800
) -> None:
    """Add Kg and the classes by Vs30 and by peak. A stated class gives any Vs30 still missing."""
    if stated := stated_classes(stations[stations["vs30"].isna()], scheme):
        estimates = [own.estimate(label) for own, label in stated.values()]
        stations.loc[list(stated), ["vs30", "vs30_sigma"]] = np.array(estimates)
        stations.loc[list(stated), "vs30_method"] = "class"
    schemes = {"class2800": STANDARD_2800, "class_nehrp": NEHRP, "class_ec8": EUROCODE_8}
    for column, each in schemes.items():
        stations[column] = class_labels(each, stations["vs30"])
    stations["class2800_by_peak"] = class_labels(STANDARD_2800, QUARTER_WAVELENGTH_M * peak_hz)
    stations["class_conflict"] = _differ(stations["class2800"], stations["class2800_by_peak"])
    stations["kg"] = stations["kg"].fillna(stations["a0"] ** 2 / peak_hz)


def report_overruled_classes(stations: pd.DataFrame, scheme: ClassScheme) -> None:
    stated, vs30 = stated_classes(stations, scheme), stations["vs30"].to_dict()
    rows = sorted(row for row, (own, label) in stated.items() if own.label(vs30[row]) != label)
    if rows:
        warn(
            "The stated class differs from that of the station's Vs30, which is used; the stated "
            "one is kept as class2800_given or class_given: "
            f"{listed(named_rows(stations.loc[rows]))}."
        )


def _differ(first: pd.Series, second: pd.Series) -> pd.Series:
    return first.notna() & second.notna() & (first != second)


def class_labels(scheme: ClassScheme, vs30_ms: ArrayLike) -> np.ndarray:
    return np.array([None, *scheme.labels], dtype=object)[scheme.number(vs30_ms)]


def _class_estimates(labels: pd.Series | np.ndarray) -> np.ndarray:
    return np.array([STANDARD_2800.estimate(label) for label in labels]).reshape(-1, 2)
