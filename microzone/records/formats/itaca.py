"""Corrected accelerograms (`.cor.acc`) of the Italian archive ITACA."""

import re
from pathlib import Path

from obspy import Trace

from microzone.records.formats.text import Fields, TextFile
from microzone.records.formats.traces import STEP_RANGE_S, new_trace, oriented, si_units
from microzone.records.header import Event, Header


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    row = file.find(r"\w+ time series in ", "the line that gives the units")
    units = si_units(file.line(row).split()[-1])
    if units is None:
        raise file.error(row, "the units are unknown")
    fields = Fields(file, row)
    rate_hz = 1 / fields.number("Time Increment (s)", *STEP_RANGE_S)
    samples = file.samples(row + 1, fields.number("Number of Data", 1)) * units[1]
    code, _, name = (part.strip() for part in fields.text("Station Code / Name").partition("/"))
    corners = re.findall(r"\d+\.?\d*", fields.text("Filter Cut-off Frequency (Hz)"))
    header = Header(
        quantity=units[0],
        station_name=name,
        record_id=f"{code} {fields.text('Event Date & Time')}",
        event=Event(time=fields.time("Event Date & Time")),
        triggered=True,
        corrected=len(corners) == 2,
        band_hz=(float(corners[0]), float(corners[1])) if len(corners) == 2 else (None, None),
    )
    header, channel = oriented(header, fields.text("Orientation"))
    return [new_trace(samples, rate_hz, header, channel, None, station=code)]
