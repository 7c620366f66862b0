"""Synthetic noise whose H/V peaks at a known frequency."""

import numpy as np
from obspy import Stream, Trace, UTCDateTime


def resonant_noise(f0_hz, station="S1", seconds=600, rate_hz=50.0, seed=0, start="2024-01-01"):
    """The horizontals are amplified fivefold at `f0_hz`; with None the curve is flat."""
    count = int(seconds * rate_hz)
    spectra = np.fft.rfft(np.random.default_rng(seed).standard_normal((3, count)))
    if f0_hz:
        frequency = np.maximum(np.fft.rfftfreq(count, 1 / rate_hz), 1e-9)
        spectra[:2] *= 1 + 4 * np.exp(-((np.log(frequency / f0_hz) / 0.15) ** 2))
    stats = {
        "network": "SY",
        "station": station,
        "sampling_rate": rate_hz,
        "starttime": UTCDateTime(start),
    }
    return Stream(
        [
            Trace((1000 * samples).astype(np.int32), stats | {"channel": f"HH{letter}"})
            for samples, letter in zip(np.fft.irfft(spectra, count), "NEZ", strict=True)
        ]
    )
