"""The parts of each hole, from the sheets of one file or folder, joined by its name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from microzone.errors import warn
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.holes import LogSheet
from microzone.stations.columns import DEPTH_BOUNDS, listed
from microzone.tables import name_key
from microzone.tables.text import partner_keys

_WATER, _WATER_BOUND = "water_table", DEPTH_BOUNDS["water_table"]


def whole_holes(parts: Sequence[tuple[LogSheet, list[Hole]]]) -> list[Hole]:
    """Join each sheet's holes to their namesakes.

    The groups of one AGS file are joined first, since the next file may have a BH1 of its own.
    """
    by_file: dict[str | int, list[Hole]] = {}
    for number, (sheet, holes) in enumerate(parts):
        by_file.setdefault(sheet.group_of or number, []).extend(holes)
    sheets = [
        _of_one_file(holes, file) if isinstance(file, str) else holes
        for file, holes in by_file.items()
    ]
    return _joined([hole for sheet in sheets for hole in sheet], _shared_keys(sheets))


def _of_one_file(parts: list[Hole], file: str) -> list[Hole]:
    """A message gives a hole's first place alone, and not one in each of ten groups."""
    places = {name_key(hole.name): hole.place for hole in reversed(parts)}
    return [
        replace(hole, place=places[name_key(hole.name)], file=file if hole.logs else "")
        for hole in _joined(parts, [name_key(hole.name) for hole in parts])
    ]


def _joined(holes: list[Hole], keys: list[str]) -> list[Hole]:
    """One hole's position, Vs and blow counts may each be in a sheet of their own."""
    joined: list[Hole] = []
    by_name: dict[str, int] = {}
    wells: dict[int, str] = {}
    for hole, key in zip(holes, keys, strict=True):
        at = by_name.setdefault(key, len(joined))
        first = joined[at] if at < len(joined) else None
        if first is None or first.clashes(hole) or _apart(first, hole):
            joined.append(hole)
        else:
            cells = {**hole.cells, **{k: v for k, v in first.cells.items() if pd.notna(v)}}
            if readings := [one.cells for one in (first, hole) if pd.notna(one.cells.get(_WATER))]:
                cells |= _highest_water(readings)
                if readings[0][_WATER] != readings[-1][_WATER]:
                    wells[at] = first.name
            joined[at] = replace(first.joined(hole), cells=cells)
    if wells:
        names = listed(list(wells.values()))
        warn(f"These holes have several depths to water, and the shallowest is used: {names}.")
    return joined


def _highest_water(readings: list[Any]) -> dict[str, Any]:
    """The shallowest water that was met, or else the deepest that the hole was dry to."""
    if met_m := [one[_WATER] for one in readings if one.get(_WATER_BOUND) is not True]:
        return {_WATER: min(met_m), _WATER_BOUND: None}
    return {_WATER: max(one[_WATER] for one in readings), _WATER_BOUND: True}


def _shared_keys(sheets: list[list[Hole]]) -> list[str]:
    """Each hole's key, as an earlier sheet spelt it: BH1 and BH-01 are one hole."""
    keys: list[str] = []
    for sheet in sheets:
        own = [name_key(hole.name) for hole in sheet]
        partners = partner_keys(own, set(keys), dashes=True) if keys else {}
        keys += [partners.get(key, key) for key in own]
    return keys


def _apart(one: Hole, other: Hole) -> bool:
    shared = one.cells.keys() & other.cells.keys() & {"lat", "lon"}
    return any(abs(one.cells[axis] - other.cells[axis]) > 1e-4 for axis in shared)
