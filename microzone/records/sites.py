"""The sites in a folder of recordings, and their data."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import NamedTuple

from obspy import Inventory, Stream, UTCDateTime

from microzone.disk import stop_if_disk_full
from microzone.errors import Gravity, InputError, MicrozoneError, warn
from microzone.records.archives import is_archive, members
from microzone.records.assembly import three_components
from microzone.records.channels import best_sensor
from microzone.records.components import ThreeComponents
from microzone.records.formats import sniff
from microzone.records.formats.traces import Layout
from microzone.records.grouping import Recording, RecordingGroup, group
from microzone.records.header import header_of
from microzone.records.response import is_station_xml, remove_response
from microzone.records.scanning import Part, Source, joined_spans, scan, span_of, walk
from microzone.tables.text import name_key

_PIECE_S = 3600.0
# Read beyond each end of a piece and then dropped, with the edge effects of any filter.
_MARGIN_S, _RESPONSE_MARGIN_S = 5.0, 120.0
_WAVEFORM_SUFFIXES = {".mseed", ".miniseed", ".msd", ".sac", ".gcf", ".saf", ".v1"}


@dataclass(frozen=True)
class Site:
    """One place where an instrument stood. It holds no samples, and reads them on demand."""

    name: str
    aliases: tuple[str, ...]  # whatever a position table may call it, the most exact first
    lat: float | None
    lon: float | None
    triggered: bool
    synthetic: bool
    _recordings: tuple[Recording, ...] = field(repr=False)
    window: tuple[float, float] = (-math.inf, math.inf)  # the time that is this site's

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(part for recording in self._recordings for part in recording.parts)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(part.source.file for part in self.parts))

    @property
    def spans(self) -> list[tuple[float, float]]:
        """When it recorded, in seconds since 1970. Files with no clock cannot say."""
        return _spans(self._timelines()[0], self.window)

    def between(self, start: float, end: float, name: str) -> "Site":
        """The site where the instrument stood from `start` to `end`."""
        own = (r for r in self._recordings if r.start < end and start < r.end)
        aliases = (name, *self.aliases)
        return replace(
            self, name=name, aliases=aliases, _recordings=tuple(own), window=(start, end)
        )

    def stretches(
        self, vertical: str | None = None, inventory: Inventory | None = None
    ) -> Iterator[ThreeComponents]:
        """Continuous data in time order, about an hour at a time.

        Pieces of unbroken data abut exactly. An unusable hour is left out with a warning, and
        is an error only if nothing else is usable.
        """
        margin_s = _MARGIN_S if inventory is None else _RESPONSE_MARGIN_S
        failures: list[InputError] = []
        usable = False
        for parts in self._timelines():
            for start, end in _pieces(_spans(parts, self.window)):
                try:
                    first = max(start - margin_s, self.window[0])
                    stream = _read(parts, first, min(end + margin_s, self.window[1]), failures)
                    if not stream:
                        continue
                    whole = three_components(_corrected(stream, inventory), vertical=vertical)
                except InputError as error:
                    failures.append(InputError(str(error)))  # a traceback would hold the samples
                    continue
                del stream
                while whole:
                    piece = _between(whole.pop(0), start, end)
                    if piece.samples.size:
                        usable = True
                        yield replace(piece, station=self.name)
        if not usable:
            raise failures[0] if failures else InputError(f"{self.files[0]} holds no samples.")
        if failures:
            warn(f"{self.name}: part of the data is left out. {failures[0]}", Gravity.DROPPED)

    def records(
        self,
        vertical: str | None = None,
        inventory: Inventory | None = None,
        left_out: list[tuple[str, str]] | None = None,
    ) -> list[ThreeComponents]:
        """One record for each event: its longest stretch with no gap.

        An unusable record is left out with a warning, and is an error if no other is usable.
        `left_out` gains its file's name, where that is known, and the reason.
        """
        records = []
        files: dict[InputError, str] = {}
        failures: list[InputError] = []
        for stream in self._streams(failures):
            try:
                sensor = Stream(best_sensor(stream, self.name, "earthquake"))
                stretches = three_components(_corrected(sensor, inventory), vertical=vertical)
            except InputError as error:
                failures.append(error)
                files[error] = PureWindowsPath(header_of(stream[0]).file).name
                continue
            longest = max(stretches, key=lambda stretch: stretch.duration_s)
            if len(stretches) > 1:
                warn(
                    f"{self.name}: the record of {stretches[0].start} has gaps. Its longest "
                    f"stretch is used ({longest.duration_s:.0f} s)."
                )
            records.append(replace(longest, station=self.name))
        if left_out is not None:
            left_out += [(files.get(failure, ""), str(failure)) for failure in failures]
        self._report(failures, usable=bool(records))
        return records

    def streams(self) -> list[Stream]:
        """Each record's traces as they are: of every sensor, and even if some are missing."""
        failures: list[InputError] = []
        streams = list(self._streams(failures))
        self._report(failures, usable=bool(streams))
        return streams

    def _streams(self, failures: list[InputError]) -> Iterator[Stream]:
        for recording in self._recordings:
            stream = _read(recording.parts, *self.window, failures)
            for start, end in joined_spans(map(span_of, stream)):  # one file may hold many events
                yield Stream([trace for trace in stream if start <= span_of(trace)[0] <= end])

    def _report(self, failures: list[InputError], *, usable: bool) -> None:
        if failures and not usable:
            raise failures[0]
        for failure in failures:
            warn(f"{self.name}: a record is left out. {failure}", Gravity.DROPPED)

    def _timelines(self) -> list[Sequence[Part]]:
        """Files with no clock all start at one false time, so each has a timeline of its own."""
        timed = [p for r in self._recordings if r.parts[0].header.has_clock for p in r.parts]
        return [timed, *(r.parts for r in self._recordings if not r.parts[0].header.has_clock)]


