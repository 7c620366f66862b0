"""A file or a frame to a checked table."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.tables.fields import OUTLINE, Field
from microzone.tables.formats import load_sheet
from microzone.tables.headers import Wanted
from microzone.tables.numerals import NumberReader
from microzone.tables.positions import no_position_columns, polygon_areas_km2, read_positions
from microzone.tables.sheet import Sheet
from microzone.tables.slips import POSITION, Slip
from microzone.tables.text import cell_text, fold, quoted
from microzone.tables.values import extra_column, typed_column
from microzone.tables.vectors import frame_sheet
from microzone.tables.wording import worded

Positions = Literal["no", "optional", "required"]
# Right-to-left text stores the sign first too, and only draws it mirrored.
_MORE_THAN = re.compile(r"(?:>=?|≥|more than|بیش از|بیشتر از)\s*(\d.*)")


@dataclass(frozen=True)
class Table:
    """A table that has been read.

    `frame` has the fields that were found, under our names, then the other columns under their
    own headers. Its index is the row number that the user sees. `headers` maps ours to theirs,
    and `units` to the unit that was read. `others` maps the other columns' labels to their headers.
    """

    frame: pd.DataFrame
    name: str
    headers: Mapping[str, str]
    units: Mapping[str, str] = field(default_factory=dict)
    others: Mapping[str, str] = field(default_factory=dict)
    worded: Mapping[str, Sequence[int]] = field(default_factory=dict)  # see `Field.words`
    slips: Sequence[Slip] = ()
    by_row: bool = False  # see `read_table`
    title: str = ""  # all that stands above the header

    @property
    def bad_cells(self) -> list[tuple[int, str]]:
        """Each slip's row, and why its cell was read as blank."""
        return [(slip.row, slip.why) for slip in self.slips]

    def where(self, row: int) -> str:
        """The place of a row of `frame`, by its index label, for a message."""
        return f"{self.name}, row {row}"


def read_table(
    source: Path | str | bytes,
    fields: Iterable[Field],
    *,
    columns: Mapping[str, str] | None = None,
    positions: Positions = "no",
    crs: str | None = None,
    name: str | None = None,
    headerless: Sequence[str] | None = None,
    by_row: bool = False,
) -> Table:
    """Read delimited text, Excel, GeoJSON, GeoPackage, a Shapefile, GPX or KML.

    `source` is a path, or a file's content as bytes; `name` is what messages call it. `columns`
    maps our names to the file's headers, and `sheet` to a sheet or layer; where it is None,
    messages do not offer `--column`. With `positions`, the frame has `lat` and `lon` in
    degrees: always if "required", and where the file gives them if "optional". `crs` serves a
    file that does not state its own. `headerless` names the columns of a file of bare numbers.
    `by_row` says that each row stands alone: a bad number, position, flag or class is then blank
    and listed in `slips`, and the caller must settle what becomes of its row.

    >>> vs30 = Field("vs30", "number", quantity="velocity")
    >>> read_table(b"Site;Vs30 (km/s)\\nA;0,45", [vs30]).frame.loc[2].to_dict()
    {'vs30': 450.0, 'Site': 'A'}
    """
    content = source if isinstance(source, bytes) else Path(source)
    name = name or ("the table" if isinstance(content, bytes) else content.name)
    wanted = Wanted(fields, columns, positions != "no")
    sheet = load_sheet(content, name, wanted, headerless)
    if not len(sheet.rows):
        raise InputError(worded("table_no_rows", name=sheet.name))
    return _interpret(sheet, wanted, positions, crs, lenient=by_row, by_row=by_row)


def table_from_frame(
    frame: pd.DataFrame,
    fields: Iterable[Field],
    *,
    columns: Mapping[str, str] | None = None,
    positions: Positions = "no",
    crs: str | None = None,
    name: str | None = None,
) -> Table:
    """Check a pandas or GeoPandas frame as `read_table` checks a file. Rows count from 1."""
    wanted = Wanted(fields, columns, positions != "no")
    return _interpret(frame_sheet(frame, name or "the table"), wanted, positions, crs)


