"""Sensors that do not follow the wave that the others see."""

import numpy as np

from microzone.arrays.fk import Beamformer
from microzone.arrays.layout import Floats, Limits
from microzone.arrays.sessions import Band

FEWEST_TO_CHECK = 5  # with fewer, one bad sensor makes all the others look as bad
_COHERENT = 0.35
_WORST_PHASE_RAD = 0.45


def worst_sensor(bands: list[Band], xy_m: Floats, limits: Limits) -> tuple[int, str] | None:
    """The index of the sensor most plainly at fault, and what is wrong. None if all agree."""
    if len(xy_m) < FEWEST_TO_CHECK or not bands:
        return None
    agreement = np.array([_agreement(bands, xy_m, limits, i) for i in range(len(xy_m))])
    usable = np.median(np.abs(agreement), axis=0) > _COHERENT
    if usable.sum() < 3:
        return None
    agreement = agreement[:, usable]
    frequency_hz = np.array([band.centre_hz for band in bands])[usable]
    as_is = agreement.real.mean(axis=1)
    delays_s = np.linspace(-3, 3, 3001) / np.median(frequency_hz)
    shifted = (agreement @ np.exp(2j * np.pi * np.outer(frequency_hz, delays_s))).real
    shifted /= len(frequency_hz)
    typical = np.median(as_is)
    faults = []
    for i, best in enumerate(shifted.max(axis=1)):
        delay_s = delays_s[shifted[i].argmax()]
        if as_is[i] < -0.5 * typical and -as_is[i] > best:
            faults.append((best - as_is[i], i, "its polarity is reversed"))
        elif best > 0.6 * typical and as_is[i] < best * np.cos(_WORST_PHASE_RAD):
            side = "ahead" if delay_s > 0 else "behind"
            reason = f"its clock seems to be {abs(delay_s) * 1000:.0f} ms {side}"
            faults.append((best - as_is[i], i, reason))
        elif as_is[i] < 0.3 * typical:
            reason = "it does not follow the others (a dead channel, a wrong clock or position)"
            faults.append((typical - as_is[i], i, reason))
    return max(faults)[1:] if faults else None


def _agreement(bands: list[Band], xy_m: Floats, limits: Limits, sensor: int) -> list[complex]:
    """In each band, the mean coherency of one sensor with the beam of the rest."""
    rest = np.delete(np.arange(len(xy_m)), sensor)
    beamformer = Beamformer(xy_m[rest], limits)
    means = []
    for band in bands:
        k, semblance = beamformer.pick(band.coherency[:, rest][:, :, rest])
        steering = np.exp(1j * k @ (xy_m[sensor] - xy_m[rest]).T)
        with_beam = (band.coherency[:, sensor, rest] * steering).mean(axis=1)
        means.append(complex(np.mean(with_beam / np.sqrt(semblance.clip(1e-6)))))
    return means
