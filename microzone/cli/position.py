"""A position as it is typed after `microzone query`. The page's search takes the same forms."""

import re
from typing import Literal

from microzone.errors import InputError

_AXIS = r"(latitude|lat|عرض|longitude|long|lon|lng|طول)(?: جغرافیایی)?\.? ?[:=]? ?"
_LABELLED = re.compile(rf"{_AXIS}(.+?)[ ,،;&]*{_AXIS}(.+)", re.IGNORECASE)


def typed_position(typed: list[str], crs: str | None) -> tuple[float, float]:
    """Read a latitude and a longitude, or with a `crs` an easting and a northing.

    >>> typed_position(["lon", "51,39", "lat", "35,7"], None)
    (35.7, 51.39)
    >>> typed_position(["535,000", "3,950,000"], "EPSG:32639")
    (535000.0, 3950000.0)
    """
    if labelled := _LABELLED.fullmatch(" ".join(typed)):
        if crs:
            raise InputError("With --crs, give an easting and a northing. For degrees, drop it.")
        angles = {_axis(labelled[1]): labelled[2], _axis(labelled[3]): labelled[4]}
        typed = [angles[axis] for axis in sorted(angles)]
    elif len(typed) == 1 and typed[0].count(",") == 1 and (crs or typed[0].count(".") == 2):
        typed = typed[0].split(",")  # as copied from a web map
    if len(typed) != 2:
        raise InputError(
            "Give a latitude and a longitude, as in microzone query 35.70 51.39, or --points FILE."
        )
    first, second = (text.removesuffix(",").replace("٫", ".") for text in typed)
    try:
        return float(first), float(second)  # Python reads Persian digits
    except ValueError:
        from microzone.tables import parse_coordinate

        if crs:
            return _metres(first, second), _metres(second, first)
        return parse_coordinate(first, "lat"), parse_coordinate(second, "lon")


def _axis(label: str) -> Literal["lat", "lon"]:
    return "lat" if label.lower().startswith(("lat", "عرض")) else "lon"


def _metres(text: str, other: str) -> float:
    """535,125 may have thousands or decimals. The other number's decimal mark tells which."""
    from microzone.tables.numerals import parse_numeral
    from microzone.tables.text import fold

    own, beside = parse_numeral(fold(text)), parse_numeral(fold(other))
    if own and own.as_thousands is None:
        return own.value
    if own and own.as_thousands and beside and beside.mark and beside.as_thousands is None:
        return own.value if beside.mark == own.mark else own.as_thousands
    raise InputError(f"{text!r} is no easting or northing. Give a plain number, such as 535000.5.")
