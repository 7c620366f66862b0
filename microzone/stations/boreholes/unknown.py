"""Logs, and columns of logs, whose headers are not known."""

import re
from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd

from microzone.errors import Gravity, warn
from microzone.stations.boreholes.cells import depth_range
from microzone.stations.columns import FIELDS
from microzone.tables.headers import Column, Wanted, list_headers
from microzone.tables.numerals import parse_numeral
from microzone.tables.sheet import Sheet
from microzone.tables.text import cell_text, fold, quoted

# By field, what its headers look like, and the other fields that make up for it.
_LOOKS = {
    "energy_ratio": (r"energ|efficien|\bce\b|انرژی|راندمان|بازده", ()),
    "area_ratio": (r"area (ratio|factor)|نسبت (سطح|مساحت)", ()),
    "fines": (r"\bfines?\b|\bfc\b|(pass|sieve|no|الک).* ?200\b|\b0 075|ریز ?دانه", ("silt",)),
    "plasticity_index": (r"plastic|atterberg|\bpi\b|خمیری|پلاستی|اتربرگ", ("plastic_limit",)),
    "unit_weight": (r"unit w|densit|وزن مخصوص|وزن واحد|چگالی|دانسیته", ("density",)),
    "fs": (r"sleeve|friction ratio|\b(fs|fr)\b|جدار|غلاف", ("friction_ratio", "spt", "vs")),
}
_SOMETHING_ELSE = re.compile(r"\b(dry|relative|particle|sand)\b|خشک|نسبی|ماسه")
_NOT_OF_A_STATION = ("station", "water_table", "bedrock_depth", "synthetic", "source")
_STATION_VALUES = [one for one in FIELDS if not one.name.startswith(_NOT_OF_A_STATION)]
_OF_A_STATION = Wanted(_STATION_VALUES, None, False)
_LEAST_RISING = 0.8  # of the steps down a hole


def report_unused(
    place: str, headers: Iterable[str], found: Collection[str], only: Collection[str] = _LOOKS
) -> None:
    """Warn of each of these unread headers that looks like a column which is not `found`."""
    for header in headers:
        words = re.sub(r"[\W_]+", " ", fold(str(header)[:200]))
        for name in only:
            look, others = _LOOKS[name]
            if any(one in found for one in (name, *others)) or _SOMETHING_ELSE.search(words):
                continue
            if re.search(look, words):
                warn(
                    f"{place}: the column {quoted(header)} looks like {name}, and is not used. "
                    f"If it is, rename it to {name}.",
                    Gravity.DROPPED,
                )
                break


def is_plainly_a_log(sheet: Sheet, found: Mapping[str, Column], chosen: Iterable[str]) -> bool:
    """Tell whether rows of one name and place go down in depth, with no station's value on them.

    `chosen` are the fields for which the user has named a column.
    """
    depth = next((found[name] for name in ("depth", "top", "bottom") if name in found), None)
    if depth is None or _OF_A_STATION.recognised([*sheet.headers, *chosen]):
        return False
    keys = {
        name: [cell_text(cell) or None for cell in sheet.columns[found[name].index]]
        for name in found.keys() & {"station", "lat", "lon", "x", "y"}
    }
    if sheet.points is not None:
        keys["point"] = list(map(str, zip(sheet.points.x, sheet.points.y, strict=True)))
    holes = pd.DataFrame(keys, range(len(sheet.rows)), dtype=object).ffill().fillna("").to_numpy()
    continues = (holes[1:] == holes[:-1]).all(axis=1)
    rises = np.diff([_depth(cell) for cell in sheet.columns[depth.index]])[continues] > 0
    return bool(2 * continues.sum() >= len(sheet.rows) and rises.mean() >= _LEAST_RISING)


def _depth(cell: object) -> float:
    ends = depth_range(cell)
    numeral = parse_numeral(ends[0] if ends else fold(cell_text(cell)))
    return abs(numeral.value) if numeral else np.nan


def no_test_column(sheet: Sheet) -> str:
    """Say what a log lacks, and how to mend it."""
    return (
        f"{sheet.name} looks like a log, but no column of tests is known. It needs vs, spt (or N60 "
        f"or (N1)60), or a cone's qc (or qt) with fs (or Rf). {list_headers(sheet.headers)} Rename "
        "the right one, or give --column spt=HEADER or the like."
    )
