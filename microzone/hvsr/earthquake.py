"""H/V of earthquake records, after Eshaghi, Shahvar, Farzanegan and Abdollahi."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy  # its submodules load on first use, which spares noise H/V a second
from obspy import Stream
from obspy.geodetics import degrees2kilometers, locations2degrees

from microzone.errors import InputError
from microzone.hvsr.chance import RecordCurves
from microzone.hvsr.curve import Curve, Hvsr, Peak
from microzone.hvsr.fates import USED, RecordFate
from microzone.hvsr.peaks import peak_at
from microzone.hvsr.screening import cut_off_note, screen
from microzone.hvsr.settings import EarthquakeSettings
from microzone.hvsr.smoothing import konno_ohmachi
from microzone.hvsr.unresolved import (
    CUT_OFF,
    MOST_IMBALANCE,
    UNCONFIRMED,
    WEAK_CHANNEL,
    dead_channel,
    imbalance,
    judged,
)
from microzone.numeric import Array
from microzone.records.assembly import three_components
from microzone.records.components import ThreeComponents
from microzone.records.header import TO_ACCELERATION
from microzone.records.picking import Arrivals, noise_window, pick_arrivals
from microzone.records.picks import Picks, record_label

_DEFAULTS = EarthquakeSettings()
_TAPERED_SHARE = 0.05  # of a window, at each end
_SAME_ORIGIN_S = 10.0
_OVERTONE = (2.3, 3.7)  # a layer rings again near three times its fundamental frequency
_SAME_RECORD_GAP_S = 30.0


@dataclass(frozen=True)
class _Spectra:
    """A record's smoothed ln amplitudes, NaN where they cannot be trusted."""

    record: ThreeComponents
    arrivals: Arrivals
    horizontal: Array
    vertical: Array
    duration_s: float
    shaking_s: float
    dead_channel: str | None
    imbalance: float  # of the horizontals


def earthquake_hvsr(
    records: Sequence[Stream | ThreeComponents],
    settings: EarthquakeSettings = _DEFAULTS,
    *,
    picks: Picks | None = None,
    aliases: Sequence[str] = (),
    reference: Sequence[Stream | ThreeComponents] | None = None,
    vertical: str | None = None,
    fates: list[RecordFate] | None = None,
) -> Hvsr:
    """One station's mean H/V over its records, each taken from P to the end of S.

    `aliases` are the station's other names in `picks`. `reference` holds a rock station's
    records. Records that are left out are named in the result's `warnings`. `fates` gains a row
    for each record, even where they give no curve.
    """
    frequency_hz = np.geomspace(*settings.band_hz, settings.frequencies)
    offered = _assemble(records, vertical)
    spectra, own_fates = _usable_spectra(offered, frequency_hz, settings, picks, aliases)
    if fates is not None:
        fates += own_fates
    notes = _notes(own_fates)
    if len(spectra) < settings.min_records:
        remedy = f"Add records, or give --min-records {len(spectra)}."
        raise InputError(
            f"Usable earthquake records: {len(spectra)} of {len(offered)}, and --min-records is "
            f"{settings.min_records}. " + " ".join([*([remedy] if spectra else []), *notes])
        )
    ln_ratios = np.array([one.horizontal - one.vertical for one in spectra])
    curve = _mean_curve(frequency_hz, ln_ratios, settings.min_records)
    if np.isfinite(curve.ratio).sum() < 3:
        raise InputError(
            f"The {len(spectra)} usable records share no band in which {settings.min_records} of "
            "them stand above the noise. Add records, or lower --min-records."
        )
    if len(spectra) < EarthquakeSettings.min_records:
        notes.append(
            f"The curve rests on {len(spectra)} of the 3 records that the method asks for, so a "
            "peak may belong to the earthquake and not to the site."
        )
    to_reference = None
    if reference is not None:
        rock, rock_fates = _usable_spectra(
            _assemble(reference, vertical), frequency_hz, settings, picks, ()
        )
        to_reference, remarks = _reference_ratio(spectra, rock, frequency_hz, settings.min_records)
        notes += [f"Reference: {note}" for note in _notes(rock_fates)] + remarks
    own = RecordCurves(
        frequency_hz,
        ln_ratios,
        np.array([one.duration_s for one in spectra]),
        np.array([one.shaking_s for one in spectra]),
    )
    peaks, set_aside, doubt = _believed_peaks(curve, own, settings)
    if np.median([one.imbalance for one in spectra]) > MOST_IMBALANCE:
        doubt = WEAK_CHANNEL  # it lowers the whole curve, and may hide a peak
    result = Hvsr(
        "earthquake",
        curve,
        tuple(_with_spread(peak, frequency_hz, ln_ratios) for peak in peaks),
        offered=len(offered),
        members=np.exp(ln_ratios),
        members_kept=np.ones(len(spectra), dtype=bool),
        to_reference=to_reference,
        warnings=(*notes, *set_aside),
    )
    return judged(result, settings.search_hz, doubt)


