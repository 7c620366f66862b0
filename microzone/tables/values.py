"""Cells to typed, checked columns."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import InputError, warn
from microzone.numeric import Array
from microzone.tables import units
from microzone.tables.dates import from_solar_hijri, month_as_number
from microzone.tables.headers import Column
from microzone.tables.numerals import (
    MISSING_MARKERS,
    NumberReader,
    Numeral,
    parse_numeral,
    reversed_slash_hint,
)
from microzone.tables.sheet import Cells, Sheet
from microzone.tables.text import cell_text, fold, header_key, quoted

SENTINELS = (-999, -999.25, -999.9, -999.99, -9999, -99999, -999999, -32768)
_NOT_POSITIVE = (0, -1, -9, -9.99, -99, -99.9, -99.99, *SENTINELS)
NO_CHOICE = ("0", "-1", "-99", "-999", "-9999")
_NO_TEXT = frozenset(("", "-", "--", "—", "–", "n/a", "N/A", "#N/A"))
_YES = "yes y true t 1 1.0 on ✓ ja oui wahr vrai بله بلی اری درست"
_NO = "no n false f 0 0.0 off nein non falsch faux خیر نه نادرست"
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CLASSES = {
    spelling: roman
    for roman, spellings in {
        "I": "i 1 1.0 ⅰ یک",
        "II": "ii 2 2.0 ⅱ دو",
        "III": "iii 3 3.0 ⅲ سه",
        "IV": "iv 4 4.0 ⅳ چهار",
    }.items()
    for spelling in spellings.split()
}
_CLASS_WORDS = re.compile(r"soil|site|ground|type|class|نوع|تیپ|زمین|خاک|کلاس|\s")
_TIME_OF_DAY = re.compile(r"\d\d?:|\d{4,6}(\.\d*)?z?$")
_IDENTIFIER = re.compile(r"\n\s*(?:[0۰٠]\d|\d{16})")


def typed_column(column: Column, numbers: NumberReader) -> Any:
    cells = numbers.sheet.columns[column.index]
    match column.field.kind:
        case "number":
            return _quantities(column, numbers)
        case "flag":
            return pd.array(_choices(column, numbers, FLAGS.get, "yes or no"), dtype="boolean")
        case "class":
            return _choices(column, numbers, _site_class, "I, II, III or IV (or 1 to 4)")
        case "time":
            return _times(column, numbers)
    if any(isinstance(cell, date) for cell in cells):
        warn(
            f"{numbers.sheet.name}: {quoted(column.header)} holds dates. A spreadsheet turns a "
            "name such as 1-2 into a date unless the column is formatted as text."
        )
    return _each(cells, lambda cell: None if _is_no_text(cell) else cell_text(cell) or None)


def _each(cells: Cells, read: Callable[[Any], Any]) -> list[Any]:
    """Read each text once, since a long table repeats its names on every row."""
    texts = {text: read(text) for text in {cell for cell in cells if isinstance(cell, str)}}
    return [texts[cell] if isinstance(cell, str) else read(cell) for cell in cells]


def extra_column(index: int, numbers: NumberReader) -> Any:
    """A column that nobody asked for: booleans or numbers if all of it is, or else as typed."""
    cells = numbers.sheet.columns[index]
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        return cells
    said = [str(cell).strip().lower() if cell_text(cell) else None for cell in cells]
    if {"true", "false"} >= set(said) - {None} != set():
        return pd.array([word and word == "true" for word in said], dtype="boolean")
    typed = "\n" + "\n".join(cell for cell in cells if isinstance(cell, str))
    # Alone, 12/3 is as likely a plot number or a date as a Persian decimal.
    doubtful = "/" in typed and re.search(r"\d/", typed) and not numbers.has_slash_decimals
    if not doubtful and not _IDENTIFIER.search(typed):
        with suppress(InputError):
            values = numbers.read(index)
            if np.all((values == np.round(values)) & (np.abs(values) < 1e15)):
                return values.astype(np.int64)
            if not np.isnan(values).all():
                return values
    return [cell_text(cell) or None for cell in cells]


def _is_no_text(cell: object) -> bool:
    return cell.strip() in _NO_TEXT if isinstance(cell, str) else bool(pd.isna(cell))


def bare_class(text: str) -> str:
    """Folded text without words such as "type", and with 1 to 4 as I to IV."""
    bare = _CLASS_WORDS.sub("", text).removesuffix(".")
    return _CLASSES.get(bare, bare)


def _site_class(text: str) -> str | None:
    return _CLASSES.get(bare_class(text).lower())


def _present(column: Column, numbers: NumberReader) -> dict[int, str]:
    """The folded text of each cell that is neither empty nor a missing-value marker."""
    texts, cells = {}, numbers.sheet.columns[column.index]
    folded = _each(cells, lambda cell: fold(cell_text(cell)))
    for row, (cell, text) in enumerate(zip(cells, folded, strict=True)):
        # A cross may be a tick as well as a gap.
        if text in MISSING_MARKERS and text != "x":
            if isinstance(cell, str):
                numbers.note_marker(column.index, cell)
        elif text:
            texts[row] = text
    return texts


def _choices(
    column: Column, numbers: NumberReader, meaning: Callable[[str], Any], allowed: str
) -> list[Any]:
    sheet = numbers.sheet
    cells = sheet.columns[column.index]
    values = [None] * len(cells)
    bad = {}
    for row, text in _present(column, numbers).items():
        values[row] = meaning(text.removesuffix("."))
        if values[row] is None and text in NO_CHOICE:
            numbers.note_marker(column.index, cells[row])
        elif values[row] is None:
            bad[row] = cells[row]
    good, header = len(values) - values.count(None), quoted(column.header)
    if bad and not numbers.forgives(
        column.header, bad, good, "unknown", f"Under {header}, write {allowed}."
    ):
        raise InputError(
            f"{sheet.at(min(bad))}: {quoted(bad[min(bad)])} in {header} is not understood. "
            f"Write {allowed}, or leave the cell empty."
        )
    return values


def _times(column: Column, numbers: NumberReader) -> Any:
    """Times in UTC, which is also what a time without an offset is taken to be."""
    sheet, texts = numbers.sheet, _present(column, numbers)
    keys = [header_key(units.split_unit(header)[0]) for header in sheet.headers]
    if found := [keys.index(key) for key in map(header_key, column.field.dates) if key in keys]:
        for row in [row for row, text in texts.items() if _TIME_OF_DAY.match(text)]:
            day = re.sub(r"[ t]00:00:00$", "", fold(cell_text(sheet.columns[found[0]][row])))
            texts[row] = f"{day} {texts[row]}"
    texts = {row: month_as_number(text) for row, text in texts.items()}
    solar = {row: when for row, text in texts.items() if (when := from_solar_hijri(text))}
    if any(re.search(r" (?!00:00:00$)[\d:.,٫]+$", text) for text in solar.values()):
        warn(
            f"{sheet.name}: the times in {quoted(column.header)} are read as UTC, though their "
            "dates are Solar Hijri. If they are Iran's clock time, add its offset, as in +03:30."
        )
    texts |= solar
    year_last = re.compile(r"(\d\d?)[./-](\d\d?)[./-](\d{4})(.*)")
    dates = {row: match for row, text in texts.items() if (match := year_last.fullmatch(text))}
    day_first = any(int(match[1]) > 12 for match in dates.values())
    month_first = any(int(match[2]) > 12 for match in dates.values())
    for row, match in dates.items():
        day, month = (match[1], match[2]) if day_first else (match[2], match[1])
        if day_first != month_first or int(day) == int(month):
            texts[row] = f"{match[3]}-{month}-{day}{match[4]}"
    iso: list[str | None] = [None] * len(numbers.sheet.rows)
    for row, text in texts.items():
        iso[row] = text.upper().removesuffix("UTC").strip().replace("٫", ".").replace(",", ".")
    times = pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce")
    for row, year in zip(texts, times.year[list(texts)], strict=True):
        if not year >= 1800 or len(texts[row]) < 8:
            raise InputError(
                f"{numbers.sheet.at(row)}: {quoted(numbers.sheet.columns[column.index][row])} in "
                f"{quoted(column.header)} is not a clear Gregorian or Solar Hijri time. "
                "Write the year first, as in 2024-03-21 14:05:30 or 1403/01/02; in a spreadsheet, "
                "format the column as dates."
            )
    return times.array


def _column_unit(column: Column, sheet: Sheet) -> str:
    quantity, unit = column.field.quantity, column.unit
    if quantity is None:
        return ""
    if units.measures(unit, quantity):
        return unit
    if units.known_unit(unit) or "/" in unit:
        raise InputError(
            f"{sheet.name}: the unit of {quoted(column.header)} is not one that is known for "
            f"{quantity}. Give the values in {units.OUR_UNIT[quantity]}, and label them so."
        )
    key = header_key(units.split_unit(column.header)[0])
    assumed = "s" if quantity == "frequency" and units.names_period(key) else ""
    if quantity == "settlement" and unit in ("in", "inch", "inches"):
        raise InputError(f"{sheet.name}: {quoted(column.header)} is in inches. Give it in cm.")
    if unit or quantity == "settlement":  # which is as often in mm
        label = assumed or units.OUR_UNIT[quantity]
        warn(f"{sheet.name}: {quoted(column.header)} is read as {label}.")
    return assumed


def _at_most_the_surface(depths_m: Array, column: Column, sheet: Sheet) -> Array:
    """A small negative depth is 0, unless the table writes its depths as negative numbers."""
    limit_m, header = column.field.above_ground_m, quoted(column.header)
    distinct = np.unique(depths_m)  # a log repeats its hole's on every row
    negative, positive = distinct[distinct < 0], distinct[distinct > 0]
    if len(negative) > 1 and (not len(positive) or np.sum(negative < -limit_m) > len(positive)):
        raise InputError(
            f"{sheet.name}: the depths in {header} are negative ({negative[0]:g} to "
            f"{negative[-1]:g} m). Write a depth below the ground with no sign, and 0 for a level "
            "above it."
        )
    above = (depths_m < 0) & (depths_m >= -limit_m)
    if above.any():
        warn(
            f"{sheet.at_all(above)}: a negative depth in {header} is read as above the ground, and "
            "taken as 0. If it is below the ground, write it with no sign."
        )
    return np.where(above, 0.0, depths_m)


def _quantities(column: Column, numbers: NumberReader) -> Array:
    field, sheet = column.field, numbers.sheet
    cells = sheet.columns[column.index]
    unit = _column_unit(column, sheet)
    low, high = field.valid or (0 if field.positive else -np.inf, np.inf)
    cell_units = set()

    def plausible(raw: Array) -> bool:
        converted = units.convert(raw, unit, field.quantity)
        return bool(np.all((converted >= low) & (converted <= high)))

    def with_unit(text: str) -> Numeral | None:
        match = re.fullmatch(r"([-+\d.,/٫]+)\s*(\D.*)", text)
        typed = match and units.known_unit(match[2])
        if not (match and typed and field.quantity and units.measures(typed, field.quantity)):
            return None
        cell_units.add(typed)
        if len(cell_units | {unit} - {""}) > 1:
            raise InputError(f"{quoted(column.header)} mixes units. Give all its values in one.")
        return parse_numeral(match[1])

    raw = numbers.read(column.index, plausible, with_unit)
    unit = cell_units.pop() if cell_units else unit
    numbers.units[column.index] = unit or units.OUR_UNIT.get(field.quantity or "", "")
    missing = np.isin(raw, _NOT_POSITIVE if field.positive else SENTINELS) | (raw < -1e30)
    for row in np.flatnonzero(missing).tolist():
        numbers.note_marker(column.index, cells[row])
    values = units.convert(np.where(missing, np.nan, raw), unit, field.quantity)
    if field.above_ground_m:
        values = _at_most_the_surface(values, column, sheet)
    wrong = (values < low) | (values > high) | np.isinf(values) | (field.positive & (values < 0))
    if not wrong.any():
        return values
    present = values[~np.isnan(values)]
    if (
        field.quantity == "velocity"
        and not unit
        and present.max() < 10
        and plausible(present * 1e3)
    ):
        raise InputError(
            f"{sheet.name}: the values of {quoted(column.header)} ({present.min():g} to "
            f"{present.max():g}) look like km/s. Label the column '{column.header} (km/s)', "
            "or give them in m/s."
        )
    bad = {row: cells[row] for row in np.flatnonzero(wrong).tolist()}
    allowed = f"between {low:g} and {high:g}" if field.valid else "above 0"
    rule = f"{field.name} must be {allowed} {units.OUR_UNIT.get(field.quantity or '', '')}".strip()
    # One reversed slash puts in doubt all the others, which may still be possible values.
    hints = ((cell, reversed_slash_hint(cell, plausible)) for cell in bad.values())
    cell, hint = next((pair for pair in hints if pair[1]), (bad[min(bad)], ""))
    good = len(present) - len(bad)
    if not hint and numbers.forgives(column.header, bad, good, "impossible", f"{rule}."):
        return np.where(wrong, np.nan, values)
    remedy = hint or "Correct it, leave the cell empty, or put the right unit in the header."
    raise InputError(
        f"{sheet.at_all(wrong)}: {quoted(cell)} in {quoted(column.header)} is impossible: "
        f"{rule}. {remedy}"
    )
