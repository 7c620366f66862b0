"""The step from earthquake records to Q and its power law."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from microzone.errors import InputError, warn
from microzone.figures.motion.attenuation import decay_figure, q_figure
from microzone.figures.motion.windows import windows_figure
from microzone.motion.attenuation import BandQ, PowerLaw, fit_band, fit_resolved
from microzone.motion.attenuation_events import read_catalogue
from microzone.motion.attenuation_records import PlacedRecord, comparable, event_of, measure
from microzone.motion.decay import (
    COMPONENTS,
    DecaySettings,
    MeasuredRecord,
)
from microzone.records.assembly import clipping, health
from microzone.records.picking import pick_arrivals
from microzone.records.picks import Picks, read_picks, record_label
from microzone.records.response import read_inventory
from microzone.records.sites import find_sites
from microzone.stations.columns import listed
from microzone.stations.site_table import SiteTable
from microzone.study.progress import Progress
from microzone.study.runner import Failures, file_stems, no_result
from microzone.study.settings import AttenuationSettings
from microzone.study.survey_folder import survey_folder

_BAND_COLUMNS = (
    *("frequency_hz", "q", "q_sigma", "q_low", "q_high", "slope_per_km", "slope_sigma"),
    *("records", "stations", "events", "correlation"),
)


class Attenuation(NamedTuple):
    bands: dict[str, list[BandQ]]  # by component
    laws: dict[str, PowerLaw | None]
    records: pd.DataFrame
    failures: list[tuple[str, str]]
    synthetic: bool
    amplitudes: pd.DataFrame
    measured: list[MeasuredRecord]


def attenuation_step(
    paths: list[Path], out: Path, settings: AttenuationSettings, progress: Progress
) -> Attenuation:
    """Fit Q to the records in `paths`, and write its tables and figures."""
    decay = settings.of(DecaySettings)
    records, failures = _read(paths, settings, progress)
    records = comparable(records, failures)
    if not records:
        where = listed([str(path) for path in paths])
        raise no_result(f"There is no usable earthquake record in {where}.", failures)
    table, amplitudes, measured = measure(records, decay)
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
        folder.write_figure(
            "figures/decay.png", decay_figure(amplitudes, bands), synthetic=synthetic
        )
        folder.write_figure("figures/q.png", q_figure(bands, laws), synthetic=synthetic)
        folder.drop_matching("figures/*.windows.png")
        for done, (stem, draw) in enumerate(windows_figures(measured).items()):
            progress("Drawing", done, len(measured))
            folder.write_figure(f"figures/{stem}.windows.png", draw(), synthetic=synthetic)
        folder.record("attenuation", settings.saved())
    return Attenuation(bands, laws, table, failures, synthetic, amplitudes, measured)


def windows_figures(measured: list[MeasuredRecord]) -> dict[str, Callable[[], Figure]]:
    """Give what draws each record's windows, by the stem of its file."""
    stems = file_stems(f"{one.motion.station}__{one.event}".replace(":", "") for one in measured)
    return {stem: partial(windows_figure, one) for stem, one in zip(stems, measured, strict=True)}


def _read(
    paths: Sequence[Path], settings: AttenuationSettings, progress: Progress
) -> tuple[list[PlacedRecord], Failures]:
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
                event, arrivals = event_of(motion, catalogue), pick_arrivals(motion, pick)
            except InputError as error:
                failures.append((record_label(motion), str(error)))
                continue
            for note in health(motion):
                warn(f"{record_label(motion)}: {note}")
            synthetic = site.synthetic or bool(own.get("synthetic"))
            records.append(PlacedRecord(motion, arrivals, event, lat, lon, synthetic))
    return records, failures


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
