"""Units, directions and channel codes that the readers share."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from obspy import Trace, UTCDateTime

from microzone.errors import InputError
from microzone.records.header import Header, Quantity

G_MS2 = 9.80665
RATE_RANGE_HZ = (1e-3, 1e6)
STEP_RANGE_S = (1e-6, 1e3)
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_MS2 = {"g": G_MS2, "%g": G_MS2 / 100, "mg": G_MS2 / 1e3, "ug": G_MS2 / 1e6}
_MS2 |= {"gal": 1e-2, "mgal": 1e-5}
_PER_TIME: dict[str, Quantity] = {
    "": "displacement",
    "s": "velocity",
    "s2": "acceleration",
    "s/s": "acceleration",
}
_PREFIXES = {"acceleration": "HN", "velocity": "HH", "displacement": "HX", "counts": "HH"}
_COMPASS = {"N": 0.0, "NS": 0.0, "E": 90.0, "EW": 90.0, "WE": 90.0, "S": 180.0, "W": 270.0}
# Horizontals of unknown azimuth.
_LEVEL_ENDINGS = {"L": "1", "LONG": "1", "FN": "1", "T": "2", "TRAN": "2", "FP": "2"}
_LEVEL_ENDINGS |= {"X": "X", "Y": "Y"}
_VERTICALS = {"Z", "V", "U", "UP", "UD", "DWN", "DOWN", "VER", "VRT", "VERT", "VERTICAL"}
_DIRECTION_WORDS = {
    "Z": "|".join(_VERTICALS) + "|VERTI[CK]AL.?|عمودی|قائم",
    "N": "N|NS|NORTH|NORD|NORTE|شمال|شمالی",
    "E": "E|EW|EAST|ESTE?|OST|شرق|شرقی",
    "X": "X",
    "Y": "Y",
}


@dataclass(frozen=True)
class Layout:
    """What the user says of files that do not say it themselves."""

    rate_hz: float | None = None
    channels: tuple[str, ...] = ()  # each column's direction, or "-" to skip it
    horizontal: bool = False  # the direction of a lone column that names none

    @classmethod
    def of(cls, rate_hz: float | None, channels: str | None, horizontal: bool = False) -> "Layout":
        words = [word.strip() for word in channels.split(",")] if channels else []
        labels = tuple(word if word == "-" else named_direction(word) for word in words)
        if words and sorted(x for x in labels if x != "-") not in (list("ENZ"), list("XYZ")):
            raise InputError(
                f"--channels is {channels}. Give Z, N and E (or X, Y and Z) in the order of the "
                "columns, as in Z,N,E, with - for a column to skip."
            )
        return cls(rate_hz, labels, horizontal)


def named_direction(title: str) -> str:
    """Z, N, E, X or Y for a title such as `Nord-Sud`, `S Z` or `EHZ (counts)`; else nothing."""
    words = re.findall(r"[^\W\d_]+", re.split(r"[(\[]", title.upper())[0])
    words = [word[2] if re.fullmatch("[BDEHS][HLNP][ZNE]", word) else word for word in words]
    found = [d for d, own in _DIRECTION_WORDS.items() if any(re.fullmatch(own, w) for w in words)]
    return found[0] if len(found) == 1 else ""


def channel_in_name(path: Path) -> str:
    """The channel that ends a name such as `hill_Z.sac`, `hill.EHZ` or `hill-UD.txt`."""
    pattern = r"(?:^|[._ -])((?:[BDEHS][HLNP])?[ZNE]|NS|EW|UD)(?:\.\w+)?$"
    found = re.search(pattern, path.name.upper())
    return found[1] if found else ""


def si_units(text: str) -> tuple[Quantity, float] | None:
    """The quantity that a unit measures, and the factor that takes it to SI."""
    unit = re.sub(r"[\s^*]", "", text.lower()).replace("sec", "s").replace("²", "2")
    unit = re.sub("[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", "u", unit)
    if unit in _MS2:
        return "acceleration", _MS2[unit]
    length, _, per_time = unit.partition("/")
    if length in _METRES and per_time in _PER_TIME:
        return _PER_TIME[per_time], _METRES[length]
    return None


def oriented(header: Header, label: str) -> tuple[Header, str]:
    """The header and the channel code for a label such as UP, N-S, 090, S48W or HNE."""
    label = re.sub(r"[-\s]", "", label.upper())
    label = re.sub(r"^([A-Z][HLN][ZNE123])[._]?\d\d$", r"\1", label)  # less its location code
    prefix = _PREFIXES[header.quantity]
    if label in _VERTICALS:
        return replace(header, vertical=True), prefix + "Z"
    azimuth = _COMPASS.get({"NORTH": "N", "EAST": "E"}.get(label, label))
    if re.fullmatch(r"\d{1,3}(\.\d*)?", label):
        azimuth = float(label) % 360
    elif bearing := re.fullmatch(r"([NS])(\d\d?)([EW])", label):
        turn = 1 if bearing[1] + bearing[3] in ("NE", "SW") else -1
        azimuth = (_COMPASS[bearing[1]] + turn * int(bearing[2])) % 360
    if azimuth is not None:
        # Of two directions at right angles, one always gets 1 and the other 2.
        ending = {0.0: "N", 90.0: "E"}.get(azimuth, "1" if azimuth % 180 < 90 else "2")
        return replace(header, vertical=False, azimuth_deg=azimuth), prefix + ending
    if ending := _LEVEL_ENDINGS.get(label, ""):
        return replace(header, vertical=False), prefix + ending
    return by_channel_code(header, label), label


def by_channel_code(header: Header, channel: str) -> Header:
    """Digits say nothing: makers disagree on which of 1, 2 and 3 is the vertical."""
    ending = channel[-1:].upper()
    if ending == "Z" or channel[:2].upper() in ("UD", "UP"):
        return replace(header, vertical=True)
    if channel[:2].upper() in ("NS", "EW"):
        ending = channel[0].upper()
    if ending in ("N", "E"):
        return replace(header, vertical=False, azimuth_deg=_COMPASS[ending])
    return header


def new_trace(
    samples: NDArray[Any],
    rate_hz: float,
    header: Header,
    channel: str,
    start: UTCDateTime | None,
    **codes: str,
) -> Trace:
    """With no `start` the trace has no clock, and is dated by its event or else 1970."""
    trace = Trace(samples, {"sampling_rate": rate_hz, "channel": channel, **codes})
    if start is None:
        header = replace(header, has_clock=False)
        start = header.event.time if header.event else None
    if start is not None:
        trace.stats.starttime = start
    trace.stats.header = header
    return trace
