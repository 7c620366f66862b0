"""The ASCII format of the Engineering Strong Motion database, and BHRC's IRANCA form of it."""

import re
from dataclasses import replace
from pathlib import Path

from obspy import Trace, UTCDateTime

from microzone.records.formats.text import Fields, TextFile
from microzone.records.formats.traces import STEP_RANGE_S, by_channel_code, new_trace, si_units
from microzone.records.header import Event, Header

_FIRST_SAMPLE = "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS"


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    first = file.find(r"[-+.\d][-+.\dE\s]*$", "the first sample")
    fields = Fields(file, first)
    units = si_units(fields.text("UNITS"))
    if units is None:
        raise file.error(fields.row("UNITS"), f"the units cannot be {fields.text('UNITS')!r}")
    rate_hz = 1 / fields.number("SAMPLING_INTERVAL_S", *STEP_RANGE_S)
    samples = file.samples(first, fields.number("NDATA", 1)) * units[1]
    day = fields.text("EVENT_DATE_YYYYMMDD")
    clock = fields.text("EVENT_TIME_HHMMSS")
    event = Event(
        name=fields.text("EVENT_ID") or fields.text("EVENT_NAME"),
        time=_time(fields, "EVENT_DATE_YYYYMMDD", day and f"{day}_{clock.zfill(6)}"),
        lat=fields.optional("EVENT_LATITUDE_DEGREE", -90, 90),
        lon=fields.optional("EVENT_LONGITUDE_DEGREE", -180, 180),
        depth_km=fields.optional("EVENT_DEPTH_KM"),
        mw=fields.optional("MAGNITUDE_W"),
        ml=fields.optional("MAGNITUDE_L"),
    )
    station, channel = fields.text("STATION_CODE"), fields.text("STREAM")
    band_hz = fields.optional("LOW_CUT_FREQUENCY_HZ"), fields.optional("HIGH_CUT_FREQUENCY_HZ")
    frequency_hz = fields.optional("INSTRUMENTAL_FREQUENCY_HZ")
    kind = fields.text("INSTRUMENT_ANALOG/DIGITAL") or fields.text("INSTRUMENTAL_1")
    header = Header(
        quantity=units[0],
        station_name=fields.text("STATION_NAME"),
        record_id=f"{station} {event.name or day + clock}",
        lat=fields.optional("STATION_LATITUDE_DEGREE", -90, 90),
        lon=fields.optional("STATION_LONGITUDE_DEGREE", -180, 180),
        vs30_ms=fields.optional("VS30_M/S", 0) or None,
        event=event,
        triggered=True,
        corrected=bool(band_hz[0]),
        band_hz=band_hz,
        analogue=kind == "A",
        instrument_period_s=1 / frequency_hz if frequency_hz else None,
        instrument_damping=fields.optional("INSTRUMENTAL_DAMPING"),
    )
    header = by_channel_code(header, channel)
    azimuth = re.search(r"Orientation: *(\d{1,3}(\.\d+)?)\b", fields.text("USER5"))
    if azimuth and header.vertical is False:
        header = replace(header, azimuth_deg=float(azimuth[1]) % 360)
    start = _time(fields, _FIRST_SAMPLE, fields.text(_FIRST_SAMPLE))
    codes = {"network": fields.text("NETWORK"), "location": fields.text("LOCATION")}
    return [new_trace(samples, rate_hz, header, channel, start, station=station, **codes)]


def _time(fields: Fields, label: str, text: str) -> UTCDateTime | None:
    spaced = re.sub(r"^(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:", text)
    return fields.file.time(fields.row(label), spaced) if text else None
