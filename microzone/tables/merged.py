"""A header of two rows, as merged cells leave it: `Position` above `Lat` and `Lon`."""

from collections.abc import Sequence
from itertools import zip_longest

from microzone.tables.headers import Wanted
from microzone.tables.text import cell_text
from microzone.tables.units import known_unit, split_unit


def merged_header(
    upper: Sequence[object], lower: Sequence[object], wanted: Wanted
) -> list[str] | None:
    """One header from the two rows, if they fill each other's gaps and lose no known name."""
    pairs = list(zip_longest(map(cell_text, upper), map(cell_text, lower), fillvalue=""))
    spans_down = any(top and (not low or known_unit(low)) for top, low in pairs)
    spans_across = any(low and not top for top, low in pairs)
    if not (spans_down and spans_across):
        return None
    if pairs[0][1] and len(wanted.recognised(lower)) < 2:
        return None  # a first row of data, all in words
    headers, group = [], ""
    for top, low in pairs:
        group = top or (group if low else "")
        headers.append(_joined(group, low, wanted))
    known = wanted.recognised(headers)
    gains = known - wanted.recognised(upper)
    return headers if gains and len(known) >= len(wanted.recognised(lower)) else None


def _joined(group: str, own: str, wanted: Wanted) -> str:
    if not (group and own):
        return group or own
    if known_unit(own):
        return f"{group} ({own.strip('()[]')})"
    both = f"{group} {own}"
    if wanted.recognised([both]):
        return both
    if not wanted.recognised([own]):
        # `Vs30` above `min` and `max` gives two candidates, and so a question.
        return f"{group} ({own})" if wanted.recognised([group]) else both
    unit = split_unit(group)[1]
    return f"{own} ({unit})" if known_unit(unit) and not split_unit(own)[1] else own
