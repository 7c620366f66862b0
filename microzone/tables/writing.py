"""Tables and file names in which users' text stays text."""

import hashlib
import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

from microzone.disk import write_whole
from microzone.errors import LimitError
from microzone.tables.text import NEEDS_APOSTROPHE

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(\.|$)", re.IGNORECASE)
_MAX_NAME_BYTES = 120
_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 1_048_576, 16_384, 32_767
_EXCEL_WHOLE_NUMBERS = 10**15  # it keeps 15 digits
_ROWS_A_PIECE = 1000
_NOTE_LETTERS, _LINE_POINTS = 110, 16
_HEADER_LINES = 3  # of a header in words
_NO_DATE = datetime(2000, 1, 1)  # so that the same tables give the same file
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_NEGATIVE_DECIMAL = re.compile(r"-[0-9]+\.[0-9]+")  # which no spreadsheet runs
_FIRST_EXCEL_YEAR = 1901
_ROUNDED = "[>=100]0.0;[>=1]0.00;0.000"


def _csv_cell(cell: object) -> str:
    if type(cell) is float:
        return "" if math.isnan(cell) else repr(cell)
    if not isinstance(cell, str):
        text = "" if pd.isna(cell) is True else str(cell)
    elif NEEDS_APOSTROPHE.match(cell.lstrip(" ")) and not _NEGATIVE_DECIMAL.fullmatch(cell):
        text = f"'{cell}"
    else:
        text = cell
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unguarded(cell: str) -> str:
    """Take from a cell of our own CSV the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell[:1] == "'" and NEEDS_APOSTROPHE.match(cell[1:].lstrip(" ")) else cell


def _csv_column(values: pd.Series) -> list[str]:
    """Each distinct value is written once, since a long table repeats most of them."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf":
        distinct, places = np.unique(values.to_numpy(), return_inverse=True)
        # NumPy alone knows a float32's shortest digits, and Python is quicker for the rest.
        is_short = distinct.dtype == np.float32
        shown = distinct.astype(str).tolist() if is_short else map(str, distinct.tolist())
        texts = np.array(list(shown), dtype=object)
        texts[np.isnan(distinct)] = ""
        return texts[places].tolist()
    if values.dtype.kind in "mM":
        values = values.astype(str).where(values.notna())
    cells = np.asarray(values.array, dtype=object).tolist()
    is_text = isinstance(values.dtype, pd.StringDtype)
    kinds = {str} if is_text else set(map(type, cells)) - {type(None)}
    if len(kinds) > 1 or not kinds <= {str, bool, int, float}:  # 1, 1.0 and True are one key
        return list(map(_csv_cell, cells))
    written = {cell: _csv_cell(cell) for cell in set(cells)}
    return list(map(written.__getitem__, cells))


def _csv_text(frame: pd.DataFrame) -> str:
    columns = [[_csv_cell(name), *_csv_column(values)] for name, values in frame.items()]
    # An empty line would be no row.
    return "".join([(",".join(row) or '""') + "\n" for row in zip(*columns, strict=True)]) or "\n"


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A CSV file's content. More than ASCII gets a byte-order mark, which Excel needs."""
    text = _csv_text(frame)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def write_csv(frame: pd.DataFrame, destination: Path | str | TextIO) -> None:
    """Write a frame without its index. A file is replaced whole or not at all.

    Text that a spreadsheet would run gets a leading apostrophe, which `read_table` removes.
    """
    if isinstance(destination, str | Path):
        write_whole(Path(destination), csv_bytes(frame))
    else:
        destination.write(_csv_text(frame))


class Handout(NamedTuple):
    """The sheet of a workbook that is for reading and printing: it wraps, and is a page wide."""

    sheet: str
    footer: str
    right_to_left: bool = False