class Found(NamedTuple):
    sites: list[Site]
    problems: list[tuple[str, str]]  # a file's name, and why it cannot be read
    other_files: list[Path]  # neither waveforms nor StationXML
    inventories: list[Path]

    def unused(self, *named: str | Path | None) -> list[tuple[str, str]]:
        """Every file that gave no recording, and why. `named` are those that options use."""
        used = {Path(path).resolve() for path in named if path}
        others = [path.name for path in self.other_files if path.resolve() not in used]
        unknown = [(name, f"{name} is not a recording in a known format.") for name in others]
        return [*self.problems, *unknown]


def find_sites(
    paths: str | Path | Iterable[str | Path],
    *,
    known_names: Collection[str] = (),
    rate: float | None = None,
    channels: str | None = None,
    horizontal: bool = False,
    within: Path | None = None,
) -> Found:
    """Sort files, and the files in folders, into sites, from their headers alone.

    `known_names` are those of the position table. Where recordings share a station code, a table
    that names their files keeps them apart, and one that names the code joins them. `rate` and
    `channels` serve files that do not state them. With `horizontal`, so is a lone column of text.
    Files that were picked from a folder go by their paths `within` it.
    """
    roots = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    found = Found([], [], [], [])
    parts: list[Part] = []
    layout = Layout.of(rate, channels, horizontal)
    for path, label in walk(roots, found.problems, within):
        with _noting(label, found.problems):
            if is_archive(path):
                for member in members(path):
                    with _noting(f"{label}/{member}", found.problems):
                        parts += scan(Source(path, layout, member), f"{label}/{member}")
            elif sniff(path) is not None:
                parts += scan(Source(path, layout), label)
            elif is_station_xml(path):
                found.inventories.append(path)
            elif path.suffix.lower() in _WAVEFORM_SUFFIXES:
                raise InputError(
                    f"{label} is empty, damaged or of an unknown format. Copy it again."
                )
            else:
                found.other_files.append(path)
    found.sites.extend(sites_of(parts, known_names))
    return found


def sites_of(parts: list[Part], known_names: Collection[str] = ()) -> list[Site]:
    """Group files that were scanned into sites, in the order of their names."""
    groups = group(parts, {name_key(name) for name in known_names})
    return sorted(map(_site, groups, _names(groups)), key=lambda site: name_key(site.name))


