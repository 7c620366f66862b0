"""`corrections.csv`: the stations of a survey that the user has corrected or excluded."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.stations.columns import F0, FPEAK, NO_PEAK, UNRESOLVED, listed
from microzone.stations.results import VS30_COLUMNS, take_inversion, take_response, without_blanks
from microzone.tables import STATION, Field, name_key, read_table, safe_filename
from microzone.tables.survey import CORRECTIONS_FILE, FAILURES_FILE, STATIONS_FILE
from microzone.tables.text import partner_keys

UNKNOWN_STATION = "unknown station"  # the kind of a warning
_VALUES = ("fpeak", "f0", "a0", "lat", "lon")
_FIELDS = (
    STATION,
    Field("exclude", "flag", ("excluded", "reject", "drop", "حذف")),
    Field("flat", "flag", ("no peak", "تخت")),
    FPEAK,
    F0,
    Field("a0", "number", positive=True),
    Field("note", "text", ("notes", "comment", "reason", "توضیح")),
)
# What described the automatic peak no longer holds once the user has moved it.
_OF_THE_OLD_PEAK = ("a0", "fpeak_sigma", "fpeak_spread", "a0_spread")
_POSITION_CORRECTED = "position_corrected"


def corrections_file(table: Path) -> Path | None:
    """Give the corrections that lie beside a survey's table, if any."""
    file = table.with_name(CORRECTIONS_FILE)
    return file if table.name == STATIONS_FILE and file.is_file() else None


def read_corrections(path: Path) -> pd.DataFrame:
    """Read one row a station, indexed by the key of its name."""
    table = read_table(path, _FIELDS, positions="optional")
    rows = table.frame.reindex(columns=["station", "exclude", "flat", *_VALUES, "note"])
    if (unnamed := rows["station"].isna()).any():
        raise InputError(f"{table.where(unnamed.idxmax())} names no station. Give its name.")
    keys = rows["station"].map(name_key)
    if (twice := keys.duplicated()).any():
        raise InputError(f"{table.where(twice.idxmax())} corrects a station again. Keep one row.")
    if (crossed := rows["f0"] > rows["fpeak"]).any():
        raise InputError(f"{table.where(crossed.idxmax())}: f0, the fundamental, is above fpeak.")
    for flag in ("exclude", "flat"):
        rows[flag] = rows[flag].astype("boolean").fillna(False).astype(bool)
    if (both := rows["flat"] & rows[["fpeak", "f0", "a0"]].notna().any(axis=1)).any():
        raise InputError(f"{table.where(both.idxmax())} is flat and has a peak. Keep one.")
    # A station that has left the table is still known by its curve, or by its failure.
    stems = {name_key(curve.stem) for curve in path.parent.glob("curves/*.hv")}
    renamed = [name_key(x) for x in rows["station"] if name_key(safe_filename(x)) in stems]
    processed = [*stems, *renamed, *map(name_key, failed_names(path.parent))]
    rows["processed_as"] = keys.map(partner_keys(keys, processed))
    return rows.assign(row=rows.index).set_index(keys)


def failed_names(folder: Path) -> pd.Series:
    """Give the names in `failures.csv` by row. A user's own file of that name gives none."""
    none = pd.Series(name="station", dtype=object)
    try:
        table = read_table(folder / FAILURES_FILE, [STATION])
    except InputError:  # no such file, or no rows
        return none
    ours = "station" in table.frame and list(table.others.values()) == ["reason"]
    return table.frame["station"].dropna() if ours else none


def excluded_earlier(path: Path, names: Iterable[str]) -> pd.DataFrame:
    """Give the excluded stations that the table of `names` has lost, by their row in `path`."""
    rows = read_corrections(path).dropna(subset="processed_as")
    lost = rows["exclude"] & ~rows["processed_as"].isin(list(map(name_key, names)))
    return rows[lost].set_index("row")[["station", "processed_as"]]


def is_marked(cell: object) -> bool:
    """A flag of ours, which comes back from a table as text."""
    return str(cell).lower() in ("true", "yes", "1")


def has_corrected_position(stations: pd.DataFrame) -> pd.Series:
    """Tell the stations whose position the user has settled."""
    return stations.reindex(columns=[_POSITION_CORRECTED])[_POSITION_CORRECTED].map(is_marked)


def corrections_of(
    names: pd.Series, corrections: pd.DataFrame, among: pd.Series | None = None
) -> pd.DataFrame:
    """Give each of `names` its correction, or blanks. `among` has all the survey's names."""
    keys = names.map(name_key, na_action="ignore")
    known = keys if among is None else among.dropna().map(name_key)
    # Once `01` has left the table, its correction must not pass to `1`.
    processed = corrections["processed_as"].dropna()
    partners = partner_keys(corrections.index, [*known.dropna(), *processed])
    return corrections.rename(index=partners).reindex(keys).set_axis(names.index)


