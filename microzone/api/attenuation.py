"""`microzone attenuation`: from earthquake records to Q and its power law."""

from collections.abc import Mapping, Sequence
from math import hypot
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from microzone.api.results.motion import AttenuationResult, windows_figures
from microzone.api.results.view import keeping_warnings
from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.motion.attenuation import decay_figure, q_figure
from microzone.motion.attenuation import BandQ, PowerLaw, fit_band, fit_resolved
from microzone.motion.attenuation_events import Catalogue, merge_events, path_to, read_catalogue
from microzone.motion.decay import (
    COMPONENTS,
    DecaySettings,
    MeasuredRecord,
    band_amplitudes,
    is_oriented,
)
from microzone.records.assembly import clipping, health
from microzone.records.components import ThreeComponents
from microzone.records.header import Event
from microzone.records.picking import Arrivals, pick_arrivals
from microzone.records.picks import Picks, read_picks, record_label
from microzone.records.response import read_inventory
from microzone.records.sites import find_sites
from microzone.stations.columns import listed
from microzone.stations.site_table import SiteTable
from microzone.study.progress import Progress, silent
from microzone.study.settings import AttenuationSettings
from microzone.study.survey_folder import survey_folder

Failures = list[tuple[str, str]]
_BAND_COLUMNS = (
    *("frequency_hz", "q", "q_sigma", "q_low", "q_high", "slope_per_km", "slope_sigma"),
    *("records", "stations", "events", "correlation"),
)


class _Record(NamedTuple):
    motion: ThreeComponents
    arrivals: Arrivals
    event: Event
    lat: float
    lon: float
    synthetic: bool


@keeping_warnings
def process_attenuation(
    *paths: str | Path,
    out: str | Path,
    settings: AttenuationSettings | None = None,
    progress: Progress = silent,
) -> AttenuationResult:
    """Measure the shear-wave quality factor Q, as `microzone attenuation` does.

    In each band, the S amplitude A at a distance R is fitted with the spreading G and the velocity
    v of the settings. Then a power law is fitted to the bands that are resolved::

        ln A - ln G(R) = the earthquake's own level - π·f·R / (Q·v)        Q = Q0·f^α

    Parameters
    ----------
    *paths
        Records of one earthquake or many, or folders of them.
    out
        The survey folder to write.
    settings
        The command's options.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    AttenuationResult
        A named tuple. `bands` and `laws` hold Q and its power law by component; `records` and
        `amplitudes` are data frames; `failures` names what was left out. `plot()` draws Q,
        `plot("decay")` the fits, and `plot("STATION__EVENT")` a record's windows.

    Examples
    --------
    A made-up earthquake fades with Q = 200 at four stations:

    >>> import microzone, numpy as np
    >>> from obspy.io.sac import SACTrace
    >>> time, hz = np.arange(3000) / 50, np.fft.rfftfreq(3000, 1 / 50)
    >>> source = np.random.default_rng(0).normal(size=3000) * (time < 8)
    >>> event = {"evla": 35, "evlo": 51, "evdp": 10, "o": 10, "knetwk": "SY", "idep": "iacc"}
    >>> for km in (20, 40, 60, 80):
    ...     r = np.hypot(km, 10)
    ...     p, s = (np.roll(source, round(50 * (10 + r / v))) for v in (6, 3.5))
    ...     fading = np.exp(-np.pi * hz * r / (200 * 3.5)) / r
    ...     for channel, wave in (("HNN", s), ("HNE", s), ("HNZ", 0.3 * (p + s))):
    ...         data = np.fft.irfft(np.fft.rfft(wave) * fading).astype("f4")
    ...         place = {"kstnm": f"S{km}", "stla": 35 + km / 111, "stlo": 51, "kcmpnm": channel}
    ...         SACTrace(data=data, delta=0.02, **event, **place).write(f"S{km}.{channel}.sac")
    >>> from glob import glob
    >>> settings = microzone.AttenuationSettings(bands=(3, 4, 5, 6))
    >>> result = microzone.process_attenuation(*glob("*.sac"), out="q", settings=settings)
    >>> [int(round(band.q, -2)) for band in result.bands["both"]]
    [200, 200, 200]
    """
    settings = settings or AttenuationSettings()
    decay = settings.of(DecaySettings)
    records, failures = _read([Path(path) for path in paths], settings, progress)
    records = _comparable(records, failures)
    if not records:
        raise InputError(
            f"There is no usable earthquake record in {listed([str(path) for path in paths])}. "
            + " ".join(f"{name}: {why}" for name, why in failures[:5])
        )
    table, amplitudes, measured = _measure(records, decay)
    used = amplitudes[amplitudes["dropped"] == ""]
    bands = {
        component: [
            fit_band(
                used[(used["component"] == component) & (used["low_hz"] == band[0])],
                band,
                decay.velocity_kms,
            )
            for band in decay.bands_hz
        ]
        for component in COMPONENTS
    }
    laws = {component: fit_resolved(own) for component, own in bands.items()}
    synthetic = any(record.synthetic for record in records)
    tables = {
        "q.csv": _band_table(bands),
        "q_fit.csv": _law_table(laws),
        "q_records.csv": table,
        "q_amplitudes.csv": amplitudes,
        "q_failures.csv": pd.DataFrame(failures, columns=["record", "reason"]),
    }
    with survey_folder(out) as folder:
        for name, own in tables.items():
            folder.write_table(name, _rounded(own).assign(synthetic=synthetic))
        with folder.drafting() as draft:
            (figures := draft / "figures").mkdir()
            save(decay_figure(amplitudes, bands), figures / "decay.png", synthetic=synthetic)
            save(q_figure(bands, laws), figures / "q.png", synthetic=synthetic)
            for done, (stem, draw) in enumerate(windows_figures(measured).items()):
                progress("Drawing", done, len(measured))
                save(draw(), figures / f"{stem}.windows.png", synthetic=synthetic, quick=True)
        folder.record("attenuation", settings.saved())
    return AttenuationResult(bands, laws, table, failures, synthetic, amplitudes, measured)


