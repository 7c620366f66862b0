"""Carry how each survey was processed from its folder into the map's, for the report."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.methods import RESULT_COLUMNS, Methods
from microzone.errors import MicrozoneError, warn
from microzone.stations import Stations
from microzone.stations.columns import ON_THE_MAP
from microzone.study.survey_folder import RECORD_FILE, recorded_in
from microzone.tables.writing import unguarded

_SAME_PLACE_DECIMALS = 6
_OF_A_TEST = ("depth", "top", "bottom", "safety_factor")
_MOST_TESTS = 200  # of a cone's readings, the worst in each of so many slices

Row = Mapping[str, str]


def write_methods(folder: Path, stations: Stations, updated: Path | None) -> None:
    """Write a map's record of methods. That of the map which is `updated` stays where it holds."""
    methods = _earlier(updated) if updated else Methods()
    for table in dict.fromkeys(stations.inputs.files):
        if table.name == "stations.csv" and table.with_name(RECORD_FILE).is_file():
            try:
                _add_survey(methods, table, stations)
            except (MicrozoneError, OSError, ValueError, LookupError, csv.Error) as error:
                warn(f"The report will not say all of how {table.parent} was processed: {error}")
    names = set(stations.table["station"])
    for runs in methods.runs.values():
        unclaimed = set(names)
        for run in reversed(runs):  # a station belongs to the last run that has it
            run["stations"] = sorted(unclaimed.intersection(run["stations"]))
            unclaimed.difference_update(run["stations"])
        runs[:] = [run for run in runs if run["stations"]]
    methods.safety = {name: own for name, own in methods.safety.items() if name in names}
    methods.write(folder)


def _earlier(folder: Path) -> Methods:
    try:
        return Methods.read(folder)
    except MicrozoneError:
        warn("The map's record of how its surveys were processed was damaged, and is dropped.")
        return Methods()


def _add_survey(methods: Methods, table: Path, stations: Stations) -> None:
    rows = list(_rows_on_the_map(table, stations))
    for command, column in RESULT_COLUMNS.items():
        record = recorded_in(table.parent, command)
        if record and (names := [name for name, row in rows if row.get(column)]):
            run: dict[str, Any] = {x: record[x] for x in ("noise", "earthquake") if x in record}
            run["options"] = {key: _public(one) for key, one in record["options"].items()}
            methods.runs.setdefault(command, []).append(run | {"stations": names})
    for name, row in rows:
        if row.get("liquefaction_tests") and row.get("lpi"):
            methods.safety[name] = _safety(table.parent / unguarded(row["liquefaction_tests"]), row)


def _rows_on_the_map(table: Path, stations: Stations) -> Iterator[tuple[str, Row]]:
    """Give a survey's rows with their names on the map, where two surveys may share a name."""

    def place(lat: Any, lon: Any) -> tuple[float, ...]:
        return tuple(round(float(degrees), _SAME_PLACE_DECIMALS) for degrees in (lat, lon))

    given = stations.inputs.rows.dropna(subset=ON_THE_MAP)
    by_place = dict(zip(map(place, given["lat"], given["lon"]), given[ON_THE_MAP], strict=True))
    by_name = dict(zip(given["station"], given[ON_THE_MAP], strict=True))
    with table.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            at = place(row["lat"], row["lon"]) if row.get("lat") and row.get("lon") else ()
            if name := by_place.get(at) or by_name.get(unguarded(row["station"])):
                yield name, row


def _public(value: Any) -> Any:
    """Keep only a file's name, since its path is private."""
    if isinstance(value, list):
        return list(map(_public, value))
    return PureWindowsPath(value).name if isinstance(value, str) else value


def _safety(path: Path, row: Row) -> dict[str, Any]:
    tests = pd.read_csv(path, usecols=list(_OF_A_TEST), dtype=float, encoding="utf-8-sig")
    slices = np.arange(len(tests)) * min(_MOST_TESTS, len(tests)) // len(tests)
    ends = {"depth": "mean", "top": "min", "bottom": "max", "safety_factor": "min"}
    kept = tests.groupby(slices).agg(ends).round(3)
    columns = {key: [x if np.isfinite(x) else None for x in kept[key].tolist()] for key in ends}
    return columns | {"lpi": float(row["lpi"]), "water_m": float(row["liquefaction_water_m"])}
