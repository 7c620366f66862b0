"""Cells that only a log has: blow counts, ranges of depth, and a layer's properties."""

import math
import re
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array
from microzone.site.spt import DRIVE_M, MOST_BLOWS
from microzone.tables.numerals import MISSING_MARKERS, parse_numeral
from microzone.tables.text import cell_text, fold, name_key
from microzone.tables.units import split_unit

_REFUSAL = re.compile(r"r|ref\.?|refusal|refused|رد|ریفیوز|امتناع|وازدگی")
_NUMBER = r"(\d[\d.,/٫]*)"
_BOUNDS = {
    ">": re.compile(rf"(?:n ?)?(?:>=?|≥|\+|more than|بیش از|بیشتر از) ?{_NUMBER}|{_NUMBER} ?[+<]"),
    "<": re.compile(rf"(?:n ?)?(?:<=?|≤|less than|کمتر از) ?{_NUMBER}|{_NUMBER} ?>"),
}
# Less of these is the safe side for liquefaction. For the other properties neither side is.
_SAFER_LOW = ("fines", "silt", "clay", "plasticity_index", "energy_ratio")
_OWN_WEIGHT = re.compile(r"w\.?o\.?[hr]\.?|w[hr]")
_PARTIAL = re.compile(
    r"(?:(\d{1,3})[-,+/ ]+)??(?:(\d{1,3})[-,+/ ]+)??(\d{1,3}) ?(?:/|for|در) ?(\d{1,3}(?:\.\d+)?) ?"
    r"(mm|cm|سانتیمتر|سانت|\"|''|″|”|in\.?|inch(?:es)?)?"
)
_LENGTH_IN_BRACKETS = re.compile(r"(?<=\d) ?\((\d+(?:\.\d+)? ?(?:mm|cm|سانتیمتر|سانت))\)$")
_INCREMENTS = re.compile(r"\d{1,3}([-,+/ ]) ?(\d{1,3})\1 ?(\d{1,3})")
_STOPPING_BLOWS, _MOST_COUNTED = 50, 300  # a crew stops at the one, and nobody counts to the other
_BLANKS = ("-1", "-99", "-999", "-9999")
_NON_PLASTIC = ("np", "n.p", "n.p.", "non plastic", "non-plastic", "nonplastic", "غیرخمیری")
# By property, the least and the most that it can be, in the unit that we keep.
_POSSIBLE = {
    "density": (900, 3500),
    "damping": (0, 1),
    "plasticity_index": (0, 600),
    "liquid_limit": (0, 1000),
    "plastic_limit": (0, 1000),
    "water_content": (0, 2000),
    "energy_ratio": (20, 100),
    "area_ratio": (0.3, 1),
}
_NEWTONS_A_KG, _KG_M3_A_PCF = 9.80665, 16.0185
_RANGE = re.compile(rf"(?:از )?{_NUMBER} ?(?:-+|~|to|تا|الی) ?{_NUMBER}( ?[^\d\s]+)?")
_OPEN_RANGE = re.compile(rf"> ?{_NUMBER}|{_NUMBER} ?[-+]")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


class Count(NamedTuple):
    """A test as it was counted. A bare refusal has no count."""

    blows: float
    drive_m: float
    refused: float  # 1 or 0, and NaN where there was no test


NO_TEST = Count(math.nan, math.nan, math.nan)
_BARE_REFUSAL = Count(math.nan, DRIVE_M, True)


def split_bound(cell: Any) -> tuple[str, str]:
    """Give a cell's sign, if it is a bound, and the rest of its text.

    >>> split_bound("< 35%"), split_bound("50+"), split_bound("12")
    (('<', '35'), ('>', '50'), ('', '12'))
    """
    text = fold(cell)[:60].strip("%~ ") if isinstance(cell, str) else ""
    for sign, pattern in _BOUNDS.items():
        if match := pattern.fullmatch(text):
            return sign, match[1] or match[2]
    return "", text


def _without_bound(text: str) -> str:
    """A count that is a bound, as the least that it can be. From 50 on it means refusal."""
    sign, number = split_bound(text)
    if not (sign and number.isdigit()):
        return text
    if int(number) >= _STOPPING_BLOWS:
        # Typed from right to left, >50 may be stored as 50>.
        return "r" if sign == ">" or text.endswith(">") else text
    return number if sign == ">" else "0"


def read_count(cell: str, inches: bool = False) -> Count | None:
    """Read a blow count, or give None if the cell is not understood.

    >>> tuple(read_count("50/20")), tuple(read_count("4-6-9"))
    ((50.0, 0.2, True), (15.0, 0.3, False))
    """
    text = re.sub(r"^n ?= ?|(?<=\d) ?\([\d,/ ]+[,/][\d,/ ]+\)$", "", fold(cell)[:60])
    text = _without_bound(_LENGTH_IN_BRACKETS.sub(r"/\1", text))
    if _REFUSAL.fullmatch(text):
        return _BARE_REFUSAL
    if _is_blank(text):
        return NO_TEST
    if _OWN_WEIGHT.fullmatch(text):
        return Count(0.0, DRIVE_M, False)
    if match := _INCREMENTS.fullmatch(text):  # the first 15 cm only seat the sampler
        blows = float(match[2]) + float(match[3])
    elif match := _PARTIAL.fullmatch(text):
        return _partial_drive(match, inches)
    elif re.fullmatch(r"\d{1,3}([.,٫]\d+)?", text):
        blows = float(re.sub("[,٫]", ".", text))
        if blows > _MOST_COUNTED:
            return None
    else:
        return None
    return Count(blows, DRIVE_M, blows >= MOST_BLOWS - 1)  # two-digit forms write refusal as 99