def table_from_sheet(
    sheet: Sheet,
    fields: Iterable[Field],
    *,
    columns: Mapping[str, str] | None = None,
    positions: Positions = "no",
    crs: str | None = None,
    lenient: bool = False,
) -> Table:
    """Check a sheet that is already loaded, as `read_table` checks a file.

    If `lenient`, a bad number or position is blank and is listed in `slips`, unless most of its
    column is bad, which no slip explains.
    """
    return _interpret(sheet, Wanted(fields, columns, positions != "no"), positions, crs, lenient)


def _interpret(
    sheet: Sheet,
    wanted: Wanted,
    positions: Positions,
    crs: str | None,
    lenient: bool = False,
    by_row: bool = False,
) -> Table:
    areas_km2 = polygon_areas_km2(sheet, crs)
    if areas_km2 is not None and OUTLINE not in wanted.fields:
        where = sheet.at_all(~np.isnan(areas_km2))
        raise InputError(worded("table_not_points", place=where))
    found = wanted.match(sheet)
    in_words, bounds, cells = {}, {}, list(sheet.columns)
    for name, column in found.items():
        if words := column.field.words:
            own = cells[column.index]
            if any(said := [isinstance(cell, str) and fold(cell) in words for cell in own]):
                in_words[name] = sheet.rows[said].tolist()
                cells[column.index] = ["" if s else c for s, c in zip(said, own, strict=True)]
        if flag := column.field.bound_column:
            own = cells[column.index]
            more = [isinstance(cell, str) and _MORE_THAN.fullmatch(fold(cell)) for cell in own]
            if any(more):
                bounds[flag] = pd.array([True if m else None for m in more], dtype="boolean")
                cells[column.index] = [m[1] if m else c for m, c in zip(more, own, strict=True)]
    sheet = replace(sheet, columns=cells)
    numbers = NumberReader(sheet)
    asked = [one.name for one in wanted.fields if one.name in found]
    place: dict[str, Any] = {}
    used: list[str] = []
    # Positions first: they show best when a whole file's decimals are reversed.
    with numbers.forgiving(POSITION, lenient):
        located = read_positions(found, numbers, crs) if positions != "no" else None
    if located:
        place["lat"], place["lon"], used = located
        if positions == "required" and (absent := np.isnan(place["lat"])).any():
            raise InputError(f"{sheet.at_all(absent)}: no position. Give one, or remove the row.")
    elif positions == "required" or (positions == "optional" and found.keys() & {"lat", "lon"}):
        raise no_position_columns(sheet, wanted.takes_choices)
    data = {}
    for name in asked:
        is_number = found[name].field.kind == "number"
        sparse = by_row and is_number and len(sheet.rows) > 1
        with numbers.forgiving(name, lenient if is_number else by_row, sparse):
            data[name] = typed_column(found[name], numbers)
    data |= place
    for flag, bounded in bounds.items():
        data[flag] = bounded.fillna(data[flag]) if flag in data else bounded
    if areas_km2 is not None:
        data[OUTLINE.name] = areas_km2
    _report_markers(numbers)
    consumed = {found[name].index for name in asked + used}
    reserved = {one.name for one in wanted.fields} | ({"lat", "lon"} if place else set())
    others = {}
    for index, header in enumerate(sheet.headers):
        if index not in consumed:
            label, copy = header, 1
            while label in data or label in reserved:
                copy += 1
                label = f"{header}_{copy}"
            data[label] = extra_column(index, numbers)
            others[label] = header
    frame = pd.DataFrame(data, index=pd.Index(sheet.rows, name="row"))
    headers = {name: found[name].header for name in asked + used}
    if "x" in used:
        headers |= {"lon": headers["x"], "lat": headers["y"]}
    units = {
        name: numbers.units.get(found[name].index) or found[name].unit for name in asked + used
    }
    units = {
        name: unit for name, unit in units.items() if unit and found[name].field.kind == "number"
    }
    title = " ".join(cell_text(cell) for row in sheet.above for cell in row)
    return Table(frame, sheet.name, headers, units, others, in_words, numbers.slips, by_row, title)


def _report_markers(numbers: NumberReader) -> None:
    if numbers.markers:
        parts = [
            f"{len(cells)} in {quoted(header)} ({', '.join(list(dict.fromkeys(cells))[:5])})"
            for header, cells in numbers.markers.items()
        ]
        total = sum(map(len, numbers.markers.values()))
        cells = "1 cell is" if total == 1 else f"{total} cells are"
        warn(f"{numbers.sheet.name}: {cells} read as missing: {'; '.join(parts)}.", Gravity.DROPPED)
