"""The formats that only logs have, told from a file's content and turned into sheets."""

import re
from pathlib import Path

import numpy as np

from microzone.errors import InputError
from microzone.stations.boreholes.ags.groups import is_ags, text_groups, workbook_groups
from microzone.stations.boreholes.ags.sheets import ags_sheets
from microzone.stations.boreholes.holes import LogSheet, log_columns
from microzone.tables import read_text
from microzone.tables.files import read_bytes
from microzone.tables.sheet import Sheet

_OPENING_BYTES = 2000
_KIKNET = re.compile(rb"\s*No\s+Thickness\s+Depth\s+Vp\s+Vs\s+\(m\)[^,\d]*\d+,")
_UNREAD = {"GEF": re.compile(rb"#GEFID\s*="), "BRO XML": re.compile(rb"www\.broservices\.nl/xsd")}


def unread_format(file: Path) -> str | None:
    """Why this file of a cone is not read, if it is in such a format."""
    opening = _opening(file)
    for kind, sign in _UNREAD.items():
        if sign.search(opening):
            return (
                f"{file.name} is a {kind} file, which is not read. Export it as AGS4, or as a "
                "table of hole, position, depth (m), qc (MPa), fs (MPa) and u2 (MPa)."
            )
    return None


def format_sheets(file: Path, crs: str | None) -> list[LogSheet]:
    """The sheets of an AGS file or a KiK-net profile. An ordinary table has none."""
    opening, groups = _opening(file), {}
    if _KIKNET.match(opening):
        sheet = _kiknet_sheet(read_text(file), file.name)
        return [LogSheet(sheet, file.stem, log_columns(sheet, {}, ()))]
    if opening.startswith(b"PK"):
        groups = workbook_groups(read_bytes(file), file.name)
    elif is_ags(opening):
        groups = text_groups(read_text(file), file.name)
    return [
        LogSheet(sheet, file.stem, log_columns(sheet, {}, ()), system, group_of=file.name)
        for sheet, system in (ags_sheets(groups, file.name, crs) if groups else ())
    ]


def _opening(file: Path) -> bytes:
    try:
        if not file.is_file():  # a pipe can be read only once
            return b""
        with file.open("rb") as stream:
            return stream.read(_OPENING_BYTES)
    except OSError:
        return b""  # the reader of tables says why


def _kiknet_sheet(text: str, name: str) -> Sheet:
    """Spaces part its header, and commas its rows. The half-space has dashes for a thickness."""
    rows = {}
    for line, content in enumerate(text.split("\n"), 1):
        if "," in content:
            rows[line] = [re.sub("^-+$", "", cell.strip()) for cell in content.split(",")]
            if len(rows[line]) != 5:
                raise InputError(f"{name}, row {line} needs No, Thickness, Depth, Vp and Vs.")
    if not rows:
        raise InputError(f"{name} has no layers. Download it again.")
    _, thickness, bottom, _, vs = zip(*rows.values(), strict=True)
    headers = ["thickness (m)", "bottom (m)", "vs (m/s)"]
    return Sheet(name, headers, [thickness, bottom, vs], np.array(list(rows)), delimiter=",")
