"""Where the table is in a grid of cells: under titles, above notes, among empty rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from microzone.errors import Gravity, InputError, warn
from microzone.tables.headers import Wanted
from microzone.tables.limits import HEADER_SEARCH_ROWS, check_shape
from microzone.tables.merged import merged_header
from microzone.tables.numerals import MISSING_MARKERS, parse_numeral
from microzone.tables.sheet import Cells, Sheet
from microzone.tables.slips import are_slips
from microzone.tables.text import cell_text, fold, quoted
from microzone.tables.units import known_unit

Row = Sequence[Any]
# A spreadsheet's error, such as #DIV/0!, opens a row of data and not a comment.
_COMMENT = re.compile(r"\s*(#(?!\d|N/A|[A-Z][A-Z/0]*[!?])|//|%)")


@dataclass(frozen=True)
class Start:
    """A way to begin reading a grid. The one with the highest `merit` is taken."""

    merit: tuple[int, ...]
    index: int
    names: Sequence[str] | None = None
    merged: Sequence[str] | None = None  # the header, where it begins in the row above


def is_comment(row: Row) -> bool:
    return bool(row) and isinstance(row[0], str) and bool(_COMMENT.match(row[0]))


def _filled(row: Row) -> list[Any]:
    return [cell for cell in row if cell != "" and cell_text(cell)]


def _is_number(cell: object) -> bool:
    text = fold(cell_text(cell))
    return parse_numeral(text) is not None


def find_start(
    rows: Sequence[Row], wanted: Wanted, headerless: Sequence[str] | None
) -> Start | None:
    """The row that reads best as a header, or the first of a file of bare numbers."""
    head = [(i, row) for i, row in enumerate(rows[:HEADER_SEARCH_ROWS]) if _filled(row)]
    body = [(i, row) for i, row in head if not is_comment(row)]
    required = {field.name for field in wanted.fields if field.required}
    starts: list[Start] = []
    for index, row in head:
        known = wanted.recognised(row)
        if not known and any(start.merit[0] for start in starts) and any(map(_is_number, row)):
            continue  # a row of data, which cannot beat a header that is known
        below = next((other for i, other in body if i > index), None)
        cells = _filled(row)
        if is_comment(row) and (not known or (headerless and not required <= known)):
            continue
        numbers = sum(map(_is_number, cells))
        if numbers == len(cells) and not known:
            continue
        merged = None
        if index and not numbers and _may_head(rows[index - 1]) and not is_comment(row):
            merged = merged_header(rows[index - 1], row, wanted)
        if merged:
            row, known, cells = merged, wanted.recognised(merged), _filled(merged)
        fits = below is None or len(_filled(below)) <= len(row) <= 2 * len(below)
        width = len(cells) if not numbers else 0
        merit = (len(known), fits, not is_comment(row), min(width, 2), width * bool(known))
        starts.append(Start(merit, index, merged=merged))
    best = max(starts, key=lambda start: start.merit, default=None)
    if headerless and (bare := _bare_numbers(body, headerless)):
        above = len(_filled(rows[best.index])) if best and best.index < bare.index else 0
        # A row of words as wide as the numbers is a header, though not one that is known.
        if best is None or (best.merit[0] < 2 and above != len(_filled(rows[bare.index]))):
            return bare
    return best


def _may_head(row: Row) -> bool:
    cells = _filled(row)
    return len(cells) > 1 and not is_comment(row) and not any(map(_is_number, cells))


def _bare_numbers(body: list[tuple[int, Row]], names: Sequence[str]) -> Start | None:
    for index, row in body:
        cells = _filled(row)
        numeric = all(_is_number(cell) or fold(str(cell)) in MISSING_MARKERS for cell in cells)
        # In "5,5 200" the space parts two cells, not thousands.
        spaced = any(" " in cell_text(cell) for cell in cells)
        if numeric and not spaced and len(cells) >= min(2, len(names)):
            return Start((0, 2, -index), index, names)
    return None


def _is_unit(cell: str) -> bool:
    return bool(known_unit(cell) or re.fullmatch(r"g|gal|c?m/s(?:ec)?(?:\^?2|²)", cell))


def _is_units_row(row: Row, needs_a_unit: bool = False) -> bool:
    cells = [cell_text(cell) for cell in row]
    others = [cell for cell in cells if not _is_unit(cell)]
    if any(_is_number(cell) or re.match(r"\D?\d.*\d", cell) for cell in others):
        return False
    # The first cell alone proves nothing: a station may be called M or S.
    return any(map(_is_unit, cells[1:])) or (not needs_a_unit and cells[0][:1] in ("(", "["))


def _headers(row: Row) -> list[str]:
    headers = [" ".join(cell_text(cell).split()) for cell in row]
    if is_comment(row):
        headers[0] = headers[0].lstrip("#%/ ") or headers[0]
    return headers


def cut_sheet(
    name: str,
    rows: Sequence[Row],
    numbers: Sequence[int],
    start: Start,
    delimiter: str = "",
    *,
    every_row: bool = False,
) -> Sheet:
    """The table that begins at `start`. `numbers` are the rows' numbers as the user sees them.

    With `every_row`, what might be a footnote or a row that was commented out is a row of data,
    and so is a blank row above the last, so that the rows stay level with the user's.
    """
    first = start.index if start.names else start.index + 1
    kept = [i for i in range(first, len(rows)) if _has_content(rows[i])]
    blank = _blank_rows(rows, first, kept) if every_row else set()
    if every_row:
        width = len(rows[start.index])
        kept = [
            i for i in kept if not (is_comment(rows[i]) and _is_remark(rows[i], width, delimiter))
        ]
    else:
        kept = _without_comments(name, rows, numbers, kept)
    if start.names:
        opening = rows[first]
        if {"lat", "lon"} <= set(start.names):
            warn(f"{name} has no header, and is read as {', '.join(start.names)}.", Gravity.ASSUMED)
        indent = next(i for i, cell in enumerate(opening) if cell_text(cell))
        headers = ([""] * indent + list(start.names) + [""] * len(opening))[: len(opening)]
    else:
        header = rows[start.index]
        headers = _headers(start.merged or header)
        # Files that were pasted together repeat their header.
        kept = [i for i in kept if rows[i] != header]
        if kept and _is_units_row(rows[kept[0]], every_row):
            units_row = kept.pop(0)
            blank = {i for i in blank if i > units_row}
            labels = [cell_text(cell).strip("()[]") for cell in rows[units_row]]
            headers = [
                f"{text} ({label})" if text and label.strip("-") else text
                for text, label in zip_longest(headers, labels, fillvalue="")
            ]
    if not every_row:
        kept = _without_footer(name, rows, numbers, kept, len(_filled(headers)))
    filled_count = len(kept)
    if blank and kept:
        kept = sorted([*kept, *(i for i in blank if i < kept[-1])])
    body = [_as_blank(rows[i], len(headers)) if i in blank else rows[i] for i in kept]
    row_numbers = np.asarray(numbers, dtype=np.int64)[kept]
    ragged = _ragged_rows(body, len(headers), delimiter) if delimiter else []
    if ragged and not (every_row and are_slips(len(ragged), filled_count - len(ragged))):
        where = f"{name}, row {row_numbers[ragged[0]]}"
        raise _ragged_error(where, len(body[ragged[0]]), len(headers), delimiter)
    check_shape(len(body), max(map(len, [headers, *body])), name)
    names: list[str] = []
    columns: list[Cells] = []
    transposed = zip_longest(*body, fillvalue="")
    for place, (text, cells) in enumerate(zip_longest(headers, transposed), 1):
        if text or _filled(cells or ()):
            names.append(text or f"column {place}")
            columns.append(cells or ("",) * len(body))
    above = rows[: start.index]
    return Sheet(name, names, columns, row_numbers, delimiter=delimiter, above=above, ragged=ragged)


def _blank_rows(rows: Sequence[Row], first: int, with_content: list[int]) -> set[int]:
    """Those above the last row with content. A rule under the header is part of the header."""
    if not with_content:
        return set()
    is_ruled = bool(_filled(rows[first]))
    return set(range(first + 1 if is_ruled else first, with_content[-1])).difference(with_content)


def _as_blank(row: Row, width: int) -> Row:
    """Empty a row of its dashes, and give it the table's width."""
    emptied = ["" if cell else cell for cell in row[:width]]
    return emptied + [""] * (width - len(emptied))


