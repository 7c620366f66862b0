"""Which hole is which station's: by the `profile` column, or by name."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import InputError
from microzone.stations.boreholes.files import LogReader, log_files
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import (
    DEPTH_BOUNDS,
    DRY,
    FILE,
    LOG,
    PLACE,
    ROW,
    SET_ASIDE,
    listed,
    named_rows,
)
from microzone.stations.evidence import weaker_than
from microzone.stations.profiles import profile_holes
from microzone.tables import name_key
from microzone.tables.text import partner_keys

_SAME_HOLE_DEGREES = 1e-4  # about 10 m


def link_profiles(rows: pd.DataFrame, folder: Path, reader: LogReader) -> list[Path]:
    """Give each row the hole that its `profile` names, and return the files read.

    A row that does not need its log for a Vs30 keeps any error, to be told when it is drawn.
    """
    logs = rows[LOG].to_dict() if LOG in rows else {}
    linked = rows[rows["profile"].notna() & rows.reindex(columns=[LOG])[LOG].isna()]
    files = []
    for name, group in linked.groupby("profile", sort=False):
        path, stations = folder / str(name).replace("\\", "/"), group["station"].fillna("")
        keys = stations.map(name_key)
        try:
            holes = profile_holes(path, reader, stations.iloc[0] if keys.nunique() == 1 else None)
        except InputError as error:
            logs |= dict.fromkeys(group.index, error)
            continue
        files += log_files(path)
        by_name = _by_name(holes)
        keys = keys.map(partner_keys(keys, by_name, dashes=True))
        # A file of one log serves whoever names it, unless it is plainly another station's.
        named = name_key(holes[0].name) != name_key(path.stem) and keys.isin(by_name).any()
        for row, key in keys.items():
            found = holes if len(holes) == 1 and not named else by_name.get(key, [])
            logs[row] = found[0] if len(found) == 1 else _no_hole(path, stations[row], found, holes)
    rows[LOG] = pd.Series(logs, rows.index, dtype=object)
    needed = rows["vs30"].isna() | rows["vs30_method"].isin(weaker_than("spt"))
    needed &= rows["profile_method"].isna() | rows["vs30"].notna()  # or its log gave nothing before
    _take_water_and_rock(rows, rows[LOG][linked.index])
    for row in linked.index[needed[linked.index]]:
        if isinstance(logs[row], InputError):
            raise InputError(f"{rows.loc[row, PLACE]}, profile: {logs[row]}") from logs[row]
    return files


def link_by_name(parts: Sequence[pd.DataFrame], holes: list[Hole]) -> list[Hole]:
    """Give the holes of `--logs` to the stations of their names, and return those left over."""
    by_name = _by_name(holes)
    if twice := [hole.place for same in by_name.values() if len(same) > 1 for hole in same]:
        raise InputError(f"One hole has several logs: {listed(twice)}. Keep one of them.")
    keys = [rows["station"].map(name_key, na_action="ignore") for rows in parts]
    partners = partner_keys(pd.concat(keys).dropna(), by_name, dashes=True)
    keys = [key.map(partners) for key in keys]
    matched = pd.concat(
        [rows.assign(_key=key)[key.isin(by_name)] for rows, key in zip(parts, keys, strict=True)]
    )
    if matched.empty:
        raise InputError(
            f"None of the logs ({listed([hole.name for hole in holes])}) has the name of a station "
            f"({listed(parts[0]['station'].dropna().tolist())}). Choose the columns of names with "
            "--column station=HEADER and --column hole=HEADER."
        )
    places = matched.dropna(subset="lat").drop_duplicates(["_key", "lat", "lon"])
    if (rivals := places["_key"].duplicated(keep=False)).any():
        raise InputError(
            f"One log fits several stations: {listed(named_rows(places[rivals]))}. Rename them."
        )
    first = {key: same[0] for key, same in by_name.items()}
    has_one = [
        bool(_logs(had) and had.clashes(first[key]))
        for had, key in matched[[LOG, "_key"]].to_numpy()
    ]
    if any(has_one):
        raise InputError(
            f"--logs gives a second log to {listed(named_rows(matched[has_one]))}. Keep one, or "
            "give the second a row and a name of its own."
        )
    for rows, own in zip(parts, keys, strict=True):
        linked = [
            had if key not in first else had.joined(first[key]) if _logs(had) else first[key]
            for had, key in zip(rows[LOG], own, strict=True)
        ]
        rows[LOG] = pd.Series(linked, rows.index, dtype=object)
        _take_water_and_rock(rows, own.map(first.get))
    used = set(matched["_key"])
    return [hole for key, hole in first.items() if key not in used]


def hole_rows(holes: list[Hole]) -> pd.DataFrame:
    """A row for each hole that has no station yet."""
    rows = [
        {
            **hole.cells,
            "station": hole.name,
            PLACE: hole.place,
            FILE: hole.file,
            ROW: hole.row,
            LOG: hole,
        }
        for hole in holes
    ]
    return pd.DataFrame(rows)


def _take_water_and_rock(rows: pd.DataFrame, holes: pd.Series) -> None:
    """What a log says of its water or rock fills a blank of its station."""
    for row, hole in holes.items():
        if isinstance(hole, Hole) and pd.notna(hole.cells.get(DRY)):
            rows[DRY] = rows.reindex(columns=[DRY])[DRY].astype(object)
            rows.loc[row, DRY] = True
        for depth, bound in DEPTH_BOUNDS.items() if isinstance(hole, Hole) else ():
            if pd.notna(hole.cells.get(depth)) and pd.isna(rows.loc[row, depth]):
                rows.loc[row, depth] = hole.cells[depth]
                rows.loc[row, bound] = hole.cells.get(bound) is True or None


def join_namesakes(rows: pd.DataFrame) -> pd.DataFrame:
    """Give rows of one name, from any files, their whole hole and one position.

    Logs of one kind are never joined, and neither are rows at different places.
    """
    rows = rows.copy()
    active = rows[rows.reindex(columns=[SET_ASIDE])[SET_ASIDE].isna() & rows["station"].notna()]
    if not any(map(_logs, active[LOG])):
        return rows
    keys = _shared_keys(active)
    groups: dict[str, list[dict[Any, Any]]] = {}
    twins = active[keys.duplicated(keep=False)][["lat", "lon", "vs30", "fpeak", "f0", LOG]]
    for label, row in twins.to_dict("index").items():
        groups.setdefault(keys[label], []).append(row | {"label": label})
    changed = pd.DataFrame([row for group in groups.values() for row in _joined(group)])
    for column in ("lat", "lon", LOG) if len(changed) else ():
        rows.loc[changed["label"], column] = changed[column].to_numpy()
    return rows


def _shared_keys(rows: pd.DataFrame) -> pd.Series:
    """Each row's name as an earlier file spelt it: BH1 and BH-01 are one hole."""
    keys, earlier = rows["station"].map(name_key).astype(object), set[str]()
    for _, own in keys.groupby(rows.reindex(columns=[FILE])[FILE], sort=False):
        partners = partner_keys(own, earlier, dashes=True) if earlier else {}
        keys[own.index] = [partners.get(key, key) for key in own]
        earlier.update(keys[own.index])
    return keys