def _read(
    paths: Sequence[Path], settings: AttenuationSettings, progress: Progress
) -> tuple[list[_Record], Failures]:
    catalogue = read_catalogue(Path(settings.events)) if settings.events else None
    picks = read_picks(settings.picks) if settings.picks else Picks()
    geometry = settings.geometry
    table = SiteTable(Path(geometry), settings.crs, settings.column) if geometry else None
    found = find_sites(
        paths,
        known_names=table.names if table else (),
        rate=settings.rate,
        channels=settings.channels,
    )
    sites, failures = found.sites, found.unused(geometry, settings.events, settings.picks)
    aliases = [site.aliases for site in sites]
    facts = table.match([s.name for s in sites], aliases) if table else [{} for _ in sites]
    picks.warn_of_strangers([alias for own in aliases for alias in own])
    responses = [*settings.stationxml, *found.inventories]
    inventory = read_inventory(responses) if responses else None

    records = []
    for done, (site, own) in enumerate(zip(sites, facts, strict=True)):
        progress("Reading records", done, len(sites))
        try:
            motions = site.records(settings.vertical, inventory)
        except InputError as error:
            failures.append((site.name, str(error)))
            continue
        for motion, pick in zip(motions, picks.find_all(motions, site.aliases), strict=True):
            header = motion.headers[2]
            place = (site.lat, site.lon) if header.lat is None else (header.lat, header.lon)
            lat, lon = own.get("lat", place[0]), own.get("lon", place[1])
            try:
                if lat is None or lon is None:
                    raise InputError("its station has no position. Give --geometry FILE.")
                if clipped := clipping(motion):
                    raise InputError(" ".join(clipped))
                event, arrivals = _event_of(motion, catalogue), pick_arrivals(motion, pick)
            except InputError as error:
                failures.append((record_label(motion), str(error)))
                continue
            for note in health(motion):
                warn(f"{record_label(motion)}: {note}")
            synthetic = site.synthetic or bool(own.get("synthetic"))
            records.append(_Record(motion, arrivals, event, lat, lon, synthetic))
    return records, failures


def _event_of(record: ThreeComponents, catalogue: Catalogue | None) -> Event:
    in_table = catalogue.find(record) if catalogue else None
    event = in_table or record.headers[2].event
    if event is None or event.lat is None or event.lon is None:
        raise InputError(
            "it has no epicentre. Give its earthquake's lat, lon, depth and time (UTC) in "
            f"{catalogue.name if catalogue else '--events FILE'}."
        )
    if catalogue and not in_table:
        warn(f"No row of {catalogue.name} fits {record_label(record)}. Its header is used.")
    return event


