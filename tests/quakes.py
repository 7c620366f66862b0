"""Synthetic earthquake records with known onsets and a known site response."""

import numpy as np
from obspy import UTCDateTime

from microzone.records.components import ThreeComponents
from microzone.records.header import Header

START = UTCDateTime(2020, 1, 1)
RATE_HZ = 100.0


def resonance(frequency_hz, peak_hz):
    return 1 + 4 * np.exp(-(np.log(np.maximum(frequency_hz, 1e-6) / peak_hz) ** 2) / 0.125)


def quake(seed=0, *, p_s=10.0, s_s=16.0, length_s=70.0, noise=0.01, peak_hz=None, **header):
    """Decaying bursts of white noise. With `peak_hz` the components share them: H/V is known."""
    rng = np.random.default_rng(seed)
    time = np.arange(round(length_s * RATE_HZ)) / RATE_HZ

    def burst(onset_s, decay_s):
        envelope = (time >= onset_s) * np.exp(-np.abs(time - onset_s) / decay_s)
        return envelope * rng.normal(size=(1 if peak_hz else 3, time.size))

    p, s = burst(p_s, 8), burst(s_s, 4)
    if peak_hz:
        samples = np.repeat(0.25 * p + s, 3, axis=0)
        gain = resonance(np.fft.rfftfreq(time.size, 1 / RATE_HZ), peak_hz)
        samples[:2] = np.fft.irfft(np.fft.rfft(samples[:2]) * gain, time.size)
    else:
        samples = p * [[0.12], [0.12], [0.3]] + s * [[1], [1], [0.4]]
    samples += noise * rng.normal(size=samples.shape)
    header = {"file": f"quake{seed}.V1", "quantity": "acceleration", "synthetic": True} | header
    return ThreeComponents("SYN", START + 86400 * seed, RATE_HZ, samples, (Header(**header),) * 3)