def _joined(group: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
    """The rows of one name that change: those with a part of the hole, or with only a position."""
    placed = [row for row in group if row["lat"] == row["lat"]]
    places = np.array([(row["lat"], row["lon"]) for row in placed]).reshape(-1, 2)
    if len(places) and np.ptp(places, axis=0).max() > _SAME_HOLE_DEGREES:
        apart = pd.factorize(pd.Series(map(tuple, places.round(5))))[0]
        parts = ([row for row, n in zip(placed, apart, strict=True) if n == k] for k in set(apart))
        return [row for part in parts if len(part) > 1 for row in _joined(part)]
    holes = list(dict.fromkeys(row[LOG] for row in group if _logs(row[LOG])))
    if not holes or not placed:
        return []
    lat, lon = min(map(tuple, places))  # whatever the order of the files
    if any(one.clashes(other) for one, other in combinations(holes, 2)):
        return []
    whole = reduce(Hole.joined, holes)
    takes, beside = [], []
    for row in group:
        # A measurement with no position may be another survey's. Water or rock is a hole's.
        is_placed, has_peak = row["lat"] == row["lat"], row["fpeak"] > 0 or row["f0"] > 0
        if _logs(row[LOG]) or (not row["vs30"] > 0 and (is_placed or not has_peak)):
            takes.append(row)
        elif is_placed:
            beside.append(row)
    position = {"lat": lat, "lon": lon}
    return [row | position | {LOG: whole} for row in takes] + [row | position for row in beside]


def _logs(log: object) -> set[str]:
    return log.logs if isinstance(log, Hole) else set()


def _by_name(holes: list[Hole]) -> dict[str, list[Hole]]:
    by_name: dict[str, list[Hole]] = {}
    for hole in holes:
        by_name.setdefault(name_key(hole.name), []).append(hole)
    return by_name


def _no_hole(path: Path, station: str, found: list[Hole], holes: list[Hole]) -> InputError:
    return InputError(
        f"{path.name} has {len(found) or 'no'} logs called '{station}'. Its holes are "
        f"{listed([hole.name for hole in holes])}. Give one of them the station's name."
    )
