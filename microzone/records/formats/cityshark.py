"""CityShark recordings, as ReadCity writes them."""

import re
from pathlib import Path

from obspy import Trace

from microzone.records.formats.text import Fields, TextFile
from microzone.records.formats.traces import RATE_RANGE_HZ, new_trace, oriented
from microzone.records.header import Header


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    first = file.find(r"-?\d+\s+-?\d+\s", "the first row of samples")
    fields = Fields(file, first)
    rate_hz = fields.number("Sample rate", *RATE_RANGE_HZ)
    width = int(fields.number("Channel number", 3, 18))
    if width % 3:
        raise file.error(fields.row("Channel number"), "the channels do not come in threes")
    columns = file.columns(first, fields.number("Sample number", 1), width)
    moment = f"{fields.text('Starting date')} {fields.text('Starting time')}"
    start = file.time(fields.row("Starting date"), moment, "dmy")
    lat, lon = _degrees(fields, "Latitude", 90), _degrees(fields, "Longitude", 180)
    if lat is None or lon is None:
        lat = lon = None
    common, traces = Header(record_id=path.name, lat=lat, lon=lon), []
    for column, samples in enumerate(columns):
        header, channel = oriented(common, "ZNE"[column % 3])
        sensor = f"-{column // 3 + 1}" if width > 3 else ""
        station = fields.text("Station serial number") + sensor
        traces.append(new_trace(samples, rate_hz, header, channel, start, station=station))
    return traces


def _degrees(fields: Fields, label: str, limit: float) -> float | None:
    """Degrees, minutes and a hemisphere. With no satellite fix the hemisphere is blank."""
    text = fields.text(label)
    numbers, side = re.findall(r"\d+\.?\d*", text), re.search("[NSEW]", text)
    if len(numbers) != 2 or not side:
        return None
    degrees = float(numbers[0]) + float(numbers[1]) / 60
    if degrees > limit:
        raise fields.file.error(fields.row(label), f"{label} cannot be {text!r}")
    return (-degrees if side[0] in "SW" else degrees) or None
