"""The rock motions of `microzone response`: the code's spectrum, or the user's records."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from microzone.errors import InputError, MicrozoneWarning, warn
from microzone.ground.shaking import RandomShaking, RecordShaking, Shaking
from microzone.motion.correction_record import corrected_record
from microzone.records.formats.traces import G_MS2
from microzone.records.response import read_inventory
from microzone.records.sites import find_sites
from microzone.site.design_spectrum import design_spectrum, hazard_zone
from microzone.study.settings import ResponseSettings

_ALIKE_WITHIN = 3.0  # peak accelerations


def rock_shakings(settings: ResponseSettings) -> tuple[list[Shaking], list[tuple[str, str]]]:
    """The motions, and each record or file that is left out, with the reason."""
    if bool(settings.hazard) == bool(settings.motion):
        raise InputError(
            "Give the rock's shaking in one way: --hazard ZONE for Standard 2800's spectrum "
            "(very-high, high, moderate or low), or --motion FILE for records. There is no default."
        )
    if settings.hazard:
        code = design_spectrum("I", settings.hazard)
        code = replace(code, a_g=settings.pga or code.a_g)
        name = (
            f"Standard 2800's type I spectrum for {hazard_zone(settings.hazard)} hazard at "
            f"{code.a_g:g} g, by random vibration theory over {settings.duration:g} s"
        )
        return [RandomShaking.matching(name, code, settings.duration)], []
    records, left_out = _records(settings)
    if not records:
        reasons = "".join(f" {name}: {why}" for name, why in left_out[:10])
        raise InputError(f"--motion gives no usable record.{reasons}")
    peaks_g = [float(np.abs(one.acceleration_g).max()) for one in records]
    if not settings.pga and max(peaks_g) > _ALIKE_WITHIN * min(peaks_g):
        warn(
            f"The records' peaks run from {min(peaks_g):.2g} to {max(peaks_g):.2g} g, so their "
            "mean is of no one level of shaking. Scale them with --pga."
        )
    scaled: list[Shaking] = []
    for one, peak_g in zip(records, peaks_g, strict=True):
        factor = (settings.pga or peak_g) / peak_g
        name = one.name + f" × {factor:.3g}" * bool(settings.pga)
        scaled.append(RecordShaking(name, one.acceleration_g * factor, one.dt))
    return scaled, left_out


def _records(settings: ResponseSettings) -> tuple[list[RecordShaking], list[tuple[str, str]]]:
    """Each horizontal component is a motion, corrected as `spectra` corrects it."""
    paths = list(map(Path, settings.motion))
    found = find_sites(paths, rate=settings.rate, channels=settings.channels)
    responses = [*map(Path, settings.stationxml), *found.inventories]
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
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always", MicrozoneWarning)
                    record = corrected_record(
                        stream, site.name, inventory=inventory, unit=settings.unit
                    )
                if record.flags or not record.horizontals:
                    raise InputError(" ".join(record.flags.values()) or "It has no horizontal.")
            except InputError as error:
                left_out.append((site.name, str(error)))
                continue
            for said in (one for one in caught if issubclass(one.category, MicrozoneWarning)):
                warn(f"{site.name}: {said.message}")
            for part in record.horizontals:
                name = f"{'SYNTHETIC ' * site.synthetic}{site.name} {part.channel}"
                series_g = part.motion.acceleration / G_MS2
                records.append(RecordShaking(name, series_g, part.motion.dt, site.synthetic))
    return records, left_out
