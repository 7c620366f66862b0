"""The rock motions of a site response: the code's spectrum, or the user's records."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from microzone.errors import InputError, held_warnings, warn
from microzone.ground.shaking import RandomShaking, RecordShaking, Shaking
from microzone.motion.correction_record import corrected_record
from microzone.records.formats.traces import G_MS2
from microzone.records.response import read_inventory
from microzone.records.sites import Found
from microzone.site.design_spectrum import design_spectrum, hazard_zone

_ALIKE_WITHIN = 3.0  # peak accelerations


def code_shaking(hazard: str, pga_g: float | None, duration_s: float) -> Shaking:
    """Give the random shaking that matches Standard 2800's spectrum on rock."""
    code = design_spectrum("I", hazard)
    code = replace(code, a_g=pga_g or code.a_g)
    name = (
        f"Standard 2800's type I spectrum for {hazard_zone(hazard)} hazard at {code.a_g:g} g, by "
        f"random vibration theory over {duration_s:g} s"
    )
    return RandomShaking.matching(name, code, duration_s)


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
        scaled.append(RecordShaking(name, one.acceleration_g * factor, one.dt, one.synthetic))
    return scaled


def read_shakings(
    found: Found, stationxml: Sequence[Path], unit: str | None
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
        for stream in streams:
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
                records.append(RecordShaking(name, series_g, part.motion.dt, site.synthetic))
    return records, left_out
