"""One station's H/V from streams in memory, with no folder."""

from collections.abc import Iterable, Iterator, Sequence

from obspy import Stream

from microzone.api.results.hvsr import HvsrResult
from microzone.calls import public
from microzone.hvsr import earthquake, noise
from microzone.hvsr.settings import EarthquakeSettings, NoiseSettings
from microzone.records.components import ThreeComponents
from microzone.records.header import header_of
from microzone.records.picks import Picks

_NOISE, _EARTHQUAKE = NoiseSettings(), EarthquakeSettings()


@public
def noise_hvsr(
    data: Stream | Iterable[ThreeComponents],
    settings: NoiseSettings = _NOISE,
    *,
    vertical: str | None = None,
) -> HvsrResult:
    """Compute one site's H/V from ambient noise.

    Each window that passes the tests for transients gives a ratio of its smoothed Fourier
    amplitudes. The curve is their lognormal median::

        H/V = exp(mean(ln(H / V))),  H = sqrt(N·E), or with the quadratic mean sqrt((N² + E²) / 2)

    Parameters
    ----------
    data
        An ObsPy stream of three components, or pieces in time order, which are read one at a time.
    settings
        The windows, the smoothing, and what counts as a peak.
    vertical
        The vertical channel, where the codes do not tell it.

    Returns
    -------
    HvsrResult
        `curve` (`frequency_hz`, `ratio`, `ln_sigma`), `peaks`, `fpeak` (the strongest, at the
        dominant frequency), `f0` (the lowest, at the fundamental frequency), `sesame`, `warnings`
        and `synthetic`. With no significant peak, `fpeak` and `f0` are None, and the curve is flat
        unless `unresolved` gives a reason. `plot()` draws the curve, and `plot("azimuths")` H/V by
        azimuth.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.noise_hvsr(microzone.read_stream("demo/recordings/SY001.mseed"))
    >>> result.station, result.synthetic, result.fpeak.amplitude > 2
    ('SY001', True, True)
    """
    origin = _Origin()
    if isinstance(data, Stream):
        origin.note(data)
    result = noise.noise_hvsr(
        data if isinstance(data, Stream) else origin.noting(data), settings, vertical=vertical
    )
    return HvsrResult(**vars(result), **vars(origin))


@public
def earthquake_hvsr(
    records: Sequence[Stream | ThreeComponents],
    settings: EarthquakeSettings = _EARTHQUAKE,
    *,
    picks: Picks | None = None,
    aliases: Sequence[str] = (),
    reference: Sequence[Stream | ThreeComponents] | None = None,
    vertical: str | None = None,
) -> HvsrResult:
    """Compute one station's H/V from its earthquake records.

    Each record is taken from P to the end of S, at the frequencies where it stands above its
    noise::

        H/V = exp(mean(ln(H / V))) over the records, with H = sqrt(N·E) by default

    Parameters
    ----------
    records
        An ObsPy stream of three components for each earthquake.
    settings
        The smoothing, the records that count, and what counts as a peak.
    picks
        P and S times that override the automatic ones. `process_hvsr` reads them from a table.
    aliases
        The station's other names in `picks`.
    reference
        A rock station's records of the same earthquakes. They add `to_reference`.
    vertical
        The vertical channel, where the codes do not tell it.

    Returns
    -------
    HvsrResult
        As from `noise_hvsr`. Records that are left out are named in `warnings`.

    Examples
    --------
    >>> import microzone
    >>> import obspy
    >>> record = obspy.read()  # the earthquake that comes with ObsPy
    >>> result = microzone.earthquake_hvsr([record], microzone.EarthquakeSettings(min_records=1))
    >>> result.station, result.curve.count
    ('RJOB', 1)
    """
    records = [records] if isinstance(records, Stream) else list(records)
    result = earthquake.earthquake_hvsr(
        records, settings, picks=picks, aliases=aliases, reference=reference, vertical=vertical
    )
    origin = _Origin()
    for record in (*records, *(reference or ())):
        origin.note(record)
    return HvsrResult(**vars(result), **vars(origin))


class _Origin:
    """The first station's name, and whether any of the data is made up."""

    def __init__(self) -> None:
        self.station, self.synthetic = "", False

    def note(self, data: Stream | ThreeComponents) -> None:
        if isinstance(data, Stream):  # SY is FDSN's network code for synthetic seismograms
            names = [trace.stats.station for trace in data]
            made_up = [header_of(one).synthetic or one.stats.network == "SY" for one in data]
        else:
            names, made_up = [data.station], [header.synthetic for header in data.headers]
        self.station = self.station or next(iter(names), "")
        self.synthetic |= any(made_up)

    def noting(self, pieces: Iterable[ThreeComponents]) -> Iterator[ThreeComponents]:
        for piece in pieces:
            self.note(piece)
            yield piece
