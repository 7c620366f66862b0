"""`corrections.csv`: the stations of a survey that the user has corrected or excluded."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import InputError, warn
from microzone.site.amplification import PERIODS_S
from microzone.stations.columns import F0, FPEAK, UNRESOLVED, listed, names
from microzone.stations.failures import failed_names
from microzone.tables import STATION, Field, name_key, read_table, safe_filename
from microzone.tables.survey import CORRECTIONS_FILE, STATIONS_FILE
from microzone.tables.text import partner_keys

_VALUES = ("fpeak", "f0", "a0", "lat", "lon")
_FIELDS = (
    STATION,
    Field("exclude", "flag", ("excluded", "reject", "drop", "حذف")),
    FPEAK,
    F0,
    Field("a0", "number", positive=True),
    Field("note", "text", ("notes", "comment", "reason", "توضیح")),
)
# What described the automatic peak no longer holds once the user has moved it.
_OF_THE_OLD_PEAK = ("a0", "fpeak_sigma", "fpeak_spread", "a0_spread")
_OF_A_DERIVED_VS30 = ("vs30", "vs30_sigma", "vs30_method", "class2800")
_OF_AN_INVERSION = names(
    "vs30_spread, vs30_inverted, vs30_inverted_sigma, inverted_from, misfit, constrained_depth, "
    "ensemble, inversion_figure, inversion_warnings, f0_low, f0_high"
)
RESPONSE_COLUMNS = (
    *(name + ending for name in (*PERIODS_S, "surface_pga") for ending in ("", "_sigma")),
    *names("rock_pga, max_strain_percent, spectrum, response_figure, response_flags"),
    *names("response_rock, response_spread, response_warnings"),
)
_POSITION_CORRECTED = "position_corrected"


def corrections_file(table: Path) -> Path | None:
    file = table.with_name(CORRECTIONS_FILE)
    return file if table.name == STATIONS_FILE and file.is_file() else None


def read_corrections(path: Path) -> pd.DataFrame:
    """One row a station, indexed by the key of its name."""
    table = read_table(path, _FIELDS, positions="optional")
    rows = table.frame.reindex(columns=["station", "exclude", *_VALUES, "note"])
    if (unnamed := rows["station"].isna()).any():
        raise InputError(f"{table.where(unnamed.idxmax())} names no station. Give its name.")
    keys = rows["station"].map(name_key)
    if (twice := keys.duplicated()).any():
        raise InputError(f"{table.where(twice.idxmax())} corrects a station again. Keep one row.")
    if (crossed := rows["f0"] > rows["fpeak"]).any():
        raise InputError(f"{table.where(crossed.idxmax())}: f0, the fundamental, is above fpeak.")
    rows["exclude"] = rows["exclude"].astype("boolean").fillna(False).astype(bool)
    # A station that has left the table is still known by its curve, or by its failure.
    stems = {name_key(curve.stem) for curve in path.parent.glob("curves/*.hv")}
    renamed = [name_key(x) for x in rows["station"] if name_key(safe_filename(x)) in stems]
    processed = [*stems, *renamed, *map(name_key, failed_names(path.parent))]
    rows["processed_as"] = keys.map(partner_keys(keys, processed))
    return rows.assign(row=rows.index).set_index(keys)


def excluded_earlier(path: Path, names: Iterable[str]) -> pd.DataFrame:
    """The excluded stations that the table of `names` has lost already, by their row in `path`."""
    rows = read_corrections(path).dropna(subset="processed_as")
    lost = rows["exclude"] & ~rows["processed_as"].isin(list(map(name_key, names)))
    return rows[lost].set_index("row")[["station", "processed_as"]]


def is_marked(cell: object) -> bool:
    """A flag of ours, which comes back from a table as text."""
    return str(cell).lower() in ("true", "yes", "1")


def has_corrected_position(stations: pd.DataFrame) -> pd.Series:
    return stations.reindex(columns=[_POSITION_CORRECTED])[_POSITION_CORRECTED].map(is_marked)


def inversion_columns(row: Mapping[Any, Any]) -> list[str]:
    """The columns that `invert` filled, in a row with no blanks. Measurements are not of them."""
    columns = [*_OF_AN_INVERSION, *(key for key in row if key.startswith("probability_"))]
    if row.get("vs30_method") == "inversion" and "vs30_inverted" not in row:
        columns += [*_OF_A_DERIVED_VS30, "vs30_relation", "profile", *RESPONSE_COLUMNS]
    if "bedrock_depth_low" in row:
        columns += [key for key in row if key.startswith("bedrock_depth")]
    return columns


def apply_corrections(
    stations: pd.DataFrame, corrections: pd.DataFrame, among: pd.Series | None = None
) -> pd.DataFrame:
    """Drop and correct stations, and clear what their old values gave. `among` has all names."""
    keys = stations["station"].map(name_key, na_action="ignore")
    known = keys if among is None else among.dropna().map(name_key)
    # Once `01` has left the table, its correction must not pass to `1`.
    processed = corrections["processed_as"].dropna()
    partners = partner_keys(corrections.index, [*known.dropna(), *processed])
    corrections = corrections.rename(index=partners)
    gone = corrections["exclude"] & corrections["processed_as"].notna()
    unknown = corrections[~corrections.index.isin(known) & ~gone]
    if len(unknown):
        warn(f"{CORRECTIONS_FILE} names no station of the survey: {listed([*unknown.station])}.")
    given = corrections.reindex(keys).set_axis(stations.index)
    stations = stations.reindex(columns=stations.columns.union(_VALUES, sort=False))
    differs = {name: given[name].notna() & (given[name] != stations[name]) for name in _VALUES}

    moved = differs["fpeak"]
    follows = moved & ~(stations["f0"] < np.minimum(stations["fpeak"], given["fpeak"]))
    stations["f0"] = stations["f0"].mask(follows, given["fpeak"])
    sesame = [column for column in stations if str(column).startswith("sesame_")]
    _clear(stations, moved, [*_OF_THE_OLD_PEAK, *sesame])
    _clear(stations, moved | differs["f0"], [UNRESOLVED])
    _clear(stations, follows | differs["f0"], ["f0_sigma"])
    _clear(stations, moved | differs["a0"], ["kg"])
    if "vs30_method" in stations:
        _clear(stations, moved & (stations["vs30_method"] == "peak"), _OF_A_DERIVED_VS30)
    _clear_inversions(stations, (moved | differs["f0"]) & ~given["exclude"].isin([True]))
    for name in _VALUES:
        stations[name] = given[name].astype(float).fillna(stations[name])
    stations["corrected"] = given[list(_VALUES)].notna().any(axis=1)
    if given["lat"].notna().any() or _POSITION_CORRECTED in stations:
        stations[_POSITION_CORRECTED] = given["lat"].notna()
    stations["correction_note"] = given["note"]
    return stations[~given["exclude"].isin([True])]


def _clear_inversions(stations: pd.DataFrame, repicked: pd.Series) -> None:
    if "inverted_from" not in stations:
        return
    stale = stations[repicked & stations["inverted_from"].isin(["hv"])]
    for label, row in stale.iterrows():
        _clear(
            stations, stations.index.to_series() == label, inversion_columns(row.dropna().to_dict())
        )
    if len(stale):
        warn(
            f"The peak of {listed([*stale['station']])} was corrected after its inversion, which "
            "is not used. Run invert again."
        )


def _clear(stations: pd.DataFrame, rows: pd.Series, columns: list[str] | tuple[str, ...]) -> None:
    for column in stations.columns.intersection(columns):
        stations[column] = stations[column].mask(rows)