def _believed_peaks(
    curve: Curve, records: RecordCurves, settings: EarthquakeSettings
) -> tuple[list[Peak], list[str], str | None]:
    """The peaks that the records bear out, notes on the other maxima, and why it is not flat."""
    candidates, notes, cut_off = screen(curve, settings.search_hz, settings)
    sure = [index for index in candidates if records.doubt(index, settings) is None]
    tallest = max((curve.ratio[index] for index in sure), default=math.inf)
    peaks, doubt, outgrown = [], None, False
    for index in candidates:
        peak = peak_at(curve, index)
        taller = peak.amplitude > tallest
        ratios = curve.frequency_hz[sure] / peak.frequency_hz
        has_overtone = bool(((ratios > _OVERTONE[0]) & (ratios < _OVERTONE[1])).any())
        supported = taller or has_overtone
        if (why := records.doubt(index, settings, supported=supported)) is None:
            peaks.append(peak)
            continue
        notes.append(
            f"The maximum at {peak.frequency_hz:.3g} Hz (H/V {peak.amplitude:.1f}) is not taken "
            f"for a peak: {why}. More records would tell."
        )
        if records.may_be_real(index, settings):
            doubt = UNCONFIRMED
            outgrown |= taller and index < min(sure)
    if outgrown:
        # Mapping what may be an overtone would make soft ground stiff.
        notes.append("The weaker peaks above it may be its overtones, and are not taken either.")
        peaks = []
    for index in cut_off:
        if records.may_be_real(index, settings):
            notes.append(cut_off_note(curve, index, settings))
            doubt = doubt or CUT_OFF
    return peaks, notes, doubt


def _assemble(
    records: Sequence[Stream | ThreeComponents], vertical: str | None
) -> list[ThreeComponents]:
    """Of a stream's record that a gap has cut in pieces, keep the piece with the shaking."""
    whole: list[ThreeComponents] = []
    for record in [records] if isinstance(records, Stream) else records:
        if isinstance(record, ThreeComponents):
            whole.append(record)
            continue
        groups: list[list[ThreeComponents]] = []
        for piece in three_components(record, vertical=vertical):
            last = groups[-1][-1] if groups else None
            if last and 0 <= piece.start - last.start - last.duration_s < _SAME_RECORD_GAP_S:
                groups[-1].append(piece)
            else:
                groups.append([piece])
        whole += [max(group, key=lambda p: np.ptp(p.samples, axis=1).sum()) for group in groups]
    return whole


def _usable_spectra(
    records: Sequence[ThreeComponents],
    frequency_hz: Array,
    settings: EarthquakeSettings,
    picks: Picks | None,
    aliases: Sequence[str],
) -> tuple[list[_Spectra], list[RecordFate]]:
    usable: list[_Spectra] = []
    fates = []
    for record, given in zip(records, (picks or Picks()).find_all(records, aliases), strict=True):
        fate = _described(record)
        reason = _out_of_range(fate, settings)
        if any(np.array_equal(record.samples, other.record.samples) for other in usable):
            reason = "it is a copy of another record"
        if reason:
            fates.append(replace(fate, reason=reason))
            continue
        try:
            arrivals = pick_arrivals(record, given)
        except InputError as error:
            fates.append(replace(fate, reason=str(error).removesuffix(".")))
            continue
        noise = noise_window(record, arrivals) if settings.min_snr else None
        spectra = _spectra(record, arrivals, noise, frequency_hz, settings)
        usable_hz = frequency_hz[np.isfinite(spectra.horizontal - spectra.vertical)]
        fate = _with_window(fate, arrivals, usable_hz)
        if spectra.dead_channel:
            reason = f"a channel is dead, since {spectra.dead_channel}"
        elif usable_hz.size < 0.1 * frequency_hz.size:
            reason = (
                f"too little of the band is resolved and {settings.min_snr:g} times above the noise"
            )
        else:
            usable.append(spectra)
            fate = replace(fate, fate=USED)
            if noise is None and settings.min_snr:
                reason = "it has no quiet part, so its signal-to-noise ratio is unchecked"
        fates.append(replace(fate, reason=reason))
    return usable, fates


