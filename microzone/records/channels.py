"""Which traces come from one sensor, and which of them is the vertical."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from obspy import Inventory, Trace

from microzone.errors import InputError, warn
from microzone.records.faults import clipped_count, clipping_notes, weakness_notes
from microzone.records.header import header_of

Purpose = Literal["noise", "earthquake", "strong motion"]

BOREHOLE = "BH"
_DEEPEST_VAULT_M = 5.0
# Band, instrument and direction. Other codes ("090", "UP", "NS2") name a direction alone.
_SEED_CODE = re.compile(r"[A-HLMSUV?][HLNGP?][ZNE123RTXYUVW]")
_VERTICALS = {"Z", "V", "UD", "UP", "VER", "VERT", "DWN", "DOWN"}
_AZIMUTHS_DEG = {"N": 0.0, "NS": 0.0, "E": 90.0, "EW": 90.0}


def direction(trace: Trace) -> str:
    """The part of a channel's code that tells it from the sensor's other two."""
    code = str(trace.stats.channel).upper()
    if _SEED_CODE.fullmatch(code):
        return code[2]
    if re.fullmatch(r"(NS|EW|UD)\d", code):
        return code[:2]
    return code[2] if re.fullmatch(r"[A-Z?]{2}[ZNE]", code) and code != "DWN" else code


def is_downhole(trace: Trace, inventory: Inventory | None = None) -> bool:
    """Whether a channel is known to lie down a hole: by KiK-net's codes, or its stated depth."""
    stats = trace.stats
    if stats.location == BOREHOLE or re.fullmatch(r"(NS|EW|UD)1", str(stats.channel).upper()):
        return True
    codes = {name: stats[name] for name in ("network", "station", "location", "channel")}
    networks = inventory.select(**codes, time=stats.starttime) if inventory else ()
    depths_m = (channel.depth for network in networks for station in network for channel in station)
    return any(depth_m > _DEEPEST_VAULT_M for depth_m in depths_m)


def azimuth_deg(trace: Trace) -> float | None:
    stated = header_of(trace).azimuth_deg
    return stated if stated is not None else _AZIMUTHS_DEG.get(direction(trace))


def _family(trace: Trace) -> str:
    code = str(trace.stats.channel).upper()
    return code[:2] if _SEED_CODE.fullmatch(code) else ""


def sensors(traces: Iterable[Trace], purpose: Purpose = "noise") -> list[list[Trace]]:
    """One station's traces by sensor, the most suitable first.

    That is: complete, at the surface, neither clipped nor faulty, of the kind that suits the record
    (an accelerometer for strong motion or a triggered record), and sampled fastest. Noise is read
    by the hour, and one bad hour must not change its sensor, so faults do not count there.
    """
    instruments: dict[tuple[str, str], list[Trace]] = defaultdict(list)
    for trace in traces:
        instruments[trace.stats.location, _family(trace)[1:]].append(trace)
    found: dict[tuple[str, str], list[Trace]] = defaultdict(list)
    for (location, instrument), own in instruments.items():
        # HHZ with BHN and BHE is one sensor at two rates; HH? with BH? is two choices.
        one_set = len({t.stats.channel for t in own}) == len({direction(t) for t in own})
        for trace in own:
            found[location, instrument if one_set else _family(trace)].append(trace)

    def rank(key: tuple[str, str]) -> tuple[object, ...]:
        own = found[key]
        strong = purpose == "strong motion" or header_of(own[0]).triggered
        return (
            -min(len({t.stats.channel for t in own}), 3),
            key[0] == BOREHOLE,
            not key[1],  # beside coded channels, the rest are logs and mass positions
            purpose != "noise" and len(found) > 1 and bool(_faults(own)),
            key[1].endswith(("N", "L", "G")) != strong,
            -min(t.stats.sampling_rate for t in own),
            key,
        )

    return [found[key] for key in sorted(found, key=rank)]


def _faults(sensor: Sequence[Trace]) -> list[str]:
    """What is wrong with a sensor's raw channels."""
    pieces = defaultdict(list)
    for trace in sorted(sensor, key=is_vertical):
        if (samples := np.ma.masked_invalid(trace.data).compressed()).size:
            pieces[trace.stats.channel].append(samples.astype(np.float64))
    codes, rows = list(pieces), [np.concatenate(own) for own in pieces.values()]
    in_counts = header_of(sensor[0]).quantity == "counts"
    notes = clipping_notes(codes, [clipped_count(row, in_counts=in_counts) for row in rows])
    if len(codes) == 3 and any(map(is_vertical, sensor)):
        notes += weakness_notes(codes, [row.std() for row in rows])
    return notes


def best_sensor(traces: Iterable[Trace], place: str, purpose: Purpose = "noise") -> list[Trace]:
    best, *others = sensors(traces, purpose)
    rivals = [
        own
        for own in others
        if len({t.stats.channel for t in own}) >= 3
        and own[0].stats.location != BOREHOLE
        and _family(own[0])
    ]
    if rivals:
        faults = [note for own in rivals for note in _faults(own)[:1]] if purpose != "noise" else []
        warn(
            f"{place} has more than one sensor: {_listed(best)} are used, not "
            f"{_listed(t for own in rivals for t in own)}. "
            + " ".join([*faults, "To use another, give its files alone."])
        )
    return best


def _listed(traces: Iterable[Trace]) -> str:
    return ", ".join(sorted({f"{t.stats.location}.{t.stats.channel}".lstrip(".") for t in traces}))


def ordered_channels(traces: Sequence[Trace], vertical: str | None, place: str) -> list[str]:
    """The codes of one sensor's two horizontals, then of its vertical.

    `vertical` counts only where the files do not say, so that one option serves a mixed survey.
    """
    channels = {trace.stats.channel: trace for trace in traces}
    if len(channels) != 3:
        raise InputError(
            f"{place} has {len(channels)} of the channels of a sensor "
            f"({_listed(traces) or 'unnamed'}), and needs three. "
            "Put the files of its vertical and two horizontals in one folder."
        )
    upright = [code for code, trace in channels.items() if is_vertical(trace)]
    if not upright:
        unknown = [
            code
            for code, trace in channels.items()
            if azimuth_deg(trace) is None and header_of(trace).vertical is None
        ]
        upright = unknown if len(unknown) == 1 else []
    if len(upright) != 1 and vertical is not None:
        wanted = vertical.strip().upper()
        upright = [code for code, t in channels.items() if wanted in (code.upper(), direction(t))]
    if len(upright) != 1:
        doubt = f"no channel is called {vertical!r}" if vertical else "the files do not say which"
        raise InputError(
            f"{place}: one of the channels {', '.join(sorted(channels))} is the vertical, but "
            f"{doubt}. Name it with --vertical."
        )
    return [*sorted(set(channels) - set(upright)), upright[0]]


def is_vertical(trace: Trace) -> bool:
    stated = header_of(trace).vertical
    return stated if stated is not None else direction(trace) in _VERTICALS
