"""NIED's K-NET and KiK-net ASCII files."""

import re
from pathlib import Path

from obspy import Trace

from microzone.records.formats.text import Fields, TextFile
from microzone.records.formats.traces import RATE_RANGE_HZ, new_trace, oriented
from microzone.records.header import Event, Header

_JAPAN_AHEAD_S = 9 * 3600
_PRE_TRIGGER_S = 15
_KIKNET_DIRECTIONS = dict(zip("123456", "NEZNEZ", strict=True))
_AFTER_LABEL = r"(?<=[.)erg])\s+(?=[-\d]|[NEU]-)|(?<=Code)\s+"


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    first = file.find("Memo", "the Memo line that ends the header") + 1
    fields = Fields(file, first, _AFTER_LABEL)
    rate_hz = fields.number("Sampling Freq(Hz)", *RATE_RANGE_HZ)
    row = fields.row("Scale Factor")
    gal, _, counts = re.sub(r"\s", "", fields.text("Scale Factor")).partition("(gal)/")
    scale = file.number(row, gal, "the scale", 1e-9, 1e12)
    scale /= 100 * file.number(row, counts, "the scale", 1e-9, 1e12)
    samples = file.samples(first, round(rate_hz * fields.number("Duration Time(s)", 0, 1e6)))
    event = Event(
        time=fields.time("Origin Time") - _JAPAN_AHEAD_S,
        lat=fields.optional("Lat.", -90, 90),
        lon=fields.optional("Long.", -180, 180),
        depth_km=fields.optional("Depth. (km)"),
        ml=fields.optional("Mag."),
    )
    start = fields.time("Record Time") - _JAPAN_AHEAD_S - _PRE_TRIGGER_S
    station, direction = fields.text("Station Code"), fields.text("Dir.")
    header = Header(
        quantity="acceleration",
        record_id=f"{station} {start.strftime('%Y-%m-%d %H:%M:%S')}",
        lat=fields.optional("Station Lat.", -90, 90),
        lon=fields.optional("Station Long.", -180, 180),
        event=event,
        triggered=True,
    )
    header, channel = oriented(header, _KIKNET_DIRECTIONS.get(direction, direction))
    if header.vertical is None:
        raise file.error(fields.row("Dir."), f"the direction cannot be {direction!r}")
    location = "BH" if direction in ("1", "2", "3") else ""
    codes = {"network": "BO", "station": station, "location": location}
    return [new_trace(samples * scale, rate_hz, header, channel, start, **codes)]
