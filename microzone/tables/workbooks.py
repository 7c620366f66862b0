"""Excel workbooks, old and new."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from microzone.errors import Gravity, InputError, warn
from microzone.tables.files import open_archive
from microzone.tables.headers import Wanted
from microzone.tables.layout import Start, cut_sheet, find_start
from microzone.tables.limits import Limits, Tally, check_shape
from microzone.tables.sheet import Sheet, UnsavedFormula
from microzone.tables.sizing import check_xlsx, has_bare_formulas
from microzone.tables.text import quoted
from microzone.tables.wording import worded

Grid = tuple[str, list[list[Any]]]


def xlsx_grids(data: bytes, name: str) -> Iterator[Grid]:
    """The visible sheets of an .xlsx file, which is first held to the limits unread."""
    with open_archive(data, name) as archive:
        check_xlsx(archive, name)
        may_lack_values = has_bare_formulas(archive, name)
    import openpyxl

    tally = Tally(name)
    with warnings.catch_warnings():
        # These are about styles and extensions, which do not matter here.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        # openpyxl gives a cell's value or its formula, so to learn both it reads twice.
        formulas = None
        if may_lack_values:
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        grids = []
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            rows, width = [], 0
            for row in _xlsx_rows(sheet, formulas[sheet.title] if formulas else None):
                rows.append(row)
                if row:
                    width = max(width, len(row))
                    tally.add_row(row)
                # A formatted sheet may end in a million empty rows, but in no more.
                if row or len(rows) > Limits().rows:
                    check_shape(len(rows), width, name)
            grids.append((sheet.title, rows))
        book.close()
    yield from grids


def _xlsx_rows(sheet: Any, formulas: Any) -> Iterator[list[Any]]:
    """Each row up to its last cell. `formulas` is the same sheet read for its formulas, or None."""
    # Some programs declare a wrong size.
    for one in filter(None, (sheet, formulas)):
        one.reset_dimensions()
    for cells, typed in zip_longest(sheet.rows, formulas.rows if formulas else (), fillvalue=()):
        row = [
            "" if cell.value is None else _as_shown(cell.value, cell.number_format)
            for cell in cells
        ]
        for place, cell in enumerate(typed):
            # A formula whose saved value is an empty text has the type "str".
            if cell.data_type == "f" and row[place] == "" and cells[place].data_type == "n":
                row[place] = unsaved = UnsavedFormula()
                unsaved.address = cell.coordinate
        while row and row[-1] == "" and not isinstance(row[-1], UnsavedFormula):
            row.pop()
        yield row


def _as_shown(value: Any, number_format: str | None) -> Any:
    """7 formatted as 000 is the name 007; 0.05 formatted as a percentage is 5%, with its unit."""
    if type(value) in (int, float) and number_format and re.fullmatch(r"[0.]+%", number_format):
        return f"{value * 100:.12g}%"
    if type(value) is int and number_format and re.fullmatch("00+", number_format):
        return str(value).zfill(len(number_format))
    return value


def xls_grids(data: bytes, name: str) -> Iterator[Grid]:
    """The visible sheets of an .xls file."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True)
    tally = Tally(name)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        if sheet.visibility == 0:
            check_shape(sheet.nrows, sheet.ncols, name)
            for row in range(sheet.nrows):
                tally.add_row(sheet.row_values(row))
            yield sheet.name, [[value(cell) for cell in row] for row in sheet.get_rows()]
        book.unload_sheet(number)


def choose_sheet(
    grids: list[Grid], name: str, wanted: Wanted, headerless: Sequence[str] | None
) -> Sheet:
    """The sheet whose header has the most of the wanted fields."""
    candidates = []
    named = wanted.named_sheet([title for title, _ in grids], name)
    for title, rows in grids:
        if named in (None, title) and (start := find_start(rows, wanted, headerless)):
            has_data = any(any(row) for row in rows[start.index + 1 :])
            candidates.append(((has_data, start.merit[0], bool(start.names)), title, rows, start))
    if not candidates:
        raise InputError(worded("table_no_sheet", name=name))

    def cut(title: str, rows: list[list[Any]], start: Start) -> Sheet:
        label = name if len(grids) == 1 else f"{name}, sheet {quoted(title)}"
        numbers = range(1, len(rows) + 1)
        cells = (cell for row in rows[start.index :] for cell in row)
        if unsaved := next((c.address for c in cells if isinstance(c, UnsavedFormula)), None):
            warn(worded("table_unsaved", name=label, cell=unsaved), Gravity.DROPPED)
        sheet = cut_sheet(label, rows, numbers, start, every_row=wanted.every_row)
        return replace(sheet, title=title)

    if wanted.every_sheet:
        first, *others = (cut(*candidate[1:]) for candidate in candidates)
        return replace(first, others=others)
    merit, title, rows, start = max(candidates, key=lambda candidate: candidate[0])
    # A sheet with fewer columns may hold stations all the same.
    least = min(merit, (True, 2, False))
    rivals = [quoted(c[1]) for c in candidates if c[0] >= least and c[1] != title]
    if rivals:
        code = "table_choose_sheet" if wanted.takes_choices else "table_one_sheet"
        listed = ", ".join(rivals)
        warn(worded(code, name=name, title=quoted(title), rivals=listed), Gravity.DROPPED)
    return cut(title, rows, start)
