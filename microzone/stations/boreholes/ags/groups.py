"""The groups of an AGS file, each with its rows under AGS4's headings."""

import csv
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from microzone.stations.boreholes.rows import Faults
from microzone.tables.files import open_archive
from microzone.tables.text import cell_text
from microzone.tables.workbooks import xlsx_grids

Row = dict[str, str]
Record = tuple[int, list[str]]  # its line, and its cells after one of AGS4's descriptors

_OPENING = re.compile(rb'(?m)^"?\*\*\??\w{4}"?,*\s+"?\*|^"?GROUP"?, ?"?\w{4}"?,*\s+"?HEADING')
_DESCRIPTOR = re.compile(r'\s*"?(?:GROUP|HEADING|UNIT|TYPE|DATA)"?,')
_OLDER_ROW = re.compile(r'\s*"(?!,|\s*$)')
_OLDER_GROUPS = {"HOLE": "LOCA", "STCN": "SCPT", "GRAD": "GRAT"}
_OLDER_HEADINGS = {
    "CLSS_LL": "LLPL_LL",
    "CLSS_PL": "LLPL_PL",
    "CLSS_PI": "LLPL_PI",
    "CLSS_NMC": "LNMC_MC",
    "CLSS_BDEN": "LDEN_BDEN",
    "WSTK_DEP": "WSTG_DPTH",
    "WSTK_POST": "WSTD_POST",
    "WSTK_FLOW": "WSTG_REM",
}


@dataclass
class Group:
    """`name` leads a message to it. `rows` go by their line, and `faults` has those left out."""

    name: str
    headings: list[str] = field(default_factory=list)
    units: Row = field(default_factory=dict)
    rows: dict[int, Row] = field(default_factory=dict)
    faults: Faults = field(default_factory=Faults)

    def leave_out(self, line: int, why: str) -> None:
        self.faults.left_out[line, why] = None


def number(row: Row, heading: str) -> float:
    """A cell's value, or NaN if it is blank or no plain number."""
    text = row.get(heading, "")
    return float(text) if re.fullmatch(r"[-+]?(\d{1,9}(\.\d*)?|\.\d+)", text) else math.nan


def is_ags(start: bytes) -> bool:
    """Whether a text opens with a group and its headings."""
    letters = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return bool(_OPENING.search(letters.replace(b"\r", b"\n")))


def text_groups(text: str, name: str) -> dict[str, Group]:
    """The groups of AGS4 or AGS3 text."""
    first = re.search(r'(?m)^\s?"?(\*\*|GROUP)', text)
    if first and first[1] == "**":
        return _groups(_older_records(text), name)
    return _groups(((line, _cells(row)) for line, row in _whole_rows(text, _DESCRIPTOR)), name)


def workbook_groups(data: bytes, name: str) -> dict[str, Group]:
    """The groups of AGS4 saved with a sheet for each. Any other workbook has none."""
    records: list[Record] = []
    with suppress(Exception):  # the reader of tables says what is wrong with a damaged one
        with open_archive(data, name) as archive:
            if b'name="LOCA"' not in archive.read("xl/workbook.xml"):
                return {}
        for title, rows in xlsx_grids(data, name):
            if not any(row[:1] == ["HEADING"] for row in rows[:5]):
                continue
            records.append((0, ["GROUP", title]))
            width = max(map(len, rows))
            for line, row in enumerate(rows, 1):
                records.append((line, [*map(cell_text, row), *[""] * (width - len(row))]))
    return _groups(records, name)


def _whole_rows(text: str, opening: re.Pattern[str]) -> list[tuple[int, str]]:
    """Each row and its line. A quote left open runs on, but never into the next row."""
    rows: list[tuple[int, list[str]]] = []
    is_open = False
    for line, content in enumerate(text.split("\n"), 1):
        if is_open and not opening.match(content):
            rows[-1][1].append(content)
        else:
            rows.append((line, [content]))
            is_open = False
        is_open ^= content.count('"') % 2 == 1
    return [(line, " ".join(parts).strip()) for line, parts in rows]


def _cells(row: str) -> list[str]:
    try:
        return next(csv.reader([row], skipinitialspace=True, strict=True), [])
    except csv.Error:  # a quote within a cell, as in 6" casing, that was not doubled
        return row.removeprefix('"').removesuffix('"').split('","')


def _older_records(text: str) -> list[Record]:
    """AGS3's rows as AGS4 would have them, with those that it continues made whole."""
    records: list[Record] = []
    runs_on = False
    for line, row in _whole_rows(text, _OLDER_ROW):
        if not any(cells := _cells(row)):
            continue
        first, above = cells[0].strip(), records[-1][1] if records else [""]
        if first.startswith("**"):
            title = first.lstrip("*?")
            records.append((line, ["GROUP", _OLDER_GROUPS.get(title, title)]))
        elif first.startswith("*") and above[0] in ("GROUP", "HEADING"):
            if above[0] == "GROUP":
                records.append((line, ["HEADING"]))
            records[-1][1].extend(_newer_heading(cell) for cell in cells if cell)
        elif first == "<UNITS>":
            records.append((line, ["UNIT", "", *cells[1:]]))
        elif runs_on:
            above[-1:] = cells
        elif first == "<CONT>" and above[0] == "DATA":
            above += [""] * (len(cells) + 1 - len(above))
            for place, cell in enumerate(cells[1:], 2):
                above[place] += cell
        else:
            records.append((line, ["DATA", *cells]))
        kind, *own = records[-1][1]
        headings = records[-2][1][1:] if len(records) > 1 else []
        runs_on = kind == "UNIT" and row.endswith('",') and len(own) <= len(headings)
    return records


def _newer_heading(cell: str) -> str:
    heading = cell.strip().lstrip("*?")
    group, _, rest = heading.partition("_")
    return _OLDER_HEADINGS.get(heading, f"{_OLDER_GROUPS.get(group, group)}_{rest}")


def _groups(records: Iterable[Record], name: str) -> dict[str, Group]:
    groups: dict[str, Group] = {}
    group = Group(name)
    for line, record in records:
        kind, *cells = [cell.strip() for cell in record] or [""]
        width = len(group.headings)
        if kind == "GROUP" and cells:
            group = groups.setdefault(cells[0], Group(f"{name}, group {cells[0]}"))
        elif kind == "HEADING":
            group.headings = [cell for cell in cells if cell]
        elif kind == "UNIT":
            group.units = dict(zip(group.headings, cells, strict=False))
        elif kind == "TYPE" or not (kind or any(cells)):
            continue
        elif kind != "DATA":
            group.leave_out(line, "it does not open with DATA")
        elif len(cells) < width or any(cells[width:]):
            group.leave_out(line, f"it has {len(cells)} values under {width} headings")
        elif (row := dict(zip(group.headings, cells, strict=False))).get("LOCA_ID"):
            group.rows[line] = row
        else:
            group.leave_out(line, "it names no hole")
    return groups
