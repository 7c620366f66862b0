"""A column that may be the depth to water, under a header that does not make it certain."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from microzone.stations.boreholes.fields import HOLE_HEADERS
from microzone.tables.text import fold, header_key

_A_DEPTH = re.compile(r"water ?depth|depth of water|عمق اب")
_A_LEVEL = re.compile(r"water ?level|\b[gs]wl\b|(سطح|تراز) اب")
_DEEPEST_M = 300


class WaterColumn(NamedTuple):
    header: str
    is_certain: bool  # a depth in a well. At a station it may be the sea's, and a level a height
    is_too_large: bool


def water_column(rows: pd.DataFrame, table: Mapping[str, Any]) -> WaterColumn | None:
    """Find it among the headers that were not recognised. `table` is as `headers_of` gives it."""
    known = {one["field"]: one["header"] for one in table["fields"]}
    if "water_table" in known:
        return None
    depths = [one for one in table["other_headers"] if _A_DEPTH.search(_words(one))]
    levels = [one for one in table["other_headers"] if _A_LEVEL.search(_words(one))]
    in_wells = header_key(known.get("station", "")) in map(header_key, HOLE_HEADERS)
    for header in (one for one in (*depths, *levels) if one in rows):
        values = pd.to_numeric(rows[header], errors="coerce").dropna()
        if len(values):
            is_too_large = bool(values.median() > _DEEPEST_M)
            is_certain = in_wells and depths == [header] and not is_too_large
            return WaterColumn(header, is_certain, is_too_large)
    return None


def _words(header: str) -> str:
    return fold(header).replace("_", " ")