def joined_increments(*cells: str) -> str:
    """Three increments as one cell. A test that stops early, at a high count, met refusal.

    >>> joined_increments("3", "4", "6"), joined_increments("20", "50/10", "")
    ('3-4-6', '50/10')
    """
    texts = ["0" if _OWN_WEIGHT.fullmatch(text) else text for text in map(fold, cells)]
    texts = [_without_bound(re.sub(r"\.0+$", "", text)) for text in texts]
    while texts and _is_blank(texts[-1]):
        texts.pop()
    if not texts:
        return ""
    if _REFUSAL.fullmatch(texts[-1]):
        return "r"
    if len(texts) == len(cells):
        return "-".join([texts[0] if texts[0].isdigit() else "0", *texts[1:]])
    if texts[-1].isdigit():
        return "r" if int(texts[-1]) >= _STOPPING_BLOWS else f"{'-'.join(texts)}-?"
    return "r" if len(texts) == 1 and _PARTIAL.fullmatch(texts[0]) else texts[-1]


def _is_blank(text: str) -> bool:
    return not text or text in MISSING_MARKERS or text in _BLANKS


def _partial_drive(match: re.Match[str], inches: bool) -> Count | None:
    blows, length, unit = float(match[3]), float(match[4]), match[5]
    if not unit and blows < 20 and 0 < length < 10 and "/" in match[0]:
        return None  # nobody stops a test so soon: 12/5 may be the Persian for 12.5
    unit = unit or ("in" if inches and length <= 12 else "mm" if length > 45 else "cm")
    drive_m = length * {"mm": 0.1, "cm": 1, "سانتیمتر": 1, "سانت": 1}.get(unit, 2.5) / 100
    if match[1] and match[2]:
        blows, drive_m = blows + float(match[2]), drive_m + DRIVE_M / 2
    drive_m = round(drive_m, 6)
    return Count(blows, drive_m, drive_m < DRIVE_M or blows * DRIVE_M >= MOST_BLOWS * drive_m)


def range_in_date(cell: Any) -> tuple[str, str] | None:
    """A spreadsheet makes 2-4 the 2nd of April or the 4th of February. The smaller is the top."""
    if isinstance(cell, date):
        ends = [cell.day, cell.month]
    elif match := re.fullmatch(r"(\d\d?)-([a-z]{3})|([a-z]{3})-(\d\d?)", fold(cell_text(cell))):
        if (month := match[2] or match[3]) not in _MONTHS.split():
            return None
        ends = [int(match[1] or match[4]), _MONTHS.split().index(month) + 1]
    else:
        return None
    return str(min(ends)), str(max(ends))


def depth_range(cell: Any) -> tuple[str, str] | None:
    """The two ends as they were typed; the second is empty for `>30`.

    >>> depth_range("0-2"), depth_range("۲ تا ۴"), depth_range("-2")
    (('0', '2'), ('2', '4'), None)
    """
    text = fold(cell_text(cell))[:60]
    if match := _RANGE.fullmatch(text):
        return match[1] + (match[3] or ""), match[2] + (match[3] or "")
    if match := _OPEN_RANGE.fullmatch(text):
        return match[1] or match[2], ""
    return range_in_date(cell)


def property_values(name: str, header: str, cells: list[Any]) -> tuple[Array, NDArray[np.bool_]]:
    """A soil property's values, NaN where none is given, and which cells are bad.

    A density or a unit weight becomes kg/m³, damping a ratio, and the others per cent.
    A bound is the least that it can be where that is the safe side, and is otherwise bad.
    """
    codes: dict[Any, int] = {}
    index = np.array([codes.setdefault(cell, len(codes)) for cell in cells], int)
    texts = [fold(cell) if isinstance(cell, str) else "" for cell in codes]
    values = np.array([_safe_value(name, text) for text in texts])
    blank = np.array([_is_blank(text) or text in _NON_PLASTIC for text in texts], bool)
    values[blank] = math.nan
    if name in ("plasticity_index", "plastic_limit"):
        values[[text in _NON_PLASTIC for text in texts]] = 0
    if name in ("density", "unit_weight"):
        blank |= values == 0
        name = "density"
        if _in_pcf(header, values[index]):
            values = values * _KG_M3_A_PCF
        else:  # no two of t/m³, kN/m³ and kg/m³ are alike for any soil
            values = values * np.select(
                [values < 3.5, values < 35], [1000, 1000 / _NEWTONS_A_KG], 1
            )
    elif name == "damping":
        percent = split_unit(header)[1] == "%" or any("%" in text for text in texts)
        values = values / 100 if percent or (values >= 0.5).any() else values
    elif name == "energy_ratio":
        values = np.where(values <= 1, values * 100, values)
    low, high = _POSSIBLE.get(name, (0, 100))
    possible = (values >= low) & (values <= high)
    return np.where(possible, values, math.nan)[index], (~possible & ~blank)[index]


def _safe_value(name: str, text: str) -> float:
    sign, number = split_bound(text)
    numeral = parse_numeral(number)
    if not numeral or (sign and name not in _SAFER_LOW):
        return math.nan
    return 0.0 if sign == "<" else numeral.value


def _in_pcf(header: str, values: Array) -> bool:
    """Only a whole column is in lb/ft³: one 190 among kN/m³ has lost its decimal point."""
    if re.search(r"pcf|lbf?s? ?/", fold(header)):
        return True
    if re.search(r"(?:kn|kg|gr?|t|ton) ?/ ?c?m", fold(header)):
        return False
    return bool(2 * np.sum((values >= 35) & (values < 220)) > np.sum(values > 0))


def soil_words(name: str, cell: str) -> str | None:
    """A stratum's class or description, or None for a dash and its like."""
    if _is_blank(fold(cell)):
        return None
    if name == "uscs" and len(cell) < 8:
        return name_key(cell).upper().rstrip(".")
    return cell
