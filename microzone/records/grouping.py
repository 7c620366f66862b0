"""Which files make one recording, and which recordings were made at one site."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from difflib import SequenceMatcher
from itertools import pairwise
from pathlib import PurePosixPath
from statistics import median

from microzone.errors import warn
from microzone.records.scanning import Part
from microzone.records.spelling import spelling_key
from microzone.tables.text import name_key

_HOUR_S, _DAY_S = 3600.0, 86400.0
_SDS_NAME = re.compile(r"\w*\.\w+\.[\w-]*\.\w{3}\.D\.\d{4}\.\d{3}(\.\w+)?")
_SAME_SITE_M = 100.0
_SAME_STATION_M = 2000.0  # strong-motion headers round positions to 0.01°
_LONGEST_EVENT_S = 600.0

_Stations = dict[tuple[str, str, bool], list[Part]]  # by network, code and whether triggered


@dataclass(frozen=True)
class Recording:
    """The files that hold the channels of one station at one time."""

    parts: tuple[Part, ...]

    @property
    def start(self) -> float:
        return min(part.start for part in self.parts)

    @property
    def end(self) -> float:
        return max(part.end for part in self.parts)

    @property
    def stem(self) -> str:
        """What its files' names have in common."""
        stems = [part.path.stem for part in self.parts]
        if len(set(stems)) == 1:
            return stems[0]
        shared = os.path.commonprefix(stems)  # noqa: RUF071
        shared = re.sub(r"[._ -][BEHS][HLN]$", "", shared, flags=re.IGNORECASE)
        return shared.rstrip("._ -") or self.parts[0].path.parent.name or stems[0]

    @property
    def file_names(self) -> list[str]:
        """Every way to name it by its files, the most exact first."""
        labels = [part.label for part in self.parts]
        bare = [str(PurePosixPath(label).with_suffix("")) for label in labels]
        return [
            *(form for label in labels + bare for form in (label, label.replace("/", "\\"))),
            *(part.path.name for part in self.parts),
            self.stem,
            *(part.path.stem for part in self.parts),
        ]

    @property
    def folder_names(self) -> list[str]:
        folders = reversed(PurePosixPath(self.parts[0].label).parent.parts)
        return [name for own in folders for name in (re.sub(r"(?i)\.zip$", "", own), own)]

    @property
    def station_names(self) -> list[str]:
        part = self.parts[0]
        full_code = f"{part.network}.{part.code}" if part.network and part.code else ""
        return [name for name in (full_code, part.code, part.header.station_name) if name]

    @property
    def position(self) -> tuple[float, float] | None:
        headers = (part.header for part in self.parts)
        places = ((h.lat, h.lon) for h in headers if h.lat is not None and h.lon is not None)
        return next((place for place in places if place != (0, 0)), None)


@dataclass(frozen=True)
class RecordingGroup:
    recordings: list[Recording]
    triggered: bool
    table_name: str = ""  # the file or folder by which the position table names it


def group(parts: Iterable[Part], known: Collection[str]) -> list[RecordingGroup]:
    """One group for each site. `known` holds the keys of the position table's names."""
    stations: _Stations = defaultdict(list)
    for part in parts:
        code = part.code or part.header.station_name
        stations[part.network, code, part.header.triggered].append(part)
    return [
        site
        for (_, _, triggered), own in sorted(_spellings_joined(stations, known).items())
        for site in _sites(_recordings(own), triggered, known)
    ]


def _spellings_joined(stations: _Stations, known: Collection[str]) -> _Stations:
    """Join the earthquake stations that stand at one position, and whose names read alike.

    Two names that the position table lists apart stay apart.
    """
    joined: _Stations = {}
    alike: dict[tuple[str, ...], list[tuple[str, str, bool]]] = defaultdict(list)
    for key, parts in sorted(stations.items(), key=lambda item: (-len(item[1]), item[0])):
        network, code, triggered = key
        earlier = alike[network, *spelling_key(code)] if triggered and code else []
        same = [
            other
            for other in earlier
            if _at_one_station(joined[other], parts)
            and len({name_key(code), name_key(other[1])}.intersection(known)) < 2
        ]
        if same:
            warn(f"{code} and {same[0][1]} are at one position, and are taken as one station.")
            joined[same[0]] += parts
        else:
            earlier.append(key)
            joined[key] = list(parts)
    return joined


def _at_one_station(parts: Sequence[Part], others: Sequence[Part]) -> bool:
    here, there = Recording(tuple(parts)).position, Recording(tuple(others)).position
    return here is not None and there is not None and _distance_m(here, there) <= _SAME_STATION_M


def _overlap(one: Part | Recording, other: Part | Recording) -> bool:
    """Day files overlap by a few samples, so we ask for half of the shorter."""
    shared = min(one.end, other.end) - max(one.start, other.start)
    return shared >= 0.5 * min(one.end - one.start, other.end - other.start)


def _simultaneous(parts: Sequence[Part]) -> Iterator[list[Part]]:
    by_record: dict[str, list[Part]] = defaultdict(list)
    for part in sorted(parts, key=lambda p: (p.start, p.label)):
        by_record["" if part.header.has_clock else part.header.record_id].append(part)
    for own in by_record.values():
        batch, last = [own[0]], own[0]
        for part in own[1:]:
            if not _overlap(part, last):
                yield batch
                batch = []
            batch.append(part)
            if part.end > last.end or len(batch) == 1:
                last = part
        yield batch


