"""Numbers in either script, with any decimal or thousands mark."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from numbers import Real

import numpy as np

from microzone.errors import InputError
from microzone.numeric import Array
from microzone.tables.sheet import Cells, Sheet
from microzone.tables.slips import POSITION, Fault, Slip, SlipError, are_slips
from microzone.tables.text import cell_text, fold, quoted

_MARKERS = (
    "-|--|---|_|.|..|...|…|?|??|؟|*|x|n/a|n.a.|n.a|na|<na>|nan|nd|n.d.|n/d|null|none|nil|missing"
    "|unknown|no data|nodata|not available|flat|no peak|nopeak|#n/a|#value!|#div/0!|#num!|#ref!"
    "|#name?|#null!|#nv|ندارد|نامشخص|نامعلوم|تخت|بدون پیک|بدون قله"
)
MISSING_MARKERS = frozenset(_MARKERS.split("|"))
_MARKS = str.maketrans("،’٬\u00a0\u2009\u202f", ",''   ")
_ONE_MARK = re.compile(r"([+-]?\d*)(?:([.,/٫])(\d*))?(e[+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,/٫])(\d+))?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(slots=True)
class Numeral:
    """A number, the decimal mark that it shows, and its value if that mark parts thousands."""

    value: float
    mark: str = ""
    as_thousands: float | None = None


def parse_numeral(text: str) -> Numeral | None:
    """Read folded text.

    >>> parse_numeral("1.234,5").value, parse_numeral("35/7").value, parse_numeral("1,250")
    (1234.5, 35.7, Numeral(value=1.25, mark=',', as_thousands=1250.0))
    """
    if not text.isascii():
        text = text.translate(_MARKS)
    if match := _ONE_MARK.fullmatch(text):
        whole, mark, fraction, exponent = match.groups("")
        if not (fraction or whole.lstrip("+-")) or (mark in (",", "/") and not fraction):
            return None
        value = float(f"{whole}.{fraction}{exponent}")
        if len(fraction) == 3 and _EITHER_WAY.fullmatch(text):
            return Numeral(value, mark, float(whole + fraction))
        return Numeral(value, mark) if math.isfinite(value) else None
    if match := _GROUPED.fullmatch(text):
        whole, separator, mark, fraction = match.groups("")
        implied = {".": ",", ",": "."}.get(separator, "")
        return Numeral(float(f"{whole.replace(separator, '')}.{fraction}"), mark or implied)
    return None


def _shown_mark(numerals: list[Numeral]) -> str:
    """The decimal mark that these numbers prove, if they agree on one."""
    marks = {n.mark for n in numerals if n.mark and n.as_thousands is None}
    return marks.pop() if len(marks) == 1 else ""


def sheet_decimal_mark(sheet: Sheet) -> str:
    cells = (cell for column in sheet.columns for cell in column[:200] if isinstance(cell, str))
    numerals = [numeral for cell in cells if (numeral := parse_numeral(fold(cell)))]
    if shown := _shown_mark(numerals):
        return shown
    if sheet.delimiter == ";" and not any(numeral.mark == "." for numeral in numerals):
        return ","
    return "." if sheet.delimiter == "," else ""


def plain_numbers(cells: Cells) -> Array | None:
    """The fast way, for a column of finite numbers with decimal points and empty cells."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        return None if np.isinf(cells).any() else cells.astype(float)
    if set(map(type, cells)) == {float}:
        return plain_numbers(np.array(cells))
    with suppress(TypeError, ValueError):
        joined = "".join(cells)
        if not re.search(r"[^0-9.eE+\- ]", joined):
            values = np.array([cell or "nan" for cell in cells], dtype=float)
            return None if np.isinf(values).any() else values
    return None