def _comparable(records: list[_Record], failures: Failures) -> list[_Record]:
    """Records on one scale, one for each station and earthquake, with the earthquakes merged."""
    in_counts = [record.motion.headers[0].quantity == "counts" for record in records]
    if records and all(in_counts):
        warn(
            "The records are in counts, so Q is right only if all the instruments have one gain. "
            "Give --stationxml FILE if they do not."
        )
    mixed = not all(in_counts)
    kept: dict[tuple[str, str], _Record] = {}
    events = merge_events([record.event for record in records])
    for record, event, counts in zip(records, events, in_counts, strict=True):
        label, key = record_label(record.motion), (record.motion.station, event.name)
        if counts and mixed:
            failures.append((label, "it is in counts and others are not. Give --stationxml FILE."))
        elif key in kept:
            twin = record_label(kept[key].motion)
            failures.append((label, f"{twin} is of the same station and earthquake."))
        else:
            kept[key] = record._replace(event=event)
    return list(kept.values())


def _measure(
    records: Sequence[_Record], decay: DecaySettings
) -> tuple[pd.DataFrame, pd.DataFrame, list[MeasuredRecord]]:
    """A row for each record, one for each of its bands and components, and the records."""
    rows, levels, measured = [], [], []
    doubts: dict[str, list[str]] = {}
    for motion, arrivals, event, lat, lon, _ in records:
        epicentral_km, back_azimuth_deg = path_to(event, lat, lon)
        depth_km = decay.assumed_depth_km if event.depth_km is None else event.depth_km
        distance_km = max(hypot(epicentral_km, depth_km), 0.1)
        amplitudes = band_amplitudes(motion, arrivals, back_azimuth_deg, decay)
        measured.append(
            MeasuredRecord(motion, arrivals, event.name, distance_km, amplitudes, decay.min_snr)
        )
        checks = {
            f"No depth is given, so {depth_km:g} km is assumed": event.depth_km is None,
            "The azimuths are unknown, so only both is measured": not is_oriented(motion),
            "There is no room for a noise window, so noise is not checked": all(
                pd.isna(own.snr) for own in amplitudes
            ),
        }
        notes = [note for note, applies in checks.items() if applies]
        for note in notes:
            doubts.setdefault(note, []).append(record_label(motion))
        which = {"event": event.name, "station": motion.station, "distance_km": distance_km}
        rows.append(
            which
            | {"file": record_label(motion), "lat": lat, "lon": lon}
            | {"event_lat": event.lat, "event_lon": event.lon, "depth_km": depth_km}
            | {"back_azimuth_deg": back_azimuth_deg, "p": arrivals.p_s, "s": arrivals.s_s}
            | {"end": arrivals.s_end_s, "picked": arrivals.picked, "notes": ". ".join(notes)}
        )
        levels += [
            which
            | {"component": own.component, "low_hz": own.band_hz[0], "high_hz": own.band_hz[1]}
            | {"ln_amplitude": own.ln_amplitude}
            | {"ln_corrected": own.ln_amplitude - decay.ln_spreading(distance_km)}
            | {"snr": own.snr, "dropped": own.dropped}
            for own in amplitudes
        ]
    for note, labels in doubts.items():
        warn(f"{note}: {listed(labels)}.")
    return pd.DataFrame(rows), pd.DataFrame(levels), measured


def _band_table(bands: Mapping[str, Sequence[BandQ]]) -> pd.DataFrame:
    return pd.DataFrame(
        {"component": component, "low_hz": band.band_hz[0], "high_hz": band.band_hz[1]}
        | {name: getattr(band, name) for name in _BAND_COLUMNS}
        | {"resolved": not band.unresolved, "reason": band.unresolved}
        for component, own in bands.items()
        for band in own
    )


def _law_table(laws: Mapping[str, PowerLaw | None]) -> pd.DataFrame:
    names = ("q0", "q0_sigma", "exponent", "exponent_sigma")
    return pd.DataFrame(
        {"component": component}
        | {name: getattr(law, name) if law else None for name in names}
        | {
            "bands": len(law.frequencies_hz) if law else None,
            "from_hz": law.frequencies_hz[0] if law else None,
            "to_hz": law.frequencies_hz[-1] if law else None,
            "reason": "" if law else "fewer than two bands are resolved",
        }
        for component, law in laws.items()
    )


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    numbers = table.select_dtypes("float").map(lambda value: float(f"{value:.6g}"))
    return table.assign(**dict(numbers))