def _notes(fates: Sequence[RecordFate]) -> list[str]:
    return [f"{one.fate.capitalize()} {one.file}: {one.reason}." for one in fates if one.reason]


def _described(record: ThreeComponents) -> RecordFate:
    """Begin a record's row with what its header says."""
    header = record.headers[2]
    fate = RecordFate(record_label(record), str(record.start)[:19] if header.has_clock else None)
    if (event := header.event) is None:
        return fate
    places = (header.lat, header.lon, event.lat, event.lon)
    distance_km = None if None in places else float(degrees2kilometers(locations2degrees(*places)))
    return replace(fate, magnitude=event.magnitude, distance_km=distance_km)


def _with_window(fate: RecordFate, arrivals: Arrivals, usable_hz: Array) -> RecordFate:
    """Add the picks and the usable band to a record's row."""
    fate = replace(
        fate,
        p=float(arrivals.p_s),
        s=float(arrivals.s_s),
        end=float(arrivals.s_end_s),
        picked_by="user" if arrivals.picked else "program",
    )
    if not usable_hz.size:
        return fate
    return replace(fate, usable_from_hz=float(usable_hz[0]), usable_to_hz=float(usable_hz[-1]))


def _out_of_range(record: RecordFate, settings: EarthquakeSettings) -> str | None:
    """Why the event does not qualify. What a header does not say is not held against it."""
    if record.magnitude is not None and record.magnitude < settings.min_magnitude:
        return f"magnitude {record.magnitude:g} is below {settings.min_magnitude:g}"
    if record.distance_km is not None and record.distance_km > settings.max_distance_km:
        return f"{record.distance_km:.0f} km is beyond {settings.max_distance_km:g} km"
    return None


def _spectra(
    record: ThreeComponents,
    arrivals: Arrivals,
    noise: slice | None,
    frequency_hz: Array,
    settings: EarthquakeSettings,
) -> _Spectra:
    rate_hz = record.rate_hz
    # The tapers lie outside the window where there is room, so that P and S keep their weight.
    margin_s = _TAPERED_SHARE * (arrivals.s_end_s - arrivals.p_s)
    first = max(0, round((arrivals.p_s - margin_s) * rate_hz))
    window = record.samples[
        :, first : max(first + 2, round((arrivals.s_end_s + margin_s) * rate_hz))
    ]
    duration_s = window.shape[1] / rate_hz
    lowest_hz = max(1 / duration_s, *(header.band_hz[0] or 0 for header in record.headers))
    highest_hz = min(rate_hz / 2, *(header.band_hz[1] or math.inf for header in record.headers))
    inside = (frequency_hz >= lowest_hz) & (frequency_hz < highest_hz)
    amplitude = np.full((3, frequency_hz.size), np.nan)
    dead, factor = None, 1.0
    if inside.any():
        # Padding puts several lines under the smoothing window even at the lowest frequency.
        size = 2 ** math.ceil(math.log2(max(4 * window.shape[1], 4 * rate_hz)))
        lines_hz = np.fft.rfftfreq(size, 1 / rate_hz)
        smoother = konno_ohmachi(lines_hz, frequency_hz[inside], settings.smoothing)
        smooth = (smoother @ _fourier_amplitude(window, rate_hz, size).T).T
        if smooth.all():
            dead = dead_channel(np.sqrt(smooth[0] * smooth[1]) / smooth[2], smooth[0] / smooth[1])
            factor = imbalance(smooth[0] / smooth[1])
        floor = np.zeros_like(smooth)
        if noise is not None:
            quiet = _fourier_amplitude(record.samples[:, noise], rate_hz, size)
            floor = settings.min_snr * (smoother @ quiet.T).T
        amplitude[:, inside] = np.where(smooth > floor, smooth, np.nan)
    one, two, up = amplitude
    squared = one * two if settings.horizontal == "geometric" else (one**2 + two**2) / 2
    shaking_s = _shaking_s(window, rate_hz)
    horizontal, vertical = np.log(squared) / 2, np.log(up)
    return _Spectra(record, arrivals, horizontal, vertical, duration_s, shaking_s, dead, factor)


def _shaking_s(window: Array, rate_hz: float) -> float:
    """The length of steady shaking that is as random as this window: (∫P)² / ∫P², P the power."""
    power = (scipy.signal.detrend(window[:2]) ** 2).sum(axis=0)
    power = scipy.ndimage.uniform_filter1d(power, round(rate_hz), mode="constant")
    if not power.any():
        return 0.0
    power /= power.max()
    return float(power.sum() ** 2 / (power**2).sum() / rate_hz)