class NumberReader:
    """Reads a sheet's columns of numbers, and counts the missing-value markers in them."""

    def __init__(self, sheet: Sheet, forgives_all: bool = False) -> None:
        """With `forgives_all`, bad cells are slips even where they are most of their column."""
        self.sheet, self.forgives_all = sheet, forgives_all
        self.decimal_mark = sheet_decimal_mark(sheet)
        self.has_slash_decimals = False
        self.units: dict[int, str] = {}  # by column, the unit that its numbers were read in
        self.markers: dict[str, list[str]] = {}
        self.slips: list[Slip] = []
        self._lenient_field, self._least_good = "", 0

    @contextmanager
    def forgiving(self, field: str, lenient: bool, sparse: bool = False) -> Iterator[None]:
        """Read one field. If it may be `sparse`, even its only cell may be a slip."""
        self._lenient_field, self._least_good = field if lenient else "", int(sparse)
        try:
            yield
        finally:
            self._lenient_field = ""

    def forgives(
        self, header: str, bad: Mapping[int, object], good: int, fault: Fault, remedy: str = ""
    ) -> bool:
        """Note a column's bad cells, by their positions, if they may be read as blank."""
        field = self._lenient_field
        are_few = are_slips(len(bad), max(good, self._least_good))
        if not field or not (are_few or self.forgives_all):
            return False
        for at, cell in bad.items():
            row = int(self.sheet.rows[at])
            self.slips.append(Slip(row, field, quoted(cell), quoted(header), fault, remedy))
        return True

    def note_marker(self, index: int, cell: object) -> None:
        self.markers.setdefault(self.sheet.headers[index], []).append(cell_text(cell))

    def read(
        self,
        index: int,
        plausible: Callable[[Array], bool] = lambda values: True,
        otherwise: Callable[[str], Numeral | None] = lambda text: None,
    ) -> Array:
        """Read a column. `plausible` helps with 1,250; `otherwise` reads what is no bare number."""
        cells = self.sheet.columns[index]
        if self.decimal_mark != "," and (plain := plain_numbers(cells)) is not None:
            return plain
        values = np.full(len(cells), np.nan)
        numerals: dict[int, Numeral] = {}
        seen: dict[str, Numeral | None] = {}
        errors: dict[int, InputError] = {}
        for row, cell in enumerate(cells):
            if isinstance(cell, Real) and not isinstance(cell, bool) and not math.isinf(cell):
                values[row] = cell
                continue
            if not (text := fold(cell_text(cell))):
                continue
            if text in MISSING_MARKERS:
                self.note_marker(index, cell)
                continue
            try:
                numeral = seen[text] = seen.get(text) or parse_numeral(text) or otherwise(text)
            except SlipError as error:
                errors[row] = InputError(f"{self.sheet.at(row)}: {error}")
            except InputError as error:
                raise InputError(f"{self.sheet.at(row)}: {error}") from None
            else:
                if numeral is None:
                    errors[row] = self._not_a_number(index, row)
                else:
                    numerals[row] = numeral
            if errors and not self._lenient_field:
                raise errors[row]
        values[list(numerals)] = [numeral.value for numeral in numerals.values()]
        bad, good = {row: cells[row] for row in errors}, int(np.sum(~np.isnan(values)))
        fault: Fault = "no_position" if self._lenient_field == POSITION else "no_number"
        if bad and not self.forgives(self.sheet.headers[index], bad, good, fault):
            raise errors[min(errors)]
        column_mark = _shown_mark(list(numerals.values()))
        self.has_slash_decimals |= column_mark == "/"
        for mark in ".,":
            rows = [row for row, n in numerals.items() if n.as_thousands and n.mark == mark]
            if rows:
                thousands = np.array([numerals[row].as_thousands for row in rows])
                fits = plausible(values[rows]), plausible(thousands)
                if self._parts_thousands(mark, column_mark, fits, index, rows[0]):
                    values[rows] = thousands
        return values

    def _parts_thousands(
        self, mark: str, column_mark: str, fits: tuple[bool, bool], index: int, row: int
    ) -> bool:
        as_decimal, as_thousands = fits
        shown = column_mark or self.decimal_mark
        if mark == column_mark or (mark == "." and shown in (".", "")):
            return False
        if as_decimal != as_thousands:
            return as_thousands
        if shown in (".", ","):
            return mark != shown
        if shown:
            # Beside Persian decimal marks, a point is still a point and a comma parts thousands.
            return mark == ","
        cell = cell_text(self.sheet.columns[index][row])
        raise InputError(
            f"{self.sheet.at(row)}: {quoted(cell)} in {quoted(self.sheet.headers[index])} could "
            f"be {cell.replace(',', '.')} or {cell.replace(',', '')}. Write the one that you mean."
        )

    def _not_a_number(self, index: int, row: int) -> InputError:
        cell = self.sheet.columns[index][row]
        remedy = (
            "The spreadsheet has turned it into a date: format the column as numbers and retype it."
            if isinstance(cell, date)
            else "Write one number, or leave the cell empty."
        )
        return InputError(
            f"{self.sheet.at(row)}: {quoted(cell)} in {quoted(self.sheet.headers[index])} "
            f"is not a number. {remedy}"
        )


def reversed_slash_hint(cell: object, plausible: Callable[[Array], bool]) -> str:
    """The remedy for 805/35 where 35/805 would make sense; otherwise empty."""
    match = re.fullmatch(r"(\d+)/(\d+)", fold(cell_text(cell)))
    if not match or not plausible(np.array([float(f"{match[2]}.{match[1]}")])):
        return ""
    return (
        "The slash decimals look reversed, as right-to-left text leaves them: write "
        f"{match[2]}.{match[1]}, and check every other column."
    )
