"""Earthquake records made comparable, and their S amplitudes by band and distance."""

from collections.abc import Sequence
from math import hypot
from typing import NamedTuple

import pandas as pd

from microzone.errors import InputError, warn
from microzone.motion.attenuation_events import Catalogue, merge_events, path_to
from microzone.motion.decay import (
    DecaySettings,
    MeasuredRecord,
    band_amplitudes,
    is_oriented,
)
from microzone.records.components import ThreeComponents
from microzone.records.header import Event
from microzone.records.picking import Arrivals
from microzone.records.picks import record_label
from microzone.stations.columns import listed


class PlacedRecord(NamedTuple):
    """A record whose station and earthquake both have a position."""

    motion: ThreeComponents
    arrivals: Arrivals
    event: Event
    lat: float
    lon: float
    synthetic: bool


def event_of(record: ThreeComponents, catalogue: Catalogue | None) -> Event:
    """Give a record's earthquake, from the catalogue or else from its header."""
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


def comparable(records: list[PlacedRecord], failures: list[tuple[str, str]]) -> list[PlacedRecord]:
    """Keep records on one scale, one for each station and earthquake, and merge earthquakes."""
    in_counts = [record.motion.headers[0].quantity == "counts" for record in records]
    if records and all(in_counts):
        warn(
            "The records are in counts, so Q is right only if all the instruments have one gain. "
            "Give --stationxml FILE if they do not."
        )
    mixed = not all(in_counts)
    kept: dict[tuple[str, str], PlacedRecord] = {}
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


def measure(
    records: Sequence[PlacedRecord], decay: DecaySettings
) -> tuple[pd.DataFrame, pd.DataFrame, list[MeasuredRecord]]:
    """Give a row for each record, one for each of its bands and components, and the records."""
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
