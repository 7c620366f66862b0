"""Samples as columns of plain text or CSV, under any header or none.

The rate may be written `Sampling rate: 100 Hz`, `fs = 100` or `dt = 10 ms`, the titles `Z N E`,
`NS EW UD`, `EHZ` or `X Y Z`, and the unit in the titles or on a line `Units:`. A jump in a column
of times is a gap.
"""

import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from obspy import Trace, UTCDateTime

from microzone.errors import InputError
from microzone.numeric import Array
from microzone.records.formats.text import TextFile, decode
from microzone.records.formats.traces import (
    RATE_RANGE_HZ,
    Layout,
    channel_in_name,
    named_direction,
    new_trace,
    oriented,
    si_units,
)
from microzone.records.header import Header

HEAD_BYTES = 32_768
_MOST_HEADER_ROWS = 300
_FEWEST_ROWS = 50
_FEWEST_TURNS = 30
_NUMBER = r"[-+]?(?:\d{1,30}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:[ed][-+]?\d{1,3})?"
_STAMP = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?"
_RATE = re.compile(
    r"(?<![a-z])(?:(?P<rate>samp[a-z]{0,4}[ _.]{0,2}(?:rate|freq[a-z]{0,6})|sps|fs|^\W{0,3}rate)"
    r"|samp[a-z]{0,4}[ _.]{0,2}(?:interval|period)|dt|delta)(?![a-z])"
    rf"(?P<before>[^\d\n+-]{{0,20}}?)(?P<value>{_NUMBER}) ?(?P<after>[a-zµ]{{0,12}})",
    re.I,
)
_RATE_IN_WORDS = re.compile(
    r"(?<![\w.,])(\d{1,6}(?:\.\d{1,9})?) ?(?:sps|samples? ?(?:per |a |/ ?)s(?:ec(?:ond)?)?)\b", re.I
)
_BRACKETED = re.compile(r"[(\[]([^)\]]{1,20})[)\]]")
_TIME_TITLE = re.compile(
    r"(t(?=$| ?[(\[_])|time\w*|sec\w*|tempo|date ?time|utc|زمان)(?![a-z])", re.I
)
_OTHER_TITLE = re.compile(
    r"(?<![a-z])(freq|period|h/?v|lat|lon[g\W]|depth|vs|wavel|slow|فرکانس|بسامد)", re.I
)
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6}
_VERTICAL_NAME = re.compile(r"(?<![a-z])(up|dwn|vert|vertical)(?![a-z])|قائم|عمودی", re.I)
_EPOCH_RANGE_S = (1e8, 4e9)


def _plain(line: str) -> str:
    """A row with spaces between its cells, decimal points, and its date as seconds since 1970."""
    line = line.replace('"', "").replace("\N{MINUS SIGN}", "-").strip(" \t;,")
    if line[4:5] == "-" and (stamp := re.match(rf"({_STAMP})(?:Z|([-+]\d\d:\d\d))?[\s;,]*", line)):
        try:
            time = UTCDateTime(stamp[1].replace(" ", "T") + (stamp[2] or ""))
        except (ValueError, TypeError, OverflowError):
            return line
        return f"{time.timestamp:.6f} {_plain(line[stamp.end() :][:1000])}"
    if "," in line:
        decimal = "." not in line and re.search(r"\d[\s;]+[-+\d,]", line)
        line = line.replace(",", "." if decimal else " ")
    return "" if line.startswith("#") else line.replace(";", " ")


def _numbers(line: str) -> list[float]:
    cells = _plain(line[:1000]).split()
    if all(re.fullmatch(_NUMBER, cell, re.I) for cell in cells):
        return [float(cell.lower().replace("d", "e")) for cell in cells]
    return []


def _first_row(lines: list[str]) -> int | None:
    """Where rows of numbers of one width begin."""
    widths = [len(_numbers(line)) for line in lines[:_MOST_HEADER_ROWS]]
    filled = [row for row in range(len(widths)) if widths[row] or _plain(lines[row])]
    for at, row in enumerate(filled[:-2]):
        if widths[row] and widths[row] == widths[filled[at + 1]] == widths[filled[at + 2]]:
            counted = _stated_count([lines[other] for other in filled[at : at + 3]])
            return filled[at + 1] if counted else row
    return None


def _stated_count(lines: list[str]) -> int | None:
    """DEEPSOIL writes the number of samples and their interval above its times and values."""
    rows = list(map(_numbers, lines))
    if list(map(len, rows)) != [2, 2, 2]:
        return None
    (count, step_s), (first_s, _), (second_s, _) = rows
    counts = count.is_integer() and count > max(second_s, 2)
    fits = step_s > 0 and math.isclose(second_s - first_s, step_s, rel_tol=0.01)
    return int(count) if counts and fits else None


def _without_count(file: TextFile, header: list[str]) -> list[str]:
    """The header less a line that counts the samples, once the count is seen to be right."""
    above = [row for row, line in enumerate(header) if _plain(line)]
    body = [line for line in file.lines[len(header) :] if _plain(line)]
    if not above or not (count := _stated_count([header[above[-1]], *body[:2]])):
        return header
    if count != len(body):
        raise file.error(above[-1], f"it announces {count} samples, and {len(body)} follow")
    return header[: above[-1]]


