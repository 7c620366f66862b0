"""Waveform files, told apart by their content and read into ObsPy streams."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from obspy import Stream, Trace, UTCDateTime

from microzone.errors import InputError
from microzone.records.formats.signatures import HEAD_BYTES, format_of
from microzone.records.header import header_of

__all__ = ["read_stream", "sniff"]


def sniff(path: str | Path) -> str | None:
    """The waveform format of a file, or None for any other kind of file.

    One of mseed, sac, gcf, knet, bhrc, esm, peer, itaca, saf and cityshark.
    """
    path = Path(path)
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return format_of(file.read(HEAD_BYTES))
    except OSError as error:
        raise _unreadable(path, error) from error


def read_stream(
    path: str | Path,
    *,
    headonly: bool = False,
    start: UTCDateTime | None = None,
    end: UTCDateTime | None = None,
) -> Stream:
    """Every trace of a file, each with a `Header` in `stats.header`.

    `headonly` leaves out the samples and keeps `stats.npts`. Otherwise `start` and `end` cut the
    traces, and the stream is empty where the file has nothing between them.
    """
    path = Path(path)
    name = sniff(path)
    if name is None:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check the path.")
        raise InputError(
            f"{path}: this is not a recording in a known format, or its start is damaged. Give "
            "miniSEED, SAC, GCF, K-NET, BHRC V1, ESM, IRANCA, PEER, ITACA, SAF or CityShark."
        )
    reader = import_module(f"{__name__}.{name}")
    try:
        traces = reader.read(path, headonly, start, end) if name == "mseed" else reader.read(path)
    except OSError as error:
        raise _unreadable(path, error) from error
    for trace in traces:
        trace.stats.station = trace.stats.station or path.stem
        trace.stats.header = replace(header_of(trace), file=str(path), format=name)
    if headonly:
        return Stream([Trace(header=trace.stats) for trace in traces])
    stream = Stream(traces)
    if start is None and end is None:
        return stream
    if start is not None and end is not None and end < start:
        raise InputError(f"{path}: the end, {end}, is before the start, {start}. Swap them.")
    cut = (trace.slice(start, end, nearest_sample=False) for trace in stream)
    return Stream([trace for trace in cut if len(trace)])


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be read ({error.strerror or error}). Check its permissions.")
