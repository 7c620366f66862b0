"""Synthetic plane waves of a known dispersion, crossing an array."""

import numpy as np
from obspy import Stream, Trace, UTCDateTime

START = UTCDateTime(2024, 5, 1)
RATE_HZ = 50.0


def true_velocity(frequency_hz):
    return 200 + 400 / (1 + (np.asarray(frequency_hz) / 3.5) ** 2)


def ring(radius_m, count=7, prefix="S"):
    angles = 2 * np.pi * np.arange(count) / count
    places = [(0.0, 0.0), *zip(radius_m * np.sin(angles), radius_m * np.cos(angles), strict=True)]
    return {f"{prefix}{i}": (float(x), float(y)) for i, (x, y) in enumerate(places)}


def plane_waves(positions, *, seconds=400, start=START, late_s=None, from_deg=None, seed=0):
    """Overlapping bursts from all sides. A sensor in `late_s` starts late, and says so."""
    rng = np.random.default_rng(seed)
    size = int(seconds * RATE_HZ)
    frequency_hz = np.fft.rfftfreq(size, 1 / RATE_HZ)
    k = 2 * np.pi * frequency_hz / true_velocity(frequency_hz)
    xy = np.array(list(positions.values()))
    spectra = np.zeros((len(xy), len(k)), complex)
    for centre in np.linspace(0, size, 40):
        burst = rng.normal(size=size) * np.exp(-(((np.arange(size) - centre) * 40 / size) ** 2))
        angle = np.radians(rng.uniform(0, 360) if from_deg is None else from_deg)
        spectra += np.fft.rfft(burst) * np.exp(
            1j * np.outer(xy @ [np.sin(angle), np.cos(angle)], k)
        )
    stream = Stream()
    for name, spectrum in zip(positions, spectra, strict=True):
        late = (late_s or {}).get(name, 0)
        data = np.fft.irfft(spectrum * np.exp(2j * np.pi * frequency_hz * late), size)
        data = (data + 0.3 * rng.normal(size=size)) * rng.uniform(0.5, 50)
        header = {"network": "SY", "station": name, "channel": "HHZ", "sampling_rate": RATE_HZ}
        stream += Trace(data.astype(np.float32), header | {"starttime": start + late})
    return stream


def worst_error(curve):
    return np.abs(curve["velocity"] / true_velocity(curve["frequency"]) - 1).max()
