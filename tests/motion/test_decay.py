from dataclasses import replace

import numpy as np
import pytest
from obspy.signal.rotate import rotate_ne_rt
from scipy.signal import freqs

from microzone.motion.decay import DecaySettings, band_amplitudes, radial_and_transverse
from microzone.records.picking import Arrivals
from tests.quakes import quake

ARRIVALS = Arrivals(10, 16, 26)


def measure(record):
    return band_amplitudes(record, ARRIVALS, 30, DecaySettings())


def test_rotation_matches_obspy():
    samples = np.random.default_rng(0).normal(size=(2, 9))
    assert np.allclose(radial_and_transverse(samples, 70), rotate_ne_rt(*samples, 70))


def test_spreading_is_continuous_at_the_crossover():
    losses = np.exp([DecaySettings().ln_spreading(km) for km in (50, 100, 400)])
    assert losses == pytest.approx([1 / 50, 1 / 100, 1 / 200])


def test_the_oscillator_is_removed():
    slow = quake(instrument_period_s=0.05, instrument_damping=0.6)
    w = 2 * np.pi * 20
    gain = freqs([w**2], [1, 1.2 * w, w**2], 2 * np.pi * np.fft.rfftfreq(7000, 0.01))[1]
    slow = replace(slow, samples=np.fft.irfft(np.fft.rfft(slow.samples) * gain))
    for ours, true in zip(measure(slow), measure(quake()), strict=True):
        assert ours.ln_amplitude == pytest.approx(true.ln_amplitude, abs=0.01)


def test_noisy_and_filtered_bands_are_dropped():
    assert {own.dropped for own in measure(quake(noise=1))} == {"too near the noise"}
    dropped = [bool(own.dropped) for own in measure(quake(band_hz=(0.1, 25)))]
    assert dropped == [False] * 4 + [True]
