"""What a title block, above the header of a log, says of its hole."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from microzone.errors import Gravity, warn
from microzone.stations.boreholes.fields import HOLE_HEADERS, LOG_FIELDS
from microzone.stations.boreholes.holes import STATION_FIELDS, LogSheet, log_columns
from microzone.stations.columns import DRY_WORDS
from microzone.tables.fields import LAT, LON, POSITION_FIELDS, X, Y
from microzone.tables.headers import Wanted
from microzone.tables.sheet import Sheet
from microzone.tables.text import cell_text, fold, header_key, quoted
from microzone.tables.units import split_unit

_HOLE_KEYS = set(map(header_key, HOLE_HEADERS))
_POSITIONS = Wanted(POSITION_FIELDS, None, False)
# Alone, these may be a footing's length and width, or a district.
_VAGUE = {"طول", "عرض", "zone", "زون"}
_OF_THE_HOLE = ("water_table", "bedrock_depth", "energy_ratio", "area_ratio", "source_offset")
_VALUES = Wanted(
    [one for one in (*STATION_FIELDS, *LOG_FIELDS) if one.name in _OF_THE_HOLE], None, False
)
_BELOW_GROUND = r" ?(?:bgl|below ground(?: level| surface)?)?"
_UNIT = re.compile(rf"(m|ft|feet|cm|متر|%){_BELOW_GROUND}")
_VALUE = re.compile(rf"(>? ?\d[\d.,/٫]*) ?(?:{_UNIT.pattern})?")


def titled_name(sheet: Sheet) -> str | None:
    """The hole's name, if the title block has one."""
    pairs = title_pairs(sheet)
    names = (cell_text(value) for label, value in pairs if header_key(label) in _HOLE_KEYS)
    return next(names, None)


def with_titled_position(log: LogSheet) -> LogSheet:
    """The log of one hole, with the position in its title block as columns."""
    sheet = log.sheet
    if log.found.keys() & {"station", "lat", "lon", "x", "y"}:
        return log
    given = [
        (name, label, value)
        for label, value in title_pairs(sheet)
        for name in _POSITIONS.recognised([label])
        if header_key(label) not in _VAGUE and re.search(r"\d", cell_text(value))
    ]
    names = {name for name, _, _ in given}
    if not (names >= {LAT.name, LON.name} or names >= {X.name, Y.name}):
        return log
    return with_columns(log, {label: value for _, label, value in given})


def with_titled_values(log: LogSheet) -> LogSheet:
    """The log with its title block's water, rock, energy and the like, unless a column has them."""
    columns, known = {}, _VALUES.recognised(log.sheet.headers)
    for label, value in title_pairs(log.sheet):
        if not (names := _VALUES.recognised([label]) - known):
            continue
        if match := _VALUE.fullmatch(fold(cell_text(value))):
            unit = match[2] or split_unit(label)[1]
            columns[f"{split_unit(label)[0]} ({unit})" if unit else label] = match[1]
            known |= names
        elif "water_table" in names and fold(cell_text(value)) in DRY_WORDS:
            columns[label] = value
            known |= names
        elif re.search(r"\d", cell_text(value)):
            warn(
                f"{log.sheet.name}: {quoted(value)} beside {quoted(label)} is not used. Write a "
                "number alone, and a depth as one below the ground.",
                Gravity.DROPPED,
            )
    return with_columns(log, columns) if columns else log


def with_columns(log: LogSheet, values: Mapping[str, Any]) -> LogSheet:
    """The log with a column more for each header, which has one value all the way down."""
    sheet = log.sheet
    columns = [*sheet.columns, *((value,) * len(sheet.rows) for value in values.values())]
    hidden = replace(sheet, headers=[*[""] * len(sheet.headers), *values], columns=columns)
    found = {**log_columns(hidden, {}, ()), **log.found}
    sheet = replace(sheet, headers=[*sheet.headers, *values], columns=columns)
    return replace(log, sheet=sheet, found=found)


def title_pairs(sheet: Sheet) -> list[tuple[str, Any]]:
    """Each label with its value: after a colon or =, or else in the next filled cell."""
    pairs = []
    for row in sheet.above:
        cells = _with_units([cell for cell in row if cell_text(cell)])
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            label, *rest = re.split("[:=]", cell_text(cell), maxsplit=1)
            if rest and rest[0].strip():
                pairs.append((label.strip(), rest[0].strip()))
            elif following != "" and not _is_label(cell_text(following)):
                pairs.append((label.strip(), following))
    return pairs


def _with_units(cells: list[Any]) -> list[Any]:
    """A unit in a cell of its own joins the value before it, where that is no coordinate."""
    joined: list[Any] = []
    for cell in cells:
        has_value = len(joined) > 1 and _VALUES.recognised([cell_text(joined[-2])])
        if has_value and _UNIT.fullmatch(fold(cell_text(cell))):
            joined[-1] = f"{cell_text(joined[-1])} {cell}"
        else:
            joined.append(cell)
    return joined


def _is_label(text: str) -> bool:
    return bool(re.match(r"\D+[:=]", text) or _POSITIONS.recognised([text]))
