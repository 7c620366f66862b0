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


# Kinds of made-up earthquakes: S minus P and the decay of S in seconds, the source's corner in Hz,
# the rock's H/V, and the ln sigma of the bumps that each earthquake's own path puts on it.
KINDS = {
    "plain": (6, 4, None, 2.5, 0),
    "near": (2.5, 2.5, 3.0, 1.5, 0),
    "regional": (15, 9, 0.7, 1.3, 0),
    "bumpy": (6, 5, 1.5, 1.4, 0.3),
}


def layer(frequency_hz, peak_hz):
    """The amplification of a layer with 5% damping and a quarter of the rock's impedance."""
    phase = np.pi / 2 * frequency_hz / peak_hz / (1 + 0.05j)
    return 1 / (np.cos(phase) + 0.25j * np.sin(phase))


def random_quake(seed, kind, peak_hz=None):
    """Three independent random components, on rock or under a layer that rings at `peak_hz`."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    lag_s, decay_s, corner_hz, level, bumps = KINDS[kind]
    lag_s, decay_s = np.array([lag_s, decay_s]) * rng.uniform(0.7, 1.4, 2)
    time = np.arange(round((20 + lag_s + 5 * decay_s) * RATE_HZ) // 500 * 500) / RATE_HZ
    hz = np.maximum(np.fft.rfftfreq(time.size, 1 / RATE_HZ), 1e-3)
    source = hz**2 / (hz**2 + corner_hz**2) * np.exp(-np.pi * 0.03 * hz) if corner_hz else 1

    def burst(onset_s, lasting_s):
        noise = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, time.size))) * source)
        return noise * (time >= onset_s) * np.exp(-np.abs(time - onset_s) / lasting_s)

    samples = burst(15, 2 * decay_s) * [[0.12], [0.12], [0.3]]
    samples += burst(15 + lag_s, decay_s) * [[1], [1], [1 / level]]
    knots = np.arange(-4, 6.5, 0.5)  # two to an octave
    gain = np.exp(np.interp(np.log2(hz), knots, rng.normal(0, bumps, knots.size)))
    samples[:2] = np.fft.irfft(
        np.fft.rfft(samples[:2]) * gain * (layer(hz, peak_hz) if peak_hz else 1)
    )
    samples += 0.003 * rng.normal(size=samples.shape)
    header = Header(file=f"quake{seed}.V1", quantity="acceleration", synthetic=True)
    return ThreeComponents("SYN", START + 86400 * seed, RATE_HZ, samples, (header,) * 3)
