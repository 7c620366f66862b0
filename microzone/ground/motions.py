"""The rock motions of a site response: a spectrum, or the user's records."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from obspy import Inventory, Stream

from microzone.errors import Gravity, InputError, held_warnings, warn
from microzone.ground.rock_spectrum import (
    code_spectrum,
    earthquake_duration_s,
    earthquake_spectrum,
    read_rock_spectrum,
)
from microzone.ground.settings import DURATION_S
from microzone.ground.shaking import TARGET_PERIODS_S, RandomShaking, RecordShaking, Shaking
from microzone.motion.correction_record import Component, corrected_record
from microzone.records.channels import is_downhole
from microzone.records.formats.traces import G_MS2
from microzone.records.response import read_inventory
from microzone.records.sites import Found
from microzone.site.design_spectrum import hazard_zone
from microzone.stations.columns import listed

_ALIKE_WITHIN = 3.0  # peak accelerations
_LEAST_KEPT_PEAK = 0.9


class Scenario(NamedTuple):
    """Shaking that is given as a spectrum. It needs a file, a zone, or a magnitude with a PGA."""

    zone: str | None = None
    file: Path | None = None
    pga_g: float | None = None
    magnitude: float | None = None
    distance_km: float = 10.0
    duration_s: float | None = None
    return_period_years: float | None = None


def random_shaking(scenario: Scenario) -> tuple[RandomShaking, float | None]:
    """Give the random shaking that matches a scenario's spectrum, and its return period."""
    zone, file, pga_g, magnitude, distance_km, duration_s, years = scenario
    if zone:
        spectrum = code_spectrum(zone, TARGET_PERIODS_S).scaled_to(pga_g)
        name = f"Standard 2800's type I spectrum for {hazard_zone(zone)} hazard"
        own_years = spectrum.return_period_years
        if years and own_years and years != own_years:
            raise InputError(
                f"--hazard is the shaking of {own_years:g} years, not of {years:g}. Give that "
                "return period's own by --pga or --rock-spectrum."
            )
        pga_g, years = float(spectrum.sa_g[0]), years or own_years
    if file:
        spectrum, name = read_rock_spectrum(file, years), f"the spectrum of {file.name}"
        stated_years, spectrum = spectrum.return_period_years, spectrum.scaled_to(pga_g)
        years = spectrum.return_period_years
        if stated_years and not years:
            warn(f"--pga scales {file.name}, so its return period no longer holds.")
    elif magnitude:
        spectrum = earthquake_spectrum(magnitude, distance_km).scaled_to(pga_g)
        name = f"the spectrum of magnitude {magnitude:g} at {distance_km:g} km (Boore et al. 2014)"
    if duration_s is None:
        duration_s = earthquake_duration_s(magnitude, distance_km) if magnitude else DURATION_S
    name += f" at {spectrum.sa_g[0]:.3g} g, by random vibration theory over {duration_s:.3g} s"
    return RandomShaking.matching(name, spectrum, duration_s), years


def scaled_shakings(records: Sequence[RecordShaking], pga_g: float | None) -> list[Shaking]:
    """Scale each record to one peak acceleration, if that is given."""
    peaks_g = [float(np.abs(one.acceleration_g).max()) for one in records]
    if not pga_g and max(peaks_g) > _ALIKE_WITHIN * min(peaks_g):
        warn(
            f"The records' peaks run from {min(peaks_g):.2g} to {max(peaks_g):.2g} g, so their "
            "mean is of no one level of shaking. Scale them with --pga."
        )
    scaled: list[Shaking] = []
    for one, peak_g in zip(records, peaks_g, strict=True):
        factor = (pga_g or peak_g) / peak_g
        name = f"{one.name} × {factor:.3g}" if pga_g else one.name
        scaled.append(replace(one, name=name, acceleration_g=one.acceleration_g * factor))
    return scaled


def read_shakings(
    found: Found, stationxml: Sequence[Path], unit: str | None, motion_at: str | None = None
) -> tuple[list[RecordShaking], list[tuple[str, str]]]:
    """Give each horizontal component, corrected as `spectra` corrects it, and what is left out."""
    responses = [*stationxml, *found.inventories]
    inventory = read_inventory(responses) if responses else None
    records, left_out = [], found.unused(None)
    for site in found.sites:
        try:
            streams = site.streams()
        except InputError as error:
            left_out.append((site.name, str(error)))
            continue
        for whole in streams:
            stream, downhole = _one_depth(whole, inventory, motion_at == "within")
            try:
                with held_warnings() as caught:
                    record = corrected_record(stream, site.name, inventory=inventory, unit=unit)
                if record.flags or not record.horizontals:
                    raise InputError(" ".join(record.flags.values()) or "It has no horizontal.")
            except InputError as error:
                left_out.append((site.name, str(error)))
                continue
            for problem in caught:
                warn(f"{site.name}: {problem.message}", problem.gravity)
            for part in record.horizontals:
                name = f"{'SYNTHETIC ' if site.synthetic else ''}{site.name} {part.channel}"
                series_g = part.motion.acceleration / G_MS2
                _warn_of_lost_peak(name, part)
                dt = part.motion.dt
                records.append(RecordShaking(name, series_g, dt, site.synthetic, downhole))
    return _placed(records, motion_at), left_out


def _warn_of_lost_peak(name: str, part: Component) -> None:
    if part.raw is None:
        return
    raw = part.raw.acceleration
    kept = np.abs(part.motion.acceleration).max() / np.abs(raw - np.median(raw)).max()
    if kept < _LEAST_KEPT_PEAK:
        warn(
            f"Correcting {name} took {1 - kept:.0%} off its peak. If it was clean already, restore "
            "that with --pga.",
            Gravity.UNSAFE,
        )


def _one_depth(stream: Stream, inventory: Inventory | None, within: bool) -> tuple[Stream, bool]:
    """A record's sensor at the depth asked for, or its only one, and whether that is downhole."""
    below = [trace for trace in stream if is_downhole(trace, inventory)]
    above = [trace for trace in stream if not is_downhole(trace, inventory)]
    if below and (within or not above):
        return Stream(below), True
    return Stream(above), False


def _placed(records: list[RecordShaking], motion_at: str | None) -> list[RecordShaking]:
    """Put all records on an outcrop or all in the ground. They come marked if known as downhole."""
    downhole = [one.name for one in records if one.within]
    others = [one.name for one in records if not one.within]
    if downhole and others and motion_at != "outcrop":
        raise InputError(
            f"{downhole[0]} was recorded down a hole, and {others[0]} is not known to be. One run "
            "takes one kind: give --motion the records of one depth."
        )
    if downhole and motion_at is None:
        warn(
            f"{listed(downhole)}: recorded down a hole, so taken as --motion-at within. That is "
            "at each profile's base, unless --sensor-depth says where.",
            Gravity.ASSUMED,
        )
    elif downhole and motion_at == "outcrop":
        warn(
            f"{listed(downhole)}: recorded down a hole, but taken as an outcrop's as you ask. That "
            "gives too little shaking; --motion-at within is for such records.",
            Gravity.UNSAFE,
        )
    within = motion_at == "within" or (motion_at is None and bool(downhole))
    return [replace(one, within=within) for one in records]