def _fourier_amplitude(samples: Array, rate_hz: float, size: int) -> Array:
    """Divided by the root of the duration, so that windows of unequal length compare."""
    count = samples.shape[1]
    tapered = scipy.signal.detrend(samples) * scipy.signal.windows.tukey(count, 2 * _TAPERED_SHARE)
    return np.abs(np.fft.rfft(tapered, size)) / rate_hz / math.sqrt(count / rate_hz)


def _mean_curve(frequency_hz: Array, ln_ratios: Array, min_records: int) -> Curve:
    reach = np.isfinite(ln_ratios).sum(axis=0)
    mean = np.nansum(ln_ratios, axis=0) / np.where(reach >= min_records, reach, np.nan)
    squares = np.nansum((ln_ratios - mean) ** 2, axis=0)
    variance = squares / np.where(reach >= max(min_records, 2), reach - 1, np.nan)
    return Curve(frequency_hz, np.exp(mean), np.sqrt(variance), len(ln_ratios))


def _with_spread(peak: Peak, frequency_hz: Array, ln_ratios: Array) -> Peak:
    """Add the spread of the records' own highest points within an octave of the peak."""
    near = np.abs(np.log2(frequency_hz / peak.frequency_hz)) <= 1
    reaching = np.isfinite(ln_ratios[:, np.argmin(np.abs(frequency_hz - peak.frequency_hz))])
    if reaching.sum() < 2:
        return peak
    own_hz = frequency_hz[near][np.nanargmax(ln_ratios[reaching][:, near], axis=1)]
    return replace(peak, frequency_ln_sigma=float(np.log(own_hz).std(ddof=1)))


def _same_event(site: _Spectra, rock: _Spectra) -> bool:
    ours, theirs = site.record.headers[2], rock.record.headers[2]
    if ours.has_clock and theirs.has_clock:
        offset_s = rock.record.start - site.record.start
        # The two windows overlap, give or take the time that waves need between the stations.
        return bool(
            offset_s + rock.arrivals.p_s < site.arrivals.s_end_s + _SAME_ORIGIN_S
            and site.arrivals.p_s < offset_s + rock.arrivals.s_end_s + _SAME_ORIGIN_S
        )
    one, other = ours.event, theirs.event
    if one is None or other is None:
        return False
    if one.name and other.name and one.name != other.name:
        return False
    if one.time is not None and other.time is not None:
        return bool(abs(one.time - other.time) <= _SAME_ORIGIN_S)
    return one == other and bool(one.name or one.lat is not None)


def _reference_ratio(
    site: Sequence[_Spectra], rock: Sequence[_Spectra], frequency_hz: Array, min_records: int
) -> tuple[Curve | None, list[str]]:
    ln_ratios, notes = [], []
    for ours in site:
        shared = [other for other in rock if _same_event(ours, other)]
        if not shared:
            continue
        theirs = min(shared, key=lambda other: abs(other.record.start - ours.record.start))
        above, below = ours.record.headers[0].quantity, theirs.record.headers[0].quantity
        if (above == "counts") != (below == "counts"):
            notes.append(
                f"{record_label(ours.record)} is in {above} and the reference in {below}, so "
                "they cannot be compared. Give a StationXML for the one in counts."
            )
            continue
        if above == "counts":
            notes.append("The ratio to the reference is of counts: it assumes equal instruments.")
        order = TO_ACCELERATION.get(above, 0) - TO_ACCELERATION.get(below, 0)
        # Both windows hold the same transient whole, so their lengths must not scale the ratio.
        lengths = math.log(ours.duration_s / theirs.duration_s) / 2
        ln_ratios.append(
            ours.horizontal - theirs.horizontal + lengths + order * np.log(2 * np.pi * frequency_hz)
        )
    notes = list(dict.fromkeys(notes))
    if not ln_ratios:
        return None, [*notes, "No ratio to the reference: the stations share no usable event."]
    if len(ln_ratios) < min_records:
        notes.append(f"The ratio to the reference rests on only {len(ln_ratios)} of the events.")
    curve = _mean_curve(frequency_hz, np.array(ln_ratios), min(min_records, len(ln_ratios)))
    if not np.isfinite(curve.ratio).any():
        return None, [*notes, "No ratio to the reference: no shared band is above the noise."]
    return curve, notes
