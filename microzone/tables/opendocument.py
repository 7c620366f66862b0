"""OpenDocument spreadsheets (.ods). A repeated cell is counted against the limits unexpanded."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from microzone.tables.limits import Tally, check_shape
from microzone.tables.workbooks import Grid

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("office", "style", "table", "text")
)
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")


def ods_grids(content: IO[bytes], name: str) -> Iterator[Grid]:
    """The visible sheets of `content.xml`. Merged cells keep their value in the first alone."""
    hidden_styles, tally = set(), Tally(name)
    rows: list[list[Any]] = []
    blank = width = 0
    for _, element in iterparse(content):
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row := _row(element, name):
                width = max(width, len(row))
                check_shape(len(rows) + blank + repeats, width, name)
                tally.add_row(row, repeats)
                tally.add(cells=blank)
                rows += [[] for _ in range(blank)] + [row.copy() for _ in range(repeats)]
            # A formatted sheet ends in a million empty rows.
            blank = 0 if row else blank + repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            if element.get(f"{_TABLE}style-name", "") not in hidden_styles:
                yield element.get(f"{_TABLE}name", ""), rows
            rows, blank, width = [], 0, 0
            element.clear()


def _row(element: Element, name: str) -> list[Any]:
    row: list[Any] = []
    blank = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        value = _value(cell) if cell.tag == f"{_TABLE}table-cell" else ""
        if value != "":
            check_shape(1, len(row) + blank + repeats, name)
            row += [""] * blank + [value] * repeats
        blank = 0 if value != "" else blank + repeats
    return row


def _value(cell: Element) -> Any:
    """The stored value, not its rounded display; but 7 shown as 007 is the name 007."""
    shown = "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    if shown.startswith("Err:"):
        return "#N/A"
    if re.fullmatch(r"#[A-Z/0]+[!?]?", shown):
        return shown
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "currency":
            number = float(cell.attrib[f"{_OFFICE}value"])
            return shown if re.fullmatch(r"0\d+", shown) and int(shown) == number else number
        case "percentage":
            return f"{float(cell.attrib[f'{_OFFICE}value']) * 100:.12g}%"
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case "date":
            return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        case "time":
            if clock := re.fullmatch(
                r"PT(\d+)H(\d+)M([\d.]+)S", cell.attrib[f"{_OFFICE}time-value"]
            ):
                return ":".join(clock.groups())
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    own = " " if element.tag in _SPACES else element.text or ""
    return own + "".join(_text(child) + (child.tail or "") for child in element)
