"""A table of sites to be answered. No row is left out, and no cell of the user's is changed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from microzone.errors import InputError, held_warnings
from microzone.numeric import Array
from microzone.tables.formats import load_sheet
from microzone.tables.headers import Column, Wanted
from microzone.tables.numerals import NumberReader
from microzone.tables.positions import no_position_columns, polygon_areas_km2, read_positions
from microzone.tables.sheet import Cells, Sheet, UnsavedFormula
from microzone.tables.slips import POSITION, Slip
from microzone.tables.text import cell_text
from microzone.tables.vectors import frame_sheet, records_sheet
from microzone.tables.wording import Worded, worded

Source: TypeAlias = Path | str | bytes | pd.DataFrame | list[dict[str, Any]]
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")


@dataclass(frozen=True)
class Sites:
    """`lat` and `lon` are NaN where a row has no position.

    `faults` says, by the row's number from 0, what is wrong with a position that was given.
    `pair` has the two columns that place the rows, by our names, unless a geometry does.
    """

    own: pd.DataFrame
    lat: Array
    lon: Array
    faults: Mapping[int, Worded]
    sheet: Sheet
    found: Mapping[str, Column]
    pair: tuple[str, ...]
    crs: str | None

    def swapped(self) -> tuple[Array, Array]:
        """Give the positions as they would be with the two columns exchanged."""
        if self.pair:
            first, second = self.pair
            found = {**self.found, first: self.found[second], second: self.found[first]}
            try:
                with held_warnings():
                    return _positions(self.sheet, found, self.crs)[:2]
            except InputError:
                pass
        return np.full(len(self.lat), np.nan), np.full(len(self.lat), np.nan)

    @property
    def swapping_columns(self) -> list[str]:
        """The values of `--column` that exchange the two."""
        headers = [self.found[name].header for name in reversed(self.pair)]
        return [f"{ours}={theirs}" for ours, theirs in zip(self.pair, headers, strict=True)]


def read_sites(
    source: Source,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    name: str | None = None,
) -> Sites:
    """Read a file, its bytes, a frame or a list of records. Only a fault of the whole is refused.

    >>> sites = read_sites(b"plot,lat,lon\\n12.10,35.7,51.4\\n007,,")
    >>> sites.own["plot"].tolist(), sites.lat.tolist()
    (['12.10', '007'], [35.7, nan])
    """
    wanted = Wanted([], columns, with_positions=True)
    wanted.every_row = True
    sheet = _sheet_of(source, name, wanted)
    if (areas_km2 := polygon_areas_km2(sheet, crs)) is not None:
        raise InputError(worded("table_not_points", place=sheet.at_all(~np.isnan(areas_km2))))
    found = wanted.match(sheet)
    lat, lon, used, slips = _positions(sheet, found, crs, wanted.takes_choices)
    places = np.searchsorted(sheet.rows, [slip.row for slip in slips]).tolist()
    faults = {
        place: worded(f"row_{slip.fault}", cell=slip.cell, header=slip.header)
        for place, slip in zip(places, slips, strict=True)
    }
    faults |= {place: worded("row_ragged") for place in sheet.ragged}
    for axis in used:
        for place in np.flatnonzero(np.isnan(lat)).tolist():
            if isinstance(cell := sheet.columns[found[axis].index][place], UnsavedFormula):
                faults[place] = worded("row_unsaved", cell=cell.address)
    # The answers' own lat and lon stand for the table's, unless that would lose what was typed.
    repeated = {
        found[axis].index
        for axis in used
        if axis in ("lat", "lon")
        and found[axis].header.casefold() == axis
        and _same_numbers(sheet.columns[found[axis].index], lat if axis == "lat" else lon)
    }
    own: dict[str, Any] = {}
    for index, header in enumerate(sheet.headers):
        if index not in repeated:
            label, copy = header, 1
            while label in own:
                copy += 1
                label = f"{header}_{copy}"
            own[label] = _as_given(sheet.columns[index], sheet)
    frame = pd.DataFrame(own, index=pd.RangeIndex(len(lat)))
    return Sites(frame, lat, lon, faults, sheet, found, tuple(used[:2]), crs)


def _sheet_of(source: Source, name: str | None, wanted: Wanted) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return frame_sheet(source, name or "the table")
    if isinstance(source, list):
        if not source:
            return Sheet(name or "the table", ["lat", "lon"], [[], []], np.arange(0))
        return records_sheet(name or "the table", source)
    content = source if isinstance(source, bytes) else Path(source)
    name = name or ("the table" if isinstance(content, bytes) else content.name)
    sheet = load_sheet(content, name, wanted, None)
    if not len(sheet.rows):
        raise InputError(worded("table_no_rows", name=sheet.name))
    return sheet


def _positions(
    sheet: Sheet, found: Mapping[str, Column], crs: str | None, takes_choices: bool = False
) -> tuple[Array, Array, list[str], list[Slip]]:
    numbers = NumberReader(sheet, forgives_all=True)
    with numbers.forgiving(POSITION, lenient=True):
        located = read_positions(found, numbers, crs)
    if located is None:
        raise no_position_columns(sheet, takes_choices)
    lat, lon, used = located
    lat[list(sheet.ragged)] = lon[list(sheet.ragged)] = np.nan
    return lat, lon, used, numbers.slips


def _same_numbers(cells: Cells, degrees: Array) -> bool:
    try:
        typed = np.array([np.nan if cell == "" else float(cell) for cell in cells])
    except (TypeError, ValueError):
        return False
    return np.array_equal(typed, degrees, equal_nan=True)


def _as_given(cells: Cells, sheet: Sheet) -> Any:
    """A column whose cells will be written as they were read."""
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        return cells
    values: list[Any] = [None if isinstance(cell, str) and not cell else cell for cell in cells]
    if sheet.delimiter:
        values = _typed([cell_text(cell) or None for cell in cells])
    elif sheet.title:  # a workbook keeps 7 as 7.0, and a day as its midnight
        values = [int(x) if _is_whole(x) else x for x in values]
        values = [x.date() if _is_midnight(x) else x for x in values]
    kinds = set(map(type, values))
    if kinds == {int, type(None)} or {int, float} <= kinds:  # pandas would make 7 into 7.0
        return pd.Series(values, dtype=object)
    return pd.Series(values)


def _is_whole(cell: object) -> bool:
    return isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15


def _is_midnight(cell: object) -> bool:
    return isinstance(cell, datetime) and cell.time() == time()


def _typed(texts: list[str | None]) -> list[Any]:
    """Numbers, if each of them would be written back the same. So 12.10 and 007 stay text."""
    numbers: list[Any] = []
    for text in texts:
        if text is None:
            numbers.append(None)
        elif _WHOLE.fullmatch(text):
            numbers.append(int(text))
        elif _DECIMAL.fullmatch(text) and repr(float(text)) == text:
            numbers.append(float(text))
        else:
            return texts
    return numbers
