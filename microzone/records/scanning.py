"""Walking folders, and reading the headers of the waveforms in them."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from obspy import Stream, Trace, UTCDateTime

from microzone.errors import InputError
from microzone.records.archives import member_path, unpacked
from microzone.records.formats import read_with, sniff
from microzone.records.formats.traces import Layout, channel_in_name
from microzone.records.header import Header, header_of

_SURVEY_MARK = "survey.json"
_BREAK_S = 60.0


@dataclass(frozen=True)
class Source:
    """A file, or a member of a zip archive, and how to read it."""

    file: Path
    layout: Layout
    member: str | None = None

    @property
    def path(self) -> Path:
        return self.file if self.member is None else member_path(self.file, self.member)

    def read(
        self,
        headonly: bool = False,
        start: UTCDateTime | None = None,
        end: UTCDateTime | None = None,
    ) -> Stream:
        if self.member is None:
            return read_with(self.file, self.layout, headonly, start, end)
        with unpacked(self.file, self.member) as copy:
            if sniff(copy) is None:
                raise InputError("Only recordings are read from an archive. Unpack it to use this.")
            stream = read_with(copy, self.layout, headonly, start, end)
        for trace in stream:
            trace.stats.header = replace(header_of(trace), file=str(self.path))
        return stream


@dataclass(frozen=True)
class Part:
    """What one file holds of one station. Times are seconds since 1970."""

    source: Source
    label: str  # the path from the folder that was given
    network: str
    code: str
    code_as_read: str
    channels: frozenset[tuple[str, str]]  # location and channel
    spans: tuple[tuple[float, float], ...]
    header: Header

    @property
    def path(self) -> Path:
        return self.source.path

    @property
    def start(self) -> float:
        return self.spans[0][0]

    @property
    def end(self) -> float:
        return self.spans[-1][1]


def joined_spans(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The times covered, in order, with short gaps bridged."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1] + _BREAK_S:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def walk(
    paths: Iterable[Path], problems: list[tuple[str, str]], within: Path | None = None
) -> Iterator[tuple[Path, str]]:
    """Each file once, with its label. Hidden files and our own results are passed over."""
    seen = set()
    for root in paths:
        if not root.exists():
            raise InputError(f"{root} does not exist. Give a recording, or a folder of them.")
        for path in _files_under(root, problems) if root.is_dir() else [root]:
            if (real := path.resolve()) not in seen:
                seen.add(real)
                start = within or (path.parent if path == root else root)
                yield path, path.relative_to(start).as_posix()


def _files_under(root: Path, problems: list[tuple[str, str]]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        problems.append((str(error.filename), f"The folder cannot be read: {error.strerror}."))

    seen = set()
    for name, folders, files in os.walk(root, onerror=unreadable, followlinks=True):
        folder = Path(name)
        if folder.resolve() in seen or (_SURVEY_MARK in files and folder != root):
            folders.clear()
            continue
        seen.add(folder.resolve())
        folders[:] = sorted(f for f in folders if not f.startswith((".", "__MACOSX")))
        yield from (folder / file for file in sorted(files) if not file.startswith("."))


def scan(source: Source, label: str) -> list[Part]:
    """One part for each station in a waveform file."""
    stations: dict[tuple[str, str], list[Trace]] = defaultdict(list)
    for trace in source.read(headonly=True):
        if trace.stats.sampling_rate > 0:  # a logger's text log has no rate
            stations[trace.stats.network, trace.stats.station].append(trace)
    if not stations:
        raise InputError(f"{source.path} holds no samples. Copy it again.")
    return [
        Part(
            source,
            label,
            network,
            _shared_code(source.path, traces),
            code,
            frozenset((t.stats.location, t.stats.channel) for t in traces),
            tuple(joined_spans(map(span_of, traces))),
            header_of(traces[0]),
        )
        for (network, code), traces in stations.items()
    ]


def _shared_code(path: Path, traces: list[Trace]) -> str:
    """A file with no station code goes by its own name, which may include its channel."""
    code, channel = str(traces[0].stats.station), traces[0].stats.channel
    if code != path.stem or not channel or any(t.stats.channel != channel for t in traces):
        return code
    mark = "({})".format(
        "|".join(map(re.escape, (channel_in_name(path) or channel, channel, channel[-1])))
    )
    return re.sub(rf"(?i)[._ -]{mark}(?=[._ -])|[._ -]*{mark}$", "", code) or path.parent.name


def span_of(trace: Trace) -> tuple[float, float]:
    return trace.stats.starttime.timestamp, trace.stats.endtime.timestamp + trace.stats.delta