def _titles(header: list[str], width: int) -> list[str]:
    """Each column's title, from a line near the header's end or one such as `Columns: Z N E`."""
    last = [line for line in header if re.search(r"\w", line)][:-4:-1]
    listed = _stated(header, r"(?:column|channel|component)(?:s|[ _]order)")[1]
    found = []
    for line in [*last, listed]:
        line = line[:1000].replace('"', "").strip("#%!/ \t;,")
        if ":" in line or "=" in line:
            continue
        for separator in (r"[\t;,]", r"\s+(?![\s(\[])"):
            if len(titles := [title.strip() for title in re.split(separator, line)]) == width:
                found.append(titles)
    return next(filter(_directions, found), found[0] if found else [""] * width)


def _directions(titles: list[str]) -> list[str]:
    """Each column's direction, or `-` for one that is not wanted. Empty unless all three are named.

    Brackets, as in `CH1 (N)`, come second, because they may hold a unit such as V.
    """
    for texts in (titles, [" ".join(_BRACKETED.findall(title)) for title in titles]):
        named = [named_direction(text) for text in texts]
        if sorted(filter(None, named)) in (["E", "N", "Z"], ["X", "Y", "Z"]):
            return [label or "-" for label in named]
    return []


def holds_samples(head: bytes) -> bool:
    """Whether a file that starts so is a recording, as opposed to a curve or a table."""
    lines = decode(head).split("\n")[:-1]
    if (first := _first_row(lines)) is None:
        return False
    header = [line[:1000] for line in lines[:first] if re.search(r"\w", line)]
    width = len(_numbers(lines[first]))
    rows = [row for row in map(_numbers, lines[first : first + 1000]) if len(row) == width]
    titles = _titles(header, width)
    rated = any(map(_RATE.search, header))
    if any(map(_OTHER_TITLE.search, titles)):
        return False
    if "Z" in map(named_direction, titles) and (rated or len(rows) >= _FEWEST_ROWS):
        return True
    captions = [line for line in header[-4:] if not (re.search("[:=]", line) or _RATE.search(line))]
    if any(map(_OTHER_TITLE.search, captions)):
        return False
    values = np.array(rows).T
    if not (np.abs(values) < 1e30).all():
        return False
    steps = np.diff(values[0])
    if width > 1 and abs(np.sign(steps).mean()) > 0.8:  # an axis, perhaps of several curves
        early, late = (np.median(half) for half in np.array_split(steps, 2))
        if not 0 < 0.7 * early < late < 1.4 * early:  # a curve's axis is mostly logarithmic
            return False
        if width < 4 and (values[1:] > 0).all() and (values[1:] % 1).any():
            return bool(_TIME_TITLE.match(titles[0]))
    # Ground motion turns up and down all the time, and a smoothed curve seldom does.
    slopes = np.sign(np.diff(values[-1]))
    turns = np.count_nonzero(np.diff(slopes[slopes != 0]))
    return bool(turns >= max(_FEWEST_TURNS, len(rows) / 20) or (rated and (values < 0).any()))


def read(path: Path, layout: Layout) -> list[Trace]:
    file = TextFile(path)
    first = _first_row(file.lines)
    if first is None:
        raise file.error(0, "there are no rows of numbers")
    header = _without_count(file, [file.line(row) for row in range(first)])
    width = len(_numbers(file.lines[first]))
    for row in range(len(header))[-3:]:  # a damaged first row must not pass for part of the header
        cells = _plain(header[row]).split()
        numbers = sum(bool(_numbers(cell)) for cell in cells)
        if numbers >= max(2, len(cells) / 2) and not re.search("[:=]", header[row]):
            raise file.error(row, f"expected {width} numbers, found {header[row][:80]!r}")
    file.lines[first:] = map(_plain, file.lines[first:])
    columns = file.columns(first, sum(bool(line.strip()) for line in file.lines[first:]), width)
    titles = _titles(header, width)

    times_s = None
    timed = [at for at, title in enumerate(titles) if _TIME_TITLE.match(title)]
    if width > 1 and (timed or np.mean(np.diff(columns[0]) > 0) > 0.95):
        at = timed[0] if timed else 0
        times_s = _times_s(columns[at], titles.pop(at))
        columns = np.delete(columns, at, axis=0)
    rate_hz, edges = _rate_and_gaps(file, first, times_s, _stated_rate(file, header), layout)
    start = _start(file, header)
    if times_s is not None and _EPOCH_RANGE_S[0] < times_s[0] < _EPOCH_RANGE_S[1]:
        start = UTCDateTime(times_s[0])

    station = _stated(header, r"(?:site|station)(?:[ _](?:id|code|name))?")[1]
    common = Header(
        record_id=path.name if len(columns) > 1 else "",
        synthetic=any("synthetic" in line.lower() for line in header),
    )
    traces = []
    for samples, title, label in zip(columns, titles, _labels(path, titles, layout), strict=True):
        if label == "-":
            continue
        unit = _unit(title) or _stated(header, "units?")[1]
        quantity, scale = si_units(unit) or ("counts", 1.0)
        own, channel = oriented(replace(common, quantity=quantity), label)
        for low, high in pairwise([0, *edges, len(samples)]):
            trace = new_trace(samples[low:high] * scale, rate_hz, own, channel, start)
            trace.stats.station = station
            if times_s is not None:
                trace.stats.starttime += times_s[low] - times_s[0]
            traces.append(trace)
    return traces