@contextmanager
def _noting(label: str, problems: list[tuple[str, str]]) -> Iterator[None]:
    try:
        yield
    except MicrozoneError as error:
        stop_if_disk_full(error)  # a member of an archive is unpacked to be read
        problems.append((label, str(error)))
    except OSError as error:
        problems.append((label, f"{label} cannot be read: {error.strerror}."))


def _names(groups: Sequence[RecordingGroup]) -> list[str]:
    """For each site, the plainest name that no other could claim."""
    choices = []
    claims: Counter[str] = Counter()
    for own in groups:
        first = own.recordings[0]
        part = first.parts[0]
        by_code = [part.code or part.header.station_name, *first.station_names[:1]]
        in_folder = str(PurePosixPath(part.label).parent / first.stem).replace("/", "_")
        listed = first.stem if own.table_name in first.file_names else own.table_name
        names = [listed, *([] if listed else by_code), first.stem, in_folder, part.path.name]
        choices.append([name for name in names if name])
        claims.update(set(map(name_key, names + by_code)))
    chosen, taken = [], set()
    for names in choices:
        base = next((name for name in names if claims[name_key(name)] == 1), names[0])
        name, number = base, 1
        while name_key(name) in taken:
            number += 1
            name = f"{base}_{number}"
        taken.add(name_key(name))
        chosen.append(name)
    return chosen


def _site(own: RecordingGroup, name: str) -> Site:
    recordings = own.recordings
    aliases = [
        own.table_name,
        name,
        *(alias for r in recordings for alias in r.file_names),
        *(alias for r in recordings for alias in r.station_names),
    ]
    lat, lon = next((r.position for r in recordings if r.position), (None, None))
    synthetic = any(part.header.synthetic for r in recordings for part in r.parts)
    unique = tuple(dict.fromkeys(filter(None, aliases)))
    return Site(name, unique, lat, lon, own.triggered, synthetic, tuple(recordings))


def _spans(parts: Sequence[Part], window: tuple[float, float]) -> list[tuple[float, float]]:
    spans = joined_spans(span for part in parts for span in part.spans)
    cut = ((max(start, window[0]), min(end, window[1])) for start, end in spans)
    return [(start, end) for start, end in cut if start < end]


def _pieces(spans: Sequence[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    for start, end in spans:
        count = max(math.ceil((end - start) / _PIECE_S - 0.1), 1)  # no crumb at the end
        for i in range(count):
            yield (
                start + i * _PIECE_S if i else start - 1,
                start + (i + 1) * _PIECE_S if i + 1 < count else end + 1,
            )


def _read(parts: Sequence[Part], start: float, end: float, failures: list[InputError]) -> Stream:
    stream = Stream()
    for part in parts:
        if part.end < start or part.start > end:
            continue
        try:
            traces = part.source.read(
                start=UTCDateTime(start) if start > part.start else None,
                end=UTCDateTime(end) if end < part.end else None,
            )
        except InputError as error:
            failures.append(InputError(str(error)))
            continue
        for trace in traces:
            stats = trace.stats
            if (stats.network, stats.station) == (part.network, part.code_as_read):
                stats.station = part.code
                if stats.sampling_rate > 0:
                    stream.append(trace)
    return stream


def _corrected(stream: Stream, inventory: Inventory | None) -> Stream:
    if inventory is None:
        return stream
    # The channels that we leave out need no response.
    return remove_response(Stream(best_sensor(stream, stream[0].stats.station)), inventory)


def _between(stretch: ThreeComponents, start: float, end: float) -> ThreeComponents:
    """The samples from `start` up to, but without, `end`."""
    # An odd slack, so that rounding cannot give a sample on the boundary to both sides.
    first, last = (
        max(math.ceil((time - stretch.start.timestamp) * stretch.rate_hz - 0.0617), 0)
        for time in (start, end)
    )
    return replace(
        stretch,
        start=stretch.start + first / stretch.rate_hz,
        samples=stretch.samples[:, first:last],
    )
