"""The SESAME ASCII format."""

from dataclasses import replace
from pathlib import Path

from obspy import Trace

from microzone.records.formats.text import Fields, TextFile
from microzone.records.formats.traces import RATE_RANGE_HZ, new_trace, oriented, si_units
from microzone.records.header import Header


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    first = file.find("####-", "the ####- line that ends the header") + 1
    fields = Fields(file, first, "=")
    rate_hz = fields.number("SAMP_FREQ", *RATE_RANGE_HZ)
    columns = file.columns(first, fields.number("NDAT", 1), 3)
    dated = fields.text("START_TIME").strip("0. ")
    start = fields.time("START_TIME") if dated else None
    quantity, scale = si_units(fields.text("UNITS")) or ("counts", 1.0)
    turn_deg = fields.optional("NORTH_ROT", -360, 360) or 0.0
    common = Header(quantity=quantity, record_id=path.name)
    parts = [oriented(common, fields.text(f"CH{column}_ID")) for column in range(3)]
    if {channel[-1:] for _, channel in parts} != set("ZNE"):
        named = [column for column, (header, _) in enumerate(parts) if header.vertical]
        if named not in ([], [0]):
            raise file.error(fields.row("CH0_ID"), "the channels are not named V, N and E")
        parts = [oriented(common, label) for label in "ZNE"]  # the order that the format lays down
    station, traces = fields.text("STA_CODE"), []
    for samples, (header, channel) in zip(columns, parts, strict=True):
        if header.azimuth_deg is not None and turn_deg % 360:
            header = replace(header, azimuth_deg=(header.azimuth_deg + turn_deg) % 360)
            channel = channel[:-1] + ("1" if channel.endswith("N") else "2")
        traces.append(new_trace(samples * scale, rate_hz, header, channel, start, station=station))
    return traces
