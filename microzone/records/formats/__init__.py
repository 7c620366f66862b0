"""Waveform files, told apart by their content and read into ObsPy streams."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from obspy import Stream, Trace, UTCDateTime

from microzone.calls import public
from microzone.errors import InputError
from microzone.records.formats import columns, library
from microzone.records.formats.signatures import HEAD_BYTES, format_of
from microzone.records.formats.traces import Layout, by_channel_code, channel_in_name
from microzone.records.header import header_of

__all__ = ["read_stream", "read_with", "sniff"]


def sniff(path: str | Path) -> str | None:
    """The waveform format of a file, or None for any other kind of file.

    It is the name of a module here, or one of `library.FORMATS`.
    """
    path = Path(path)
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            head = file.read(columns.HEAD_BYTES)
        name = format_of(head[:HEAD_BYTES]) or library.format_of(path)
        return name or ("columns" if columns.holds_samples(head) else None)
    except OSError as error:
        raise _unreadable(path, error) from error


@public
def read_stream(
    path: str | Path,
    *,
    headonly: bool = False,
    start: UTCDateTime | None = None,
    end: UTCDateTime | None = None,
    rate: float | None = None,
    channels: str | None = None,
) -> Stream:
    """Read every trace of a recording, in a format that is told by its content.

    Parameters
    ----------
    path
        The file.
    headonly
        Leave out the samples, and keep `stats.npts`.
    start
        Cut the traces from this time. It is not used with `headonly`.
    end
        Cut them to this time.
    rate
        The sampling rate in Hz, for a file that does not state it.
    channels
        The order of the columns, such as "Z,N,E", for a file that does not state it.

    Returns
    -------
    obspy.Stream
        Each trace has `stats.header`, with its quantity, position, earthquake, and whether it is
        synthetic. The stream is empty where the file has nothing between `start` and `end`.

    Examples
    --------
    >>> import microzone
    >>> stream = microzone.read_stream("demo/recordings/SY001.mseed")
    >>> len(stream), stream[0].stats.header.synthetic
    (3, True)
    """
    return read_with(Path(path), Layout.of(rate, channels), headonly, start, end)


def read_with(
    path: Path,
    layout: Layout,
    headonly: bool = False,
    start: UTCDateTime | None = None,
    end: UTCDateTime | None = None,
) -> Stream:
    name = sniff(path)
    if name is None:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check the path.")
        raise InputError(
            f"{path}: this is not a recording in a known format, or its start is damaged. Give "
            "miniSEED, SAC, columns of text, or another format that docs/waveforms.md lists."
        )
    try:
        if name in library.FORMATS:
            traces = library.read(path, name)
        else:
            extras = {"mseed": (headonly, start, end), "saf": (layout,), "columns": (layout,)}
            traces = import_module(f"{__name__}.{name}").read(path, *extras.get(name, ()))
    except OSError as error:
        raise _unreadable(path, error) from error
    traces = _with_directions(traces, path, layout)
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


def _with_directions(traces: list[Trace], path: Path, layout: Layout) -> list[Trace]:
    """A lone nameless channel goes by its file's name, and bare numbers by the user's order."""
    codes = sorted({trace.stats.channel for trace in traces}, key=lambda code: (len(code), code))
    if codes == [""]:
        labels = {"": channel_in_name(path)}
    elif len(codes) == len(layout.channels) and all(code.isdigit() for code in codes):
        labels = dict(zip(codes, layout.channels, strict=True))
    else:
        return traces
    for trace in traces:
        trace.stats.channel = labels[trace.stats.channel]
        trace.stats.header = by_channel_code(header_of(trace), trace.stats.channel)
    return [trace for trace in traces if trace.stats.channel != "-"]


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be read ({error.strerror or error}). Check its permissions.")
