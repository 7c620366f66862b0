"""Tables and file names in which users' text stays text."""

import hashlib
import io
import re
from pathlib import Path
from typing import TextIO

import pandas as pd

from microzone.disk import write_whole
from microzone.tables.text import NEEDS_APOSTROPHE

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(\.|$)", re.IGNORECASE)
_MAX_NAME_BYTES = 120


def _guarded(cell: object) -> object:
    return (
        f"'{cell}" if isinstance(cell, str) and NEEDS_APOSTROPHE.match(cell.lstrip(" ")) else cell
    )


def _csv_text(frame: pd.DataFrame) -> str:
    safe = pd.DataFrame(frame).copy()
    for place, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe.isetitem(place, safe.iloc[:, place].astype(object).map(_guarded))
    buffer = io.StringIO()
    safe.rename(columns=_guarded).to_csv(buffer, index=False, lineterminator="\n")
    return buffer.getvalue()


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