def _recordings(parts: Sequence[Part]) -> list[Recording]:
    """Files of one time join unless they repeat a channel. Among rivals, like names join."""
    found: list[Recording] = []
    for batch in _simultaneous(parts):
        sets: list[list[Part]] = []
        for part in sorted(batch, key=lambda p: (sorted(p.channels), p.label)):
            free = [own for own in sets if not any(_clash(part, other) for other in own)]
            if not free:
                sets.append([part])
                continue
            likeness = [SequenceMatcher(None, part.label, own[0].label).ratio() for own in free]
            free[likeness.index(max(likeness))].append(part)
        found += [Recording(tuple(own)) for own in sets]
    return sorted(found, key=lambda r: (r.start, r.parts[0].label))


def _clash(one: Part, other: Part) -> bool:
    return bool(one.channels & other.channels) and _overlap(one, other)


def _sites(
    recordings: list[Recording], triggered: bool, known: Collection[str]
) -> Iterator[RecordingGroup]:
    codes = {name_key(name) for r in recordings for name in r.station_names}
    code_is_known = any(code in known for code in codes)
    named: dict[str, list[Recording]] = defaultdict(list)
    for recording in recordings:
        names = recording.file_names + ([] if code_is_known else recording.folder_names)
        listed = (name for name in names if name_key(name) in known and name_key(name) not in codes)
        named[next(listed, "")].append(recording)
    rest = named.pop("", [])
    if triggered and len(named) == 1 and codes:  # one of its records stands for the station
        named[next(iter(named))] += rest
        rest = []
    for name, own in named.items():
        yield RecordingGroup(own, triggered or _look_like_events(own), name)
    for own in _by_position(rest, _SAME_STATION_M if triggered else _SAME_SITE_M):
        code = own[0].parts[0].code or own[0].parts[0].header.station_name
        if len(own) == 1 or (triggered and code):
            yield RecordingGroup(own, triggered)
        elif code and _look_like_events(own):
            warn(
                f"The {len(own)} recordings of {code} are short and days apart, so they are taken "
                "as earthquakes at one site. If they are separate sites, name their files in the "
                "position table."
            )
            yield RecordingGroup(own, True)
        elif code_is_known or (not triggered and _look_permanent(own)):
            yield RecordingGroup(own, triggered)
        else:
            if code and not named:
                warn(
                    f"{len(own)} recordings share the code {code}. They are taken as separate "
                    f"sites, named by their files. If they are one site, call it {code} in the "
                    "position table."
                )
            yield from (RecordingGroup([recording], triggered) for recording in own)


def _by_position(recordings: list[Recording], within_m: float) -> list[list[Recording]]:
    places: dict[tuple[float, float] | None, list[Recording]] = defaultdict(list)
    for recording in recordings:
        here = recording.position
        near = (p for p in places if p and here and _distance_m(p, here) <= within_m)
        places[next(near, here)].append(recording)
    if len(places) == 2 and None in places:  # one position, which some headers leave out
        return [recordings]
    return list(places.values())


def _distance_m(one: tuple[float, float], other: tuple[float, float]) -> float:
    east_deg = (one[1] - other[1] + 180) % 360 - 180
    return 111_195 * math.hypot(one[0] - other[0], east_deg * math.cos(math.radians(one[0])))


def _look_like_events(recordings: list[Recording]) -> bool:
    """Nobody surveys noise for a few minutes every few days."""
    return (
        len(recordings) >= 3
        and all(r.end - r.start <= _LONGEST_EVENT_S for r in recordings)
        and median(b.start - a.end for a, b in pairwise(recordings)) > 2 * _DAY_S
    )


def _look_permanent(recordings: list[Recording]) -> bool:
    """Whether a logger cut these files by its clock, as opposed to a person moving it."""
    if all(_SDS_NAME.fullmatch(part.path.name) for r in recordings for part in r.parts):
        return True
    long = median(r.end - r.start for r in recordings) >= 6 * _HOUR_S
    dated = all(map(_is_dated, recordings))
    alike = len({re.sub(r"\d+", "", r.stem) for r in recordings}) == 1
    if not (long or (dated and alike)):
        return False

    def on_the_clock(time: float) -> bool:
        return abs(math.remainder(time, _DAY_S)) <= 60 if long else _on_the_hour(time)

    abutting = [abs(b.start - a.end) <= 10 for a, b in pairwise(recordings)]
    cut = [
        on_the_clock(r.start) + on_the_clock(r.end) >= (1 if long else 2)  # an outage ends a day
        for r in recordings
    ]
    at_midnight = all(abs(math.remainder(r.start, _DAY_S)) <= 10 for r in recordings)
    return at_midnight or any(2 * sum(votes) >= len(votes) for votes in (abutting, cut))


def _on_the_hour(time: float) -> bool:
    return abs(math.remainder(time, _HOUR_S)) <= 10


def _is_dated(recording: Recording) -> bool:
    """Whether its path spells out when it starts: the day, and the hour unless that is midnight."""
    digits = re.sub(r"\D", "", recording.parts[0].label)
    start = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=recording.start + 10)
    hour = f"{start:%H}" if start.hour else ""
    return any(day + hour in digits for day in (f"{start:%y%m%d}", f"{start:%y%j}"))