def _is_remark(row: Row, width: int, delimiter: str) -> bool:
    """Whether a line of text that opens as a comment is one, and no site named as in #B."""
    return bool(delimiter) and len(row) != width and sum(map(_is_number, row)) < 2


def _has_content(row: Row) -> bool:
    try:
        return bool("".join(row).strip(" \t\u00a0\u200e\u200f-=:+"))
    except TypeError:
        return True


def _without_comments(
    name: str, rows: Sequence[Row], numbers: Sequence[int], kept: list[int]
) -> list[int]:
    comments = {i for i in kept if is_comment(rows[i])}
    data = sorted(i for i in comments if sum(map(_is_number, rows[i])) >= 2)
    if data:
        warn(
            f"{name}: {len(data)} commented row(s), from row {numbers[data[0]]}, are left out.",
            Gravity.DROPPED,
        )
    return [i for i in kept if i not in comments] if comments else kept


def _without_footer(
    name: str, rows: Sequence[Row], numbers: Sequence[int], kept: list[int], width: int
) -> list[int]:
    while len(kept) > 1 and width > 1:
        cells = _filled(rows[kept[-1]])
        text = fold(cell_text(cells[0])) if cells else ""
        note = len(cells) == 1 and (len(text.split()) > 2 or ":" in text)
        labelled = re.match(r"(source|notes?|منبع|توضیح) ?:", text)
        summary = text.rstrip(":") in ("total", "sum", "mean", "average", "میانگین", "جمع")
        if not (note or labelled or summary):
            break
        warn(f"{name}, row {numbers[kept.pop()]}: {quoted(cells[0])} is left out as a footnote.")
    return kept


def _is_spaced(delimiter: str) -> bool:
    return delimiter.isspace() and delimiter != "\t"


def _ragged_rows(body: list[Row], width: int, delimiter: str) -> list[int]:
    spaced = _is_spaced(delimiter)
    return [
        at for at, row in enumerate(body) if len(row) != width and (spaced or _filled(row[width:]))
    ]


def _ragged_error(place: str, cells: int, width: int, delimiter: str) -> InputError:
    remedy = (
        "Where spaces part the cells, write - for an empty one and put text that has "
        "spaces in quotes."
        if _is_spaced(delimiter)
        else f"Put cells that hold {delimiter!r} in quotes, and name every column."
    )
    return InputError(f"{place} has {cells} cells, but the table has {width} columns. {remedy}")
