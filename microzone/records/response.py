"""StationXML: where a sensor stands, how it points, and how its counts become ground motion."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from obspy import Inventory, Stream, Trace
from obspy.core.inventory import Channel

from microzone.errors import InputError
from microzone.records.formats.text import decode
from microzone.records.formats.traces import si_units
from microzone.records.header import Header, Quantity, header_of

_OUTPUTS = {"displacement": "DISP", "velocity": "VEL", "acceleration": "ACC"}
_LEVEL_TOLERANCE_DEG = 5.0
_WATER_LEVEL_DB = 60.0
_TAPER_S = 2.0


def is_station_xml(path: str | Path) -> bool:
    try:
        with Path(path).open("rb") as file:
            head = decode(file.read(4096)).lstrip()
    except OSError:
        return False
    return head.startswith("<") and bool(re.search(r"<(\w+:)?FDSNStationXML\b", head))


def read_inventory(paths: Iterable[str | Path] | str | Path) -> Inventory:
    """One inventory from any number of StationXML files."""
    from obspy.io.stationxml.core import _read_stationxml

    inventory = Inventory()
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        if not is_station_xml(path):
            raise InputError(
                f"{path}: this is missing, or is not StationXML. Give FDSN StationXML."
            )
        try:
            with path.open("rb") as file:
                inventory.networks.extend(_read_stationxml(file).networks)
        except (OSError, SyntaxError, ValueError, TypeError, AttributeError, LookupError) as error:
            raise InputError(
                f"{path}: the StationXML is damaged ({error}). Export it again."
            ) from error
    return inventory


def describe_channels(stream: Stream, inventory: Inventory) -> Stream:
    """Fill each listed trace's position and direction, in place, and return the stream."""
    for trace in stream:
        if (channel := _channel_of(trace, inventory)) is not None:
            trace.stats.header = _described(header_of(trace), channel)
    return stream


def remove_response(
    stream: Stream, inventory: Inventory, quantity: Quantity = "velocity"
) -> Stream:
    """A new stream in SI units. Traces that are not in counts keep their samples and quantity."""
    if quantity not in _OUTPUTS:
        raise InputError(f"The quantity cannot be {quantity!r}. Use {', '.join(_OUTPUTS)}.")
    result = describe_channels(stream.copy(), inventory)
    for trace in result:
        if header_of(trace).quantity == "counts":
            _to_ground_motion(trace, _channel_of(trace, inventory), quantity)
            trace.stats.header = replace(header_of(trace), quantity=quantity)
    return result


def _channel_of(trace: Trace, inventory: Inventory) -> Channel | None:
    stats = trace.stats
    matches = [
        channel
        for network in inventory
        if stats.network in ("", network.code)
        for station in network
        if station.code == stats.station
        for channel in station
        if (channel.code, channel.location_code.strip("- ")) == (stats.channel, stats.location)
        and channel.is_active(time=stats.starttime)
    ]
    # At the instant when one epoch gives way to the next, the trace belongs to the later one.
    return max(matches, key=lambda match: float(match.start_date or -np.inf), default=None)


def _described(header: Header, channel: Channel) -> Header:
    if channel.latitude or channel.longitude:
        header = replace(header, lat=float(channel.latitude), lon=float(channel.longitude))
    if channel.dip is None:
        return header
    if abs(channel.dip) >= 90 - _LEVEL_TOLERANCE_DEG:
        return replace(header, vertical=True, azimuth_deg=None)
    if abs(channel.dip) <= _LEVEL_TOLERANCE_DEG and not channel.code.endswith("Z"):
        azimuth = header.azimuth_deg if channel.azimuth is None else float(channel.azimuth) % 360
        return replace(header, vertical=False, azimuth_deg=azimuth)
    return header


def _to_ground_motion(trace: Trace, channel: Channel | None, quantity: Quantity) -> None:
    from scipy.fft import next_fast_len

    file = header_of(trace).file
    place = f"{file + ': ' if file else ''}channel {trace.id} at {trace.stats.starttime}"
    response = channel.response if channel is not None else None
    sensitivity: Any = response.instrument_sensitivity if response is not None else None
    if response is None or not (response.response_stages or (sensitivity and sensitivity.value)):
        raise InputError(
            f"{place} has no response in the StationXML. "
            "Give a file that covers this channel and date, with its response."
        )
    stages = response.response_stages
    unit = (stages[0] if stages else sensitivity).input_units or ""
    native = si_units(unit)
    if native is None:
        raise InputError(f"{place} measures {unit!r}, not ground motion. Leave it out.")
    samples = trace.data.astype(np.float64)
    samples -= samples.mean()
    count = len(samples)
    if not stages and native[0] == quantity:
        trace.data = samples * native[1] / sensitivity.value
        return
    edge = min(count // 20, round(_TAPER_S * trace.stats.sampling_rate))
    ramp = np.sin(np.linspace(0, np.pi / 2, edge, endpoint=False)) ** 2
    samples[:edge] *= ramp
    samples[count - edge :] *= ramp[::-1]
    length = 2 * next_fast_len(count, real=True)
    frequency_hz = np.fft.rfftfreq(length, trace.stats.delta)[1:]
    if stages:
        try:
            gain = response.get_evalresp_response_for_frequencies(frequency_hz, _OUTPUTS[native[0]])
        except Exception as error:  # ObsPy's errors here share no narrower base
            raise InputError(f"{place} has a faulty response ({error}). Mend it.") from error
    else:
        gain = np.full(len(frequency_hz), sensitivity.value / native[1], dtype=complex)
    # The water level is set in the sensor's own quantity, where its pass band is flat.
    floor = np.abs(gain).max() * 10 ** (-_WATER_LEVEL_DB / 20)
    if not 0 < floor < np.inf:
        raise InputError(f"{place} has a response with no usable gain. Mend the StationXML.")
    gain = np.maximum(np.abs(gain), floor) * np.exp(1j * np.angle(gain))
    derivatives = list(_OUTPUTS).index(quantity) - list(_OUTPUTS).index(native[0])
    spectrum = np.fft.rfft(samples, length)
    spectrum[0] = 0
    spectrum[1:] *= (2j * np.pi * frequency_hz) ** derivatives / gain
    trace.data = np.fft.irfft(spectrum, length)[:count].copy()
