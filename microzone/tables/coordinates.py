"""One latitude or longitude, in decimal degrees or in degrees, minutes and seconds."""

import re
from typing import Literal

from microzone.errors import InputError
from microzone.tables.numerals import Numeral, parse_numeral, reversed_slash_hint
from microzone.tables.slips import SlipError
from microzone.tables.text import fold, quoted

Axis = Literal["lat", "lon"]
AXIS_NAME = {"lat": "latitude", "lon": "longitude"}
LIMIT_DEG = {"lat": 90.0, "lon": 180.0}

_WORDS = {
    "n": "north|شمالی|شمال",
    "s": "south|جنوبی|جنوب",
    "e": "east|شرقی|شرق",
    "w": "west|غربی|غرب",
    "°": "degrees?|deg|درجه|[º˚*]",
    "'": "min|دقیقه|[′’‘´`]",
    '"': "sec|ثانیه|[″”“]|''",
}
_NUMBER = r"\d+(?:[.,/٫]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[nsew])? ?(?P<sign>[+-])? ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°d:-] ?| )(?P<minutes>{_NUMBER})"
    rf"(?:(?: ?['m:-] ?| )(?P<seconds>{_NUMBER}) ?\"?| ?['m])?| ?[°d])? ?(?P<after>[nsew])?"
)


def parse_angle(text: str, axis: Axis) -> Numeral | None:
    """Read folded text that is not a bare number."""
    plain = " ".join(text.split()).replace(" و ", " ")
    for sign, words in _WORDS.items():
        plain = re.sub(words, sign, plain)
    # In 35d48m18s, the last letter is seconds and not south.
    plain = re.sub(rf"(m ?{_NUMBER})s", r'\1"', plain)
    match = _ANGLE.fullmatch(plain)
    if not match or (match["before"] and match["after"]):
        return None
    parts = [re.sub("[,/٫]", ".", p) for p in match.group("degrees", "minutes", "seconds") if p]
    if any("." in part for part in parts[:-1]):
        return None
    if any(float(part) > 60 for part in parts[1:]) or (len(parts) == 3 and float(parts[1]) == 60):
        raise SlipError(f"{quoted(text)} has 60 or more minutes or seconds. Correct it.")
    letter = match["before"] or match["after"] or ""
    if letter and letter not in ("ns" if axis == "lat" else "ew"):
        raise SlipError(
            f"{quoted(text)} is no {AXIS_NAME[axis]}: its letter is {letter.upper()}. "
            "Latitude and longitude look swapped."
        )
    if match["sign"] == "-" and letter in ("n", "e"):
        raise SlipError(f"{quoted(text)} has a minus sign and {letter.upper()}. Keep one of them.")
    degrees = sum(float(part) / 60**power for power, part in enumerate(parts))
    return Numeral(-degrees if match["sign"] == "-" or letter in ("s", "w") else degrees)


def parse_coordinate(text: str | float, axis: Axis) -> float:
    """One typed latitude (`axis="lat"`) or longitude (`"lon"`), in degrees.

    >>> parse_coordinate("۳۵٫۷", "lat"), parse_coordinate("51°30′W", "lon")
    (35.7, -51.5)
    """
    folded = fold(str(text)).rstrip(",،")
    numeral = parse_numeral(folded) or parse_angle(folded, axis)
    limit = LIMIT_DEG[axis]
    if numeral is None or abs(numeral.value) > limit:
        remedy = reversed_slash_hint(text, lambda value: bool(value[0] <= limit)) or (
            f"Give degrees from -{limit:g} to {limit:g}, as in 35.70 or 35°42'00\"."
        )
        raise InputError(f"{quoted(text)} is no {AXIS_NAME[axis]}. {remedy}")
    return numeral.value
