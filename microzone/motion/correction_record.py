"""From one record's traces to its corrected components, in the directions as recorded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath

import numpy as np
from obspy import Inventory, Stream, Trace

from microzone.errors import Gravity, InputError, warn
from microzone.motion.correction import (
    ANALOGUE_HIGH_HZ,
    Corner,
    Motion,
    choose_low_corner,
    correct,
    derivative,
)
from microzone.motion.screening import flags_of, state_unit
from microzone.numeric import Array
from microzone.records.channels import azimuth_deg, best_sensor, is_vertical, ordered_channels
from microzone.records.components import ThreeComponents
from microzone.records.faults import clipped_count
from microzone.records.header import TO_ACCELERATION, Header, header_of
from microzone.records.picking import pick_arrivals
from microzone.records.picks import Pick
from microzone.records.response import is_listed, remove_response

_SKEW_LIMIT_DEG = 5.0


@dataclass(frozen=True)
class Component:
    """`key` is h1, h2 or v. `corner_from` says what set the low corner.

    `raw` is the motion before our correction, where we made one.
    """

    key: str
    channel: str
    azimuth_deg: float | None
    header: Header
    motion: Motion
    corner_from: str = "provider"
    raw: Motion | None = None


@dataclass(frozen=True)
class Record:
    components: dict[str, Component]
    arrival_s: float | None  # None where nothing needed correcting
    flags: dict[str, str] = field(default_factory=dict)  # each kind of fault, and its explanation

    @property
    def horizontals(self) -> list[Component]:
        return [one for one in self.components.values() if one.key != "v"]

    def horizontal_pair(self) -> tuple[Array, Array] | None:
        """The horizontals from one instant on, unless one lacks or they are not at right angles."""
        if len(self.horizontals) < 2:
            return None
        one, other = self.horizontals
        if one.azimuth_deg is not None and other.azimuth_deg is not None:
            skew_deg = abs((one.azimuth_deg - other.azimuth_deg) % 180 - 90)
            if skew_deg > _SKEW_LIMIT_DEG:
                warn(f"No RotD: the horizontals are {skew_deg:g}° off a right angle.")
                return None
        first = min(one.motion.first, other.motion.first)
        x, y = (np.pad(c.motion.acceleration, (c.motion.first - first, 0)) for c in (one, other))
        return x, y


def corrected_record(
    stream: Stream,
    station: str,
    *,
    low_hz: float | None = None,
    high_hz: float | None = None,
    vertical: str | None = None,
    inventory: Inventory | None = None,
    unit: str | None = None,
    find_pick: Callable[[ThreeComponents], Pick | None] = lambda record: None,
) -> Record:
    """Correct one to three components. Those that their provider corrected are left alone."""
    traces = _keyed(_accelerations(stream, station, inventory, unit), vertical, station)
    record = _correct_all(traces, station, low_hz, high_hz, find_pick)
    flags = flags_of(traces, {key: part.motion for key, part in record.components.items()})
    for explanation in flags.values():
        warn(explanation)
    return replace(record, flags=flags)


def _correct_all(
    traces: dict[str, Trace],
    station: str,
    low_hz: float | None,
    high_hz: float | None,
    find_pick: Callable[[ThreeComponents], Pick | None],
) -> Record:
    start = min(trace.stats.starttime for trace in traces.values())
    parts = {}
    for key, trace in traces.items():
        header, dt = header_of(trace), float(trace.stats.delta)
        first = round((trace.stats.starttime - start) / dt)
        motion = Motion(trace.data, dt, first, *header.band_hz)
        parts[key] = Component(key, trace.stats.channel, azimuth_deg(trace), header, motion)
    raw = [part for part in parts.values() if not part.header.corrected]
    if len(raw) < len(parts) and (low_hz is not None or high_hz is not None):
        warn("Its provider has corrected it, so the corners that you gave are not applied.")
    if not raw:
        return Record(parts, None)
    # The picker wants three rows, so a component stands in for those that are missing.
    own = list(parts.values())
    rows = [own[0], parts.get("h2", own[0]), own[-1]]
    headers = rows[0].header, rows[1].header, rows[2].header
    together = ThreeComponents(station, start, 1 / dt, _stacked(rows), headers)
    pick = find_pick(together)
    arrival_s = pick.p_s if pick and pick.p_s is not None else pick_arrivals(together, pick).p_s
    if arrival_s < 1 and low_hz is None:
        warn("It has no pre-event part, so its low corners are less sure. Check its displacement.")
    parts |= {part.key: _corrected(part, arrival_s, low_hz, high_hz) for part in raw}
    return Record(parts, arrival_s)


def _corrected(
    part: Component, arrival_s: float, low_hz: float | None, high_hz: float | None
) -> Component:
    samples, dt, first = part.motion.acceleration, part.motion.dt, part.motion.first
    arrival_s = max(arrival_s - first * dt, 0)
    if samples.size * dt - arrival_s < 1:
        raise InputError(f"{part.channel} ends within 1 s of the first arrival. Check the pick.")
    corner = choose_low_corner(samples, dt, arrival_s) if low_hz is None else Corner(low_hz, "user")
    if corner.reason in ("no signal above the noise", "highest allowed"):
        warn(f"{part.channel} is too weak for a sound low corner; {corner.hz:g} Hz is used.")
    if high_hz is None and part.header.analogue and dt < 0.5 / ANALOGUE_HIGH_HZ:
        high_hz = ANALOGUE_HIGH_HZ
    motion = correct(samples, dt, arrival_s, corner.hz, high_hz)
    motion = replace(motion, first=motion.first + first)
    return replace(part, motion=motion, corner_from=corner.reason, raw=part.motion)


def _stacked(parts: Sequence[Component]) -> Array:
    motions = [part.motion for part in parts]
    ends = [one.first + one.acceleration.size for one in motions]
    return np.stack(
        [
            np.pad(one.acceleration, (one.first, max(ends) - end), mode="edge")
            for one, end in zip(motions, ends, strict=True)
        ]
    )


def _accelerations(
    stream: Stream, station: str, inventory: Inventory | None, unit: str | None
) -> list[Trace]:
    """One unbroken trace a live channel, in m/s², all at one rate."""
    own = Stream(best_sensor(stream, station, "strong motion")).copy()
    for trace in own:
        trace.data = trace.data.astype(np.float64)
    rates_hz = {(trace.id, trace.stats.sampling_rate) for trace in own}
    if len(rates_hz) > len({trace.id for trace in own}):
        raise InputError(f"{station}: a channel comes at two sampling rates. Give one of them.")
    live = Stream()
    for trace in own.merge():
        place = f"{PureWindowsPath(header_of(trace).file).name}: channel {trace.stats.channel}"
        if not np.isfinite(np.ma.filled(trace.data, np.nan)).all():
            raise InputError(
                f"{place} has gaps, or overlaps that disagree. Give one unbroken copy of it."
            )
        if not (header := header_of(trace)).corrected:
            clipped = clipped_count(trace.data, in_counts=header.quantity == "counts")
            trace.stats.header = replace(header, clipped_samples=clipped)
        if unit and not (header.quantity == "counts" and is_listed(trace, inventory)):
            state_unit(trace, unit)
        if header_of(trace).quantity == "counts" and inventory is None:
            raise InputError(
                f"{place} is in counts, or states no unit. Give its response with --stationxml, "
                "or its unit with --unit."
            )
        if np.ptp(trace.data) == 0:
            warn(f"{place} is dead (its value never changes), and is left out.", Gravity.DROPPED)
        else:
            live.append(trace)
    if not live:
        raise InputError(f"{place} is dead, like the others. Check the sensor.")
    if inventory is not None:
        live = remove_response(live, inventory, "acceleration")
    rate_hz = max(trace.stats.sampling_rate for trace in live)
    for trace in live:
        for _ in range(TO_ACCELERATION[header_of(trace).quantity]):
            trace.data = derivative(trace.data, trace.stats.delta)
        if not np.isclose(trace.stats.sampling_rate, rate_hz, rtol=1e-6):
            trace.interpolate(rate_hz, method="lanczos", a=20)
    return list(live)


def _keyed(traces: Sequence[Trace], vertical: str | None, station: str) -> dict[str, Trace]:
    channels = {trace.stats.channel: trace for trace in traces}
    if len(traces) > 2:
        codes = ordered_channels(traces, vertical, station)
        return {key: channels[code] for key, code in zip(("h1", "h2", "v"), codes, strict=True)}
    named = (vertical or "").strip().upper() or None
    upright = [t for code, t in channels.items() if is_vertical(t) or code.upper() == named]
    if len(upright) > 1:
        raise InputError(f"{station} has two verticals. Give the files of one sensor.")
    level = [t for _, t in sorted(channels.items()) if not any(t is one for one in upright)]
    return dict(zip(("h1", "h2"), level, strict=False)) | ({"v": upright[0]} if upright else {})
