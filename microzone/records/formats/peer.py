"""PEER's AT2, VT2 and DT2 files, with the NGA header or the older one."""

import re
from datetime import date
from pathlib import Path

from obspy import Trace, UTCDateTime

from microzone.records.formats.text import TextFile
from microzone.records.formats.traces import STEP_RANGE_S, new_trace, oriented, si_units
from microzone.records.header import Event, Header

_DATE = re.compile(r"\b(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b[^,]*,?")


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    row = file.find(r"\w+ TIME (SERIES|HISTORY)", "the line that gives the units")
    unit = re.search(r"UNITS OF +([\w/^*]+)", file.line(row), re.I)
    units = si_units(unit[1]) if unit else None
    if units is None:
        raise file.error(row, "the units are missing or unknown")
    sizes = re.sub(r"(?i)NPTS|DT|SEC|[=,]", " ", file.line(row + 1)).split()
    count, step = [*sizes, "", ""][:2]
    rate_hz = 1 / file.number(row + 1, step, "DT", *STEP_RANGE_S)
    samples = file.samples(row + 2, file.number(row + 1, count, "NPTS", 1)) * units[1]
    event, station, direction = _title(file.line(max(row - 1, 0)))
    corners = dict(re.findall(r"\b(HP|LP) *= *(\d*\.?\d+)", file.line(row)))
    # Aftershocks can share a name and a day; the sequence number in a file's name tells them apart.
    sequence = re.match(r"RSN\d+", path.name.upper())
    header = Header(
        quantity=units[0],
        station_name=station,
        record_id=f"{sequence[0] if sequence else ''} {event.name} {station}".strip(),
        event=event,
        triggered=True,
        corrected=True,
        band_hz=(float(corners.get("HP", 0)) or None, float(corners.get("LP", 0)) or None),
    )
    header, channel = oriented(header, direction)
    return [new_trace(samples, rate_hz, header, channel, None, station=station)]


def _title(line: str) -> tuple[Event, str, str]:
    """`event, date, station, direction`, where both names may hold commas."""
    line = re.sub(r"\([^()]*\)$", "", line)  # older files end with the station's owner
    rest, _, direction = line.rpartition(",")
    dated = _DATE.search(rest)
    if not dated:
        name, _, station = rest.partition(",")
        return Event(name.strip()), station.strip(), direction
    month, day, year = map(int, dated.groups())
    if year < 100:
        year += 1900 if year >= 30 else 2000
    try:
        time = UTCDateTime(date(year, month, day))
    except ValueError:  # some records have no known day
        time = None
    name = f"{rest[: dated.start()].strip(' ,')} {dated[0].strip(' ,')}"
    return Event(name, time), rest[dated.end() :].strip(), direction
