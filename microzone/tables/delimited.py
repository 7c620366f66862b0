"""Text whose cells are parted by tabs, semicolons, commas, bars or spaces."""

import csv
import re
from collections.abc import Sequence
from dataclasses import replace

from microzone.errors import InputError
from microzone.tables.headers import Wanted
from microzone.tables.layout import cut_sheet, find_start, is_comment
from microzone.tables.limits import HEADER_SEARCH_ROWS, check_content, check_shape
from microzone.tables.sheet import Sheet
from microzone.tables.wording import worded

# In order of preference: a comma is the likeliest of the first three to be part of a number.
_DELIMITERS = ("\t", ";", ",", "|", "؛", "،", "  ", " ")
_SPACED_CELL = {
    " ": re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]{0,30}[)\]])?)'),
    "  ": re.compile(r'"([^"]*)"|(\S+(?: \S+)*)'),
}


def read_delimited(text: str, name: str, wanted: Wanted, headerless: Sequence[str] | None) -> Sheet:
    check_shape(text.count("\n"), 1, name)
    lines = text.split("\n")
    best = None
    head = [line[:100_000] for line in lines[:HEADER_SEARCH_ROWS]]
    for delimiter in _DELIMITERS:
        if delimiter != "," and not any(delimiter in line for line in head):
            continue
        # Cut at its spaces, a header such as "SPT N" would count as two known ones.
        if delimiter == " " and best and best[0].merit[0] >= 3 and best[0].merit[1]:
            continue
        try:
            rows, numbers = _split(head, delimiter, name, strict=False)
        except InputError:
            continue
        start = find_start(rows, wanted, headerless)
        if start and best and best[0].merit[0] and _leaves_whole(rows[start.index + 1 :], best[1]):
            continue
        if start and (best is None or start.merit[:4] > best[0].merit[:4]):
            best = start, delimiter, numbers[start.index], rows[: start.index]
    if best is None:
        raise InputError(worded("table_no_header" if text.strip() else "table_empty", name=name))
    start, delimiter, first_line, above = best
    if delimiter in _SPACED_CELL:
        check_content(name, cells=sum(len(line.split()) for line in lines))
    else:
        check_content(name, cells=text.count(delimiter))
    # Titles need not obey the rules of quoting.
    lines[: first_line - 1] = [""] * (first_line - 1)
    rows, numbers = _split(lines, delimiter, name, strict=True)
    start = replace(start, index=first_line - 1)
    sheet = cut_sheet(name, rows, numbers, start, delimiter, every_row=wanted.every_row)
    return replace(sheet, above=above)


def _leaves_whole(rows: list[list[str]], delimiter: str) -> bool:
    """Whether each row of data is still one cell, which that other delimiter would part."""
    data = [row for row in rows if any(row) and not is_comment(row)]
    return bool(data) and all(len(row) == 1 and delimiter in row[0] for row in data)


def _split(
    lines: list[str], delimiter: str, name: str, *, strict: bool
) -> tuple[list[list[str]], Sequence[int]]:
    """The rows, and the line on which each starts."""
    if delimiter in _SPACED_CELL:
        return [_split_spaced(line, delimiter) for line in lines], range(1, len(lines) + 1)
    if not any('"' in line for line in lines):
        return [line.split(delimiter) for line in lines], range(1, len(lines) + 1)
    rows, numbers = [], [1]
    reader = csv.reader(
        (
            (line.replace('"', "") if is_comment([line]) and line.count('"') % 2 else line) + "\n"
            for line in lines
        ),
        delimiter=delimiter,
        skipinitialspace=True,
    )
    try:
        for row in reader:
            if reader.line_num > numbers[-1]:
                _check_closed(lines[numbers[-1] - 1 : reader.line_num])
            rows.append(row)
            numbers.append(reader.line_num + 1)
    except csv.Error:
        stray = numbers[-1] - 1
        if not strict and '"' in lines[stray]:
            mended = [*lines[:stray], lines[stray].replace('"', ""), *lines[stray + 1 :]]
            return _split(mended, delimiter, name, strict=False)
        raise InputError(worded("table_open_quote", name=name, row=str(numbers[-1]))) from None
    return rows, numbers[:-1]


def _check_closed(lines: list[str]) -> None:
    """A cell may span lines, but a stray quote must not swallow the rows below it."""
    text = "\n".join(lines)
    for cell in re.finditer(r'(?:^|(?<=[\t;,|؛، ]))"((?:[^"]|"")*+)("(?=[\t;,|؛، ]|$))?', text):
        if "\n" in cell[1] and not cell[2]:
            raise csv.Error


def _split_spaced(line: str, delimiter: str) -> list[str]:
    if delimiter == " " and not re.search(r'["(\[#%]', line):
        return line.split()
    mark = re.match(r"\s*([#%]+)\s*", line)
    body = line[mark.end() :] if mark else line
    cells = [inside or bare for inside, bare in _SPACED_CELL[delimiter].findall(body)]
    if mark and cells:
        cells[0] = mark[0].lstrip() + cells[0]
    return cells
