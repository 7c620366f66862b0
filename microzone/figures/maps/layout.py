"""Where the parts of a plate go, so that its map is as large as the page allows."""

import math
from typing import NamedTuple

from microzone.figures.maps.page import Box

# In inches: what the margins of A4 leave.
PORTRAIT, LANDSCAPE = (6.9, 9.3), (9.9, 6.3)
MARGIN, LEGEND_ROW = 0.08, 0.135
_TITLE, _TICKS, _KEY, _STRIP, _COLUMN = 0.3, 0.17, 0.58, 1.3, 2.5
_INSET_WIDTH, _INSET_TITLE, _INSET_KEY = 1.18, 0.23, 0.2
_USUAL_FOOT, _USUAL_ENTRIES, _SMALL_WIDTH = 0.6, 8, 4.4


class Layout(NamedTuple):
    size_in: tuple[float, float]
    map: Box
    key: Box  # the bar itself; its words go above and below
    legend: Box
    legend_columns: int
    insets: tuple[Box, ...]


def page_size(height_to_width: float) -> tuple[float, float]:
    """Choose the way round that gives the larger map. Upright wins where it is near."""
    upright, lying = (
        plate_layout(size, height_to_width, _USUAL_FOOT, _USUAL_ENTRIES, keyed=True).map.width
        for size in (PORTRAIT, LANDSCAPE)
    )
    return LANDSCAPE if lying > 1.05 * upright else PORTRAIT


def plate_layout(
    size_in: tuple[float, float], shape: float, foot_in: float, entries: int, *, keyed: bool
) -> Layout:
    """Lay out a page. `keyed` leaves room for a colour key and two insets."""
    ways = [_keys_below(size_in, shape, foot_in, entries, keyed)]
    if size_in[0] > size_in[1]:
        ways.append(_keys_beside(size_in, shape, foot_in, entries, keyed))
    return max(ways, key=lambda way: way.map.width)


def _keys_beside(
    size_in: tuple[float, float], shape: float, foot_in: float, entries: int, keyed: bool
) -> Layout:
    width, height = size_in
    key_in, top = _KEY if keyed else 0, height - _TITLE - _TICKS
    room = Box(MARGIN + _TICKS, foot_in + _TICKS, 0, top - foot_in - _TICKS)
    frame = room._replace(width=width - _COLUMN - 2 * (MARGIN + _TICKS) - 0.1).fitted(shape)
    left = width - MARGIN - _COLUMN
    legend = Box(left, foot_in, _COLUMN, top - key_in - 0.1 - foot_in)
    below = legend.top - entries * LEGEND_ROW - 0.1
    insets = _insets(Box(left, foot_in, _COLUMN, below - foot_in), shape)
    return Layout(size_in, frame, _bar(left, top, _COLUMN), legend, 1, insets if keyed else ())


def _keys_below(
    size_in: tuple[float, float], shape: float, foot_in: float, entries: int, keyed: bool
) -> Layout:
    width, height = size_in
    key_in, top = _KEY if keyed else 0, height - _TITLE - _TICKS
    wide = width - 2 * MARGIN - (_COLUMN + 0.1 if keyed else 0)
    columns = int(wide // 2)
    strip = max(_STRIP if keyed else 0, key_in + LEGEND_ROW * math.ceil(entries / columns) + 0.05)
    bottom = foot_in + strip + _TICKS + 0.05
    frame = Box(MARGIN + _TICKS, bottom, width - 2 * (MARGIN + _TICKS), top - bottom).fitted(shape)
    top = frame.bottom - _TICKS - 0.05
    legend = Box(MARGIN, top - strip, wide, strip - key_in)
    insets = _insets(Box(width - MARGIN - _COLUMN, foot_in, _COLUMN, top - foot_in), shape)
    return Layout(size_in, frame, _bar(MARGIN, top, wide), legend, columns, insets if keyed else ())


def small_layout(height_in: float, shape: float, entries: int) -> Layout:
    """Lay out a map for a page of text: no title, and its key and legend beside it."""
    room = Box(MARGIN, MARGIN, _SMALL_WIDTH, height_in - 2 * MARGIN)
    frame = room.fitted(shape)._replace(left=MARGIN)
    frame = frame._replace(bottom=(height_in - frame.height) / 2)
    left, wide, top = frame.right + 0.15, 2.1, frame.top
    legend = Box(left, top - _KEY - 0.1 - entries * LEGEND_ROW, wide, entries * LEGEND_ROW)
    return Layout((left + wide + MARGIN, height_in), frame, _bar(left, top, wide), legend, 1, ())


def _bar(left: float, top: float, width: float) -> Box:
    return Box(left + 0.12, top - 0.29, width - 0.24, 0.13)


def _insets(room: Box, shape: float) -> tuple[Box, ...]:
    """Two small maps, side by side, or one over the other where that makes them larger."""
    words = _INSET_TITLE + _INSET_KEY
    beside = Box(room.left, room.bottom + _INSET_KEY, _INSET_WIDTH, max(room.height - words, 0.3))
    first = beside.fitted(shape)
    over = Box(room.left, 0, room.width, max(room.height / 2 - words, 0.01))
    upper = over._replace(bottom=room.top - _INSET_TITLE - over.height).fitted(shape)
    if upper.width > first.width:
        return upper, upper._replace(bottom=upper.bottom - upper.height - words)
    return first, first._replace(left=first.left + room.width - _INSET_WIDTH)
