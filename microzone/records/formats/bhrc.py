"""V1 files of Iran's strong-motion network (BHRC), digital or digitised from film."""

import re
from dataclasses import replace
from pathlib import Path

from obspy import Trace

from microzone.records.formats.text import TextFile
from microzone.records.formats.traces import G_MS2, RATE_RANGE_HZ, new_trace, oriented
from microzone.records.header import Event, Header

_HEADER_ROWS = 27
_NUMBER = r"(-?(?:\d+\.?\d*|\.\d+))"
_POSITION = re.compile(rf"(?<![\d.]){_NUMBER} *([NS])[ ,]+{_NUMBER} *([EW])")


def read(path: Path) -> list[Trace]:
    file = TextFile(path)
    traces, first = [], 0
    for row, line in enumerate(file.lines):
        if line.lstrip().startswith("/&"):
            traces.append(_block(file, first, row))
            first = row + 1
        elif row == first and not line.strip():
            first += 1
    if first < len(file.lines):
        raise file.error(len(file.lines), "the file ends before the /& that closes a component")
    return traces


def _block(file: TextFile, first: int, stop: int) -> Trace:
    if stop <= first + _HEADER_ROWS:
        raise file.error(stop, "the component ends inside its header")
    text = [file.line(first + row) for row in range(13)]
    if not re.search(r"G */ *10\b", text[11], re.I):
        raise file.error(first + 11, f"expected units of G/10, found {text[11][:60]!r}")
    instrument = file.values(first + 20, first + 21)
    if len(instrument) < 2:
        raise file.error(first + 20, "the instrument's period and damping are missing")
    rate = "".join(file.line(first + 21).split()[:1])
    rate_hz = file.number(first + 21, rate, "the sampling rate", *RATE_RANGE_HZ)
    samples = file.values(first + _HEADER_ROWS, stop)
    # The count stands twice, and on film records the one in the text can be wrong.
    counts = [file.lines[first + 14][55:60].strip(), *re.findall(r"POINTS *= *(\d+)", text[10])]
    if not len(samples) or str(len(samples)) not in counts:
        raise file.error(
            stop, f"the header promises {counts[-1]} samples and there are {len(samples)}"
        )
    analogue = "FILMCNV" in text[0].upper()
    name = re.split(r"(?i)\bstation\b", text[7] or text[1])[0].strip()
    lat, lon = _position(file, first + 7 if text[7] else first + 4)
    header = Header(
        quantity="acceleration",
        station_name=name,
        record_id=text[0].partition(":")[2].strip() or file.path.stem,
        lat=lat,
        lon=lon,
        event=_event(file, first),
        triggered=True,
        analogue=analogue,
        instrument_period_s=float(instrument[0]) or None,
        instrument_damping=float(instrument[1]) or None,
    )
    component = re.match(r"COMP +([LVT])", text[6]) or re.search(
        r"(?m)^-?([LVT])-?$", "\n".join(text[3:6])
    )
    if not component:
        raise file.error(first + 6, "the component is not named L, V or T")
    header, channel = oriented(header, component[1])
    azimuths = dict(re.findall(rf"\b([LT]) *{_NUMBER}", text[7].partition("Azimuth")[2]))
    if component[1] in azimuths and azimuths.get("L") != azimuths.get("T"):
        header = replace(header, azimuth_deg=float(azimuths[component[1]]) % 360)
    return new_trace(samples * G_MS2 / 10, rate_hz, header, channel, None, station=name)


def _position(file: TextFile, row: int) -> tuple[float | None, float | None]:
    found = _POSITION.search(file.line(row))
    if not found:
        return None, None
    lat = file.number(row, found[1], "the latitude", -90, 90) * (1 if found[2] == "N" else -1)
    lon = file.number(row, found[3], "the longitude", -180, 180) * (1 if found[4] == "E" else -1)
    return (lat, lon) if lat or lon else (None, None)


def _event(file: TextFile, first: int) -> Event | None:
    origin = re.match(r"Origin Time *: *(\d.*)", file.line(first + 2), re.I)
    time = file.time(first + 2, origin[1]) if origin else None
    lat, lon = _position(file, first + 8)
    if time is None and lat is None:
        return None

    def after(label: str) -> float | None:
        found = re.search(rf"\b{label}[ =]*{_NUMBER}", file.line(first + 8))
        return (float(found[1]) or None) if found else None

    magnitudes = after("Mw"), after("Ms"), after("mb"), after("ML") or after("M")
    return Event("", time, lat, lon, after("(?:FD|H)"), *magnitudes)