def apply_corrections(
    stations: pd.DataFrame, corrections: pd.DataFrame, among: pd.Series | None = None
) -> pd.DataFrame:
    """Drop and correct stations, and say what that costs them. `among` has all names."""
    found = corrections_of(stations["station"] if among is None else among, corrections)
    gone = corrections["exclude"] & corrections["processed_as"].notna()
    if len(unknown := corrections[~corrections["row"].isin(found["row"]) & ~gone]):
        strangers = listed([*unknown.station])
        warn(
            f"{CORRECTIONS_FILE} names no station of the survey: {strangers}.", kind=UNKNOWN_STATION
        )

    given = corrections_of(stations["station"], corrections, among)
    old = stations.reindex(columns=["fpeak", "f0", "a0", "curve", "figure", "corrected"])
    kept = ~given["exclude"].isin([True])
    repicked = kept & (_differs(given, old, "fpeak") | _differs(given, old, "f0"))
    flat = given["flat"].isin([True])
    repicked |= kept & flat & old["fpeak"].notna()
    new = with_corrections(_without_inversions(stations, repicked), given)

    had_amplitude = old["a0"].notna() | old["curve"].notna()
    undone = old["corrected"].map(is_marked) & given[list(_VALUES)].isna().all(axis=1) & ~flat
    for rows, news in (
        (
            given["fpeak"].notna() & had_amplitude & new["a0"].isna(),
            "A corrected peak has no amplitude, so the layers a0 and kg leave out {}. To keep "
            "them, give a0 in {}.",
        ),
        (
            repicked & ~flat & old["figure"].notna(),
            "The figure and the review page of {} do not show what {} says. Run hvsr again.",
        ),
        (undone, "The table holds a correction of {} that {} no longer has. Run hvsr again."),
    ):
        if names := [*stations["station"][rows & kept]]:
            warn(news.format(listed(names), CORRECTIONS_FILE), Gravity.DROPPED)
    return new


def with_corrections(stations: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """Put in the values of `corrections_of`, and clear what the old ones gave."""
    stations = stations.reindex(columns=stations.columns.union(_VALUES, sort=False))
    differs = {name: _differs(given, stations, name) for name in ("fpeak", "f0", "a0")}
    moved = differs["fpeak"]
    follows = moved & ~(stations["f0"] < np.minimum(stations["fpeak"], given["fpeak"]))
    stations["f0"] = stations["f0"].mask(follows, given["fpeak"])
    sesame = [column for column in stations if str(column).startswith("sesame_")]
    _clear(stations, moved, [*_OF_THE_OLD_PEAK, *sesame])
    _clear(stations, moved | differs["f0"], [UNRESOLVED])
    _clear(stations, follows | differs["f0"], ["f0_sigma"])
    _clear(stations, moved | differs["a0"], ["kg"])
    if "vs30_method" in stations:
        _clear(stations, moved & (stations["vs30_method"] == "peak"), VS30_COLUMNS)
    for name in _VALUES:
        stations[name] = given[name].astype(float).fillna(stations[name])
    flat = given["flat"].isin([True])
    if flat.any():
        _call_flat(stations, flat, sesame)
    stations["corrected"] = given[list(_VALUES)].notna().any(axis=1) | flat
    if given["lat"].notna().any() or _POSITION_CORRECTED in stations:
        stations[_POSITION_CORRECTED] = given["lat"].notna()
    stations["correction_note"] = given["note"]
    return stations[~given["exclude"].isin([True])]


def _call_flat(stations: pd.DataFrame, flat: pd.Series, sesame: list[str]) -> None:
    """Take these stations' peaks away, with all that came of them."""
    _clear(
        stations, flat, ["fpeak", "f0", "f0_sigma", "kg", UNRESOLVED, *_OF_THE_OLD_PEAK, *sesame]
    )
    if "vs30_method" in stations:
        _clear(stations, flat & (stations["vs30_method"] == "peak"), VS30_COLUMNS)
    if "peaks" in stations:
        stations["peaks"] = stations["peaks"].mask(flat, 0)
    stations[NO_PEAK] = stations.reindex(columns=[NO_PEAK])[NO_PEAK].astype(object).mask(flat, True)


def _differs(given: pd.DataFrame, stations: pd.DataFrame, column: str) -> pd.Series:
    return given[column].notna() & (given[column] != stations[column])


def _without_inversions(stations: pd.DataFrame, repicked: pd.Series) -> pd.DataFrame:
    """A joined table may hold an inversion of the old peak, and a response of that inversion."""
    if "inverted_from" not in stations:
        return stations
    stations, stale = stations.copy(), stations[repicked & stations["inverted_from"].isin(["hv"])]
    for label, cells in stale.iterrows():
        row = without_blanks(cells)
        take_inversion(row)
        if "vs30" not in row:  # its Vs30 was the inversion's
            take_response(row)
        lost = [column for column in without_blanks(cells) if column not in row]
        _clear(stations, stations.index.to_series() == label, lost)
        if "f0" in row:  # as measured, where a stated range stood in for it
            stations.loc[label, ["f0", "f0_sigma"]] = row["f0"], row.get("f0_sigma", np.nan)
    if len(stale):
        warn(
            f"The peak of {listed([*stale['station']])} was corrected after its inversion, which "
            "is not used, nor is any site response made from it. Run invert again.",
            Gravity.DROPPED,
        )
    return stations


def _clear(stations: pd.DataFrame, rows: pd.Series, columns: list[str] | tuple[str, ...]) -> None:
    for column in stations.columns.intersection(columns):
        stations[column] = stations[column].mask(rows)
