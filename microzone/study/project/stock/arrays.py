"""Arrays: recordings made at one time, by sensors that a table puts close together."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from microzone.arrays.positions import Sensors, read_sensors
from microzone.arrays.sensors import rows_of
from microzone.errors import InputError
from microzone.records.scanning import Part
from microzone.records.sites import sites_of
from microzone.study.project.roles import OTHER, UNUSED, Answer
from microzone.study.project.stock.found import (
    STAND_IN_CRS,
    Found,
    ask_of_all,
    ask_which,
    at_its_own_cost,
    having,
    name_stations,
)
from microzone.views import counted

_FEWEST_SENSORS = 3
_SURELY_AN_ARRAY_M = 150.0  # across. Up to the next, it may be an H/V survey with many instruments
_WIDEST_M = 2000.0
_LOCAL_M = 50_000.0  # further from its origin, a sensor is on a map's grid
_LARGEST_TABLE_BYTES = 200_000


class _Array(NamedTuple):
    table: Found
    sensors: Sensors
    recordings: list[Found]
    crs: str | None


def find_arrays(files: Sequence[Found], crs: str | None) -> None:
    """Give each table of sensors and its recordings their roles, and one station."""
    recordings = [one for one in having(files, "recording") if one.given.role != "recording"]
    arrays = []
    for table in filter(_may_be_sensors, files):
        if table.given.role == "sensors":
            with at_its_own_cost(table):
                table.refuse("No three recordings that it names were made at one time.")
                arrays += _array_of(table, recordings, crs)
        elif len(recordings) >= _FEWEST_SENSORS:
            with suppress(Exception):  # it is some other table
                arrays += _array_of(table, recordings, crs)
    taken = [array for array in arrays if _take(array)]
    name_stations([array.table for array in taken])
    for array in taken:
        for one in array.recordings:
            one.take("array", one.holds)
            one.station = array.table.station
    _ask_of_shared_recordings(taken)
    for one in having(recordings, "recording"):
        if one.given.role == "array":
            one.refuse('No table with the role "sensors" names it among those of its time.')


def _may_be_sensors(found: Found) -> bool:
    if found.given.role or not found.is_table:
        return found.given.role == "sensors"
    return found.role in ("positions", UNUSED, OTHER) and not found.is_copy


def _array_of(table: Found, recordings: Sequence[Found], crs: str | None) -> list[_Array]:
    if table.path.stat().st_size > _LARGEST_TABLE_BYTES and not table.given.role:
        return []
    sensors, system = read_sensors(table.path, columns=table.columns), None
    if not sensors.degrees and np.abs(list(sensors.metres.values())).max() > _LOCAL_M:
        system = table.given.crs or crs or (None if table.given.position else STAND_IN_CRS)
        sensors = read_sensors(table.path, crs=system, columns=table.columns)
    station = table.given.station
    free = [one for one in recordings if not station or one.given.station in ("", station)]
    # One set of instruments serves many arrays, so those nearest the table come first.
    for folder in PurePosixPath(table.name).parents:
        near = [one for one in free if PurePosixPath(one.name).is_relative_to(folder)]
        if own := _at_one_time(near, list(sensors.metres)):
            return [_Array(table, sensors, own, system)]
    return []


def _at_one_time(recordings: Sequence[Found], names: list[str]) -> list[Found]:
    """The files of these sensors that ran while two of the others did."""
    heard: list[tuple[Found, str, Part]] = []
    for found in recordings:
        for part in (one for one in found.waves if not one.header.triggered):
            with suppress(InputError):  # it is none of them
                (sensor,) = rows_of(sites_of([part], names), names, set(), "").values()
                heard.append((found, sensor, part))
    together = []
    for found, _, part in heard:
        running = {name for _, name, one in heard if one.start < part.end and part.start < one.end}
        if len(running) >= _FEWEST_SENSORS and (part.header.has_clock or found.given.role):
            together.append(found)
    # In a survey, a few instruments move on from site to site.
    is_most = len(together) > len(heard) / 2 or len({x for _, x, _ in heard}) == len(
        {sensor for found, sensor, _ in heard if found in together}
    )
    return list(dict.fromkeys(together)) if is_most else []


def _take(array: _Array) -> bool:
    """Take it for an array, or ask, unless it is plainly a survey."""
    table, sensors, recordings, system = array
    across_m = float(np.hypot(*np.ptp(list(sensors.metres.values()), axis=0)))
    parts = [part for one in recordings for part in one.waves]
    is_vertical = len({channel for part in parts for _, channel in part.channels}) == 1
    is_local = not sensors.degrees
    is_sure = is_vertical or is_local or across_m <= _SURELY_AN_ARRAY_M
    is_told = table.given.role or any(one.given.role for one in recordings)
    if across_m > _WIDEST_M and not is_told:
        return False
    held = f"{counted(len(sensors.metres), 'sensor')}, {across_m:.0f} m across"
    table.take("sensors", held)
    table.crs, table.needs_no_crs, table.lacks_crs = system, not system, system == STAND_IN_CRS
    table.points = np.array([(lon, lat) for lat, lon in sensors.degrees.values()]).reshape(-1, 2)
    if not (is_sure or is_told):
        answers = [
            Answer("an array", files={table.name: table.as_role("sensors")}),
            Answer("H/V at each", files={table.name: table.as_role("positions")}),
        ]
        text = f"{table.name} has {held}, which ran together. Is it an array, or an H/V survey?"
        ask_of_all([table, *recordings], "role", text, answers)
    return True


def _ask_of_shared_recordings(arrays: Sequence[_Array]) -> None:
    asked: set[str] = set()
    for array in arrays:
        rivals = [one for one in arrays if set(one.recordings) & set(array.recordings)]
        if len(rivals) > 1 and array.table.name not in asked:
            tables = [one.table for one in rivals]
            asked.update(one.name for one in tables)
            remedy = " If they are several arrays, put each with its recordings in its own folder."
            ask_which(tables, "sensors", "place the same sensors", remedy)
            for one in (one for rival in rivals for one in rival.recordings):
                one.waits = True