def workbook_bytes(
    frame: pd.DataFrame,
    sheet: str,
    *,
    notes: Sequence[str] = (),
    rounded: Collection[str] = (),
    synthetic: bool = False,
) -> bytes:
    """Make an Excel workbook of one frame, as `sheets_bytes` does of several."""
    return sheets_bytes({sheet: frame}, notes=notes, rounded=rounded, synthetic=synthetic)


def sheets_bytes(
    sheets: Mapping[str, pd.DataFrame],
    *,
    notes: Sequence[str] = (),
    rounded: Collection[str] = (),
    synthetic: bool = False,
    wrap_headers: bool = False,
    handout: Handout | None = None,
) -> bytes:
    """Make an Excel workbook: each frame under a frozen row of headers, and a sheet of `notes`.

    Text is stored as text, so it needs no apostrophe. The `rounded` columns show three or four
    digits, and hold them all.
    """
    from xlsxwriter import Workbook

    for rows, columns in (frame.shape for frame in sheets.values()):
        if rows >= _EXCEL_ROWS or columns > _EXCEL_COLUMNS:
            raise LimitError(
                f"The table has {rows:,} rows and {columns:,} columns, and an Excel sheet holds "
                f"{_EXCEL_ROWS - 1:,} and {_EXCEL_COLUMNS:,}. Write CSV, or split the table."
            )
    buffer = io.BytesIO()
    with Workbook(buffer, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"created": _NO_DATE, "title": "SYNTHETIC data" if synthetic else ""})
        for sheet, frame in sheets.items():
            page = book.add_worksheet(f"SYNTHETIC {sheet}" if synthetic else sheet)
            if synthetic:
                page.set_tab_color("#b3141a")
                page.set_header("&C&BSYNTHETIC data")
            if handout and handout.sheet == sheet:
                _fill_sheet(book, page, frame, (), True, _lay_out_handout(book, page, handout))
            else:
                _fill_sheet(book, page, frame, rounded, wrap_headers)
        if notes:
            page = book.add_worksheet("Notes")
            page.set_column(0, 0, _NOTE_LETTERS)
            english, persian = (
                book.add_format({"text_wrap": True, "valign": "top", "reading_order": order})
                for order in (1, 2)
            )
            for row, note in enumerate(notes):
                style = persian if re.match(r"[^A-Za-z]*[\u0600-\u06ff]", note) else english
                page.set_row(row, _LINE_POINTS * (1 + len(note) // (_NOTE_LETTERS - 10)))
                _write_text(page, row, 0, note[:_EXCEL_CHARACTERS], style)
    return buffer.getvalue()


def _lay_out_handout(book: Any, page: Any, handout: Handout) -> Any:
    """Return the style of its cells."""
    look: dict[str, Any] = {"text_wrap": True, "align": "center", "valign": "vcenter"}
    if handout.right_to_left:
        page.right_to_left()
        look["reading_order"] = 2  # or "176 to 357" would be shown out of order
    page.set_paper(9)  # A4
    page.fit_to_pages(1, 0)
    page.set_footer(f"&C{handout.footer}")
    return book.add_format(look | {"bottom": 1, "bottom_color": "#cccccc"})


def _fill_sheet(
    book: Any,
    page: Any,
    frame: pd.DataFrame,
    rounded: Collection[str],
    wrap_headers: bool,
    style: Any = None,
) -> None:
    look = {"bold": True, "bg_color": "#eeeeee", "bottom": 1}
    if wrap_headers:
        look |= {"text_wrap": True, "valign": "top"}
        page.set_row(0, _LINE_POINTS * (_HEADER_LINES + 1))
    if style:
        look |= {"align": "center"}
    over_text = book.add_format(look)
    over_numbers = book.add_format(look | {"align": "right", "indent": 2})
    truth = book.add_format({"num_format": '"TRUE";;"FALSE"', "align": "left"})  # not 1 and 0
    short = book.add_format({"num_format": _ROUNDED})
    dated = {
        kind: book.add_format({"num_format": shape, "align": "center" if style else "left"})
        for kind, shape in ((date, "yyyy-mm-dd"), (datetime, "yyyy-mm-dd hh:mm:ss"))
    }
    styles = [short if name in rounded else style for name in frame]
    for column, (name, values) in enumerate(frame.items()):
        shown = [] if name in rounded else _cells(values.iloc[:_ROWS_A_PIECE])
        longest = max((len(str(cell)) for cell in shown if cell is not None), default=0)
        letters = len(str(name))
        if wrap_headers:
            letters = max(letters // _HEADER_LINES, *map(len, str(name).split(" ")))
        # The header shares its cell with the filter's button.
        page.set_column(column, column, min(max(letters + 4, longest + 2, 9), 45))
        heading = over_numbers if values.dtype.kind in "iuf" and not style else over_text
        _write_text(page, 0, column, str(name), heading)
    page.freeze_panes(1, 1)
    page.repeat_rows(0)
    page.set_landscape()
    page.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    for start in range(0, len(frame), _ROWS_A_PIECE):
        piece = frame.iloc[start : start + _ROWS_A_PIECE]
        columns = (_cells(values) for _, values in piece.items())
        for row, cells in enumerate(zip(*columns, strict=True), start + 1):
            for column, cell in enumerate(cells):
                if cell is None:
                    continue
                if isinstance(cell, bool):
                    page.write_boolean(row, column, cell, truth)
                elif _is_excel_number(cell):
                    page.write_number(row, column, cell, styles[column])
                elif _is_excel_date(cell):
                    kind = datetime if isinstance(cell, datetime) else date
                    page.write_datetime(row, column, cell, dated[kind])
                else:
                    _write_text(page, row, column, str(cell), style)


def _cells(values: pd.Series) -> list[Any]:
    """Python's own values, and None for what is missing."""
    if values.dtype == np.float32:  # 0.1 as in the CSV, not 0.10000000149
        values = pd.Series(values.to_numpy().astype(str).astype(float))
    cells = values.astype(object).where(values.notna(), None).tolist()
    return [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]


def _is_excel_number(cell: object) -> bool:
    if isinstance(cell, float):
        return math.isfinite(cell)
    return isinstance(cell, int) and abs(cell) < _EXCEL_WHOLE_NUMBERS


def _is_excel_date(cell: object) -> bool:
    """Excel has no time zones, and would misread a Solar Hijri year."""
    is_local = getattr(cell, "tzinfo", None) is None
    return isinstance(cell, date) and is_local and cell.year >= _FIRST_EXCEL_YEAR


def _write_text(page: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if len(text) > _EXCEL_CHARACTERS:
        raise LimitError(
            f"Row {row + 1}, column {column + 1} has {len(text):,} characters, and an Excel cell "
            f"holds {_EXCEL_CHARACTERS:,}. Write CSV, or remove that column."
        )
    text = text.encode(errors="replace").decode()  # half of a surrogate pair is no XML
    if text.startswith("<r>") and text.endswith("</r>"):
        # Whole, XlsxWriter would take it for its own markup.
        page.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        page.write_string(row, column, text, style)


def safe_filename(name: str) -> str:
    """A name that is one ordinary file on Windows, macOS and Linux.

    A name that had to change gets a short hash, so that `A/1` and `A:1` stay apart.

    >>> safe_filename("تهران-01"), safe_filename("../A")[:2]
    ('تهران-01', 'A-')
    """
    safe = re.sub(r"[^\w.+ \u200c-]+", "_", name).strip("._ -")
    safe = safe.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    if _WINDOWS_DEVICES.match(safe):
        safe = f"_{safe}"
    if safe and safe == name:
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe or 'unnamed'}-{digest}"


def plain_rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """Give a frame's rows as dictionaries, with None for what is missing."""
    return table.astype(object).where(table.notna(), None).to_dict("records")