def _unit(title: str) -> str:
    texts = [*_BRACKETED.findall(title), *re.findall(r"_(m?s)$", title)]
    units = (text.strip().lower() for text in texts)
    return next((unit for unit in units if unit == "v" or not named_direction(unit)), "")


def _stated(header: list[str], label: str) -> tuple[int, str]:
    for row, line in enumerate(header):
        if found := re.match(rf"\W{{0,3}}{label}\s*[:=][\s;,\"]*(.+)", line, re.I):
            return row, found[1].strip(' \t;,"')
    return 0, ""


def _start(file: TextFile, header: list[str]) -> UTCDateTime | None:
    row, text = _stated(header, r"start(?:[ _]?(?:time|date))?")
    stamp = re.fullmatch(rf"({_STAMP}) ?(?:Z|UTC)?", text)
    return file.time(row, stamp[1]) if stamp and text[:2] in ("19", "20") else None


def _stated_rate(file: TextFile, header: list[str]) -> float | None:
    for row, line in enumerate(header):
        if found := _RATE.search(line):
            value = file.number(row, found["value"].replace(",", "."), "the rate", 1e-9, 1e9)
            words = re.findall(r"[a-zµ/]+", f"{found['before']} {found['after']}".lower())
            unit_s = next((_SECONDS[word] for word in words if word in _SECONDS), None)
            if found["rate"] and (unit_s is None or "per" in words):
                return value * (1000 if "khz" in words else 1)
            if unit_s or value < 1:  # a bare interval of 10 may be in any unit
                return 1 / (value * (unit_s or 1))
    return next((float(found[1]) for found in map(_RATE_IN_WORDS.search, header) if found), None)


def _times_s(column: Array, title: str) -> Array | None:
    """None for whole numbers of no stated unit, which may count samples or milliseconds."""
    if unit_s := _SECONDS.get(_unit(title)):
        return column * unit_s
    return column if np.median(np.diff(column)) < 1 else None


def _rate_and_gaps(
    file: TextFile, first: int, times_s: Array | None, stated_hz: float | None, layout: Layout
) -> tuple[float, list[int]]:
    """The rate, and the samples that follow a gap in the time column."""
    rate_hz, edges = stated_hz or layout.rate_hz, []
    if times_s is not None:
        steps = np.diff(times_s)
        if (wrong := np.flatnonzero((steps <= 0) | (steps > 1e8))).size:
            rows = [row for row, line in enumerate(file.lines) if row >= first and line.strip()]
            raise file.error(rows[wrong[0] + 1], "the time does not follow that of the row before")
        gaps = steps > 1.75 * np.median(steps)
        edges = (np.flatnonzero(gaps) + 1).tolist()
        rate_hz = float(f"{1 / max(steps[~gaps].mean(), 1e-30):.5g}")
        if stated_hz and abs(rate_hz / stated_hz - 1) > 0.01:
            raise InputError(
                f"{file.path}: the header says {stated_hz:g} Hz, and the time column "
                f"{rate_hz:g} Hz. Correct the wrong one."
            )
        rate_hz = stated_hz or rate_hz
    if rate_hz is None:
        raise InputError(
            f"{file.path} does not say its sampling rate. Give --rate HZ, or add a first line "
            "such as 'Sampling rate: 100 Hz'."
        )
    if not RATE_RANGE_HZ[0] <= rate_hz <= RATE_RANGE_HZ[1]:
        raise file.error(first, f"the sampling rate cannot be {rate_hz:g} Hz")
    return rate_hz, edges


def _labels(path: Path, titles: list[str], layout: Layout) -> list[str]:
    """Each column's direction, or `-` for one that is not wanted."""
    named = [named_direction(title) for title in titles]
    if len(titles) == 1 and (alone := named[0] or channel_in_name(path)):
        return [alone]
    if labels := _directions(titles):
        return labels
    if len(layout.channels) == len(titles):
        if named.count("Z") == 1 and layout.channels[at := named.index("Z")] not in ("Z", "-"):
            raise InputError(
                f"{path} has a column titled {titles[at]!r}, which --channels takes for a "
                "horizontal. Title the columns Z, N and E, or give this file's own order."
            )
        return list(layout.channels)
    if len(titles) == 1 and layout.horizontal:
        return ["Z" if _VERTICAL_NAME.search(path.stem) else "L"]
    if len(titles) == 1:
        raise InputError(
            f"{path} does not say the direction of its one column of samples. Title it N or E "
            "for a horizontal, or Z, with its unit, as in 'N (g)'."
        )
    raise InputError(
        f"{path} does not say which of its {len(titles)} columns of samples is the vertical. Give "
        "their order, as in --channels Z,N,E (with - for a column to skip), or add such titles."
    )
