"""Peaks of three earthquakes, at made-up stations whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from microzone.hvsr.earthquake import EarthquakeSettings, earthquake_hvsr
from tests.hvsr.test_noise import says
from tests.quakes import KINDS, quake, random_quake, resonance


def station(number, kind, peak_hz=None):
    return earthquake_hvsr([random_quake(3 * number + n, kind, peak_hz) for n in range(3)])


@pytest.mark.parametrize("kind", KINDS)
def test_at_most_five_of_a_hundred_rock_stations_get_a_peak(kind):
    results = [station(number, kind) for number in range(100)]
    assert sum(bool(result.peaks) for result in results) <= 5
    assert sum(not result.peaks and not result.unresolved for result in results) >= 30


@pytest.mark.parametrize("kind", KINDS)
def test_a_soft_layer_is_mostly_found_and_never_flat(kind):
    found = 0
    for number, peak_hz in enumerate(np.geomspace(1, 10, 24)):
        result = station(number, kind, peak_hz)
        assert result.peaks or result.unresolved
        found += any(abs(np.log(one.frequency_hz / peak_hz)) < 0.25 for one in result.peaks)
    assert found >= 18


@pytest.mark.parametrize("peak_hz", [1, 1.5, 2.5, 4, 6.5, 10])
def test_a_clear_resonance_is_always_found(peak_hz):
    for first in range(0, 15, 3):
        result = earthquake_hvsr([quake(first + n, peak_hz=peak_hz) for n in range(3)])
        assert result.fpeak.frequency_hz == pytest.approx(peak_hz, rel=0.1)


def test_one_record_does_not_make_a_peak():
    plain = [quake(seed, peak_hz=1000) for seed in range(3)]
    samples = plain[0].samples.copy()
    gain = 1 + 80 * np.exp(-(np.log((np.fft.rfftfreq(7000, 0.01) + 1e-6) / 5) ** 2) / 0.05)
    samples[:2] = np.fft.irfft(np.fft.rfft(samples[:2]) * gain)
    result = earthquake_hvsr([replace(plain[0], samples=samples), *plain[1:]])
    assert result.unresolved == "unconfirmed maximum" and not result.peaks
    assert says(result, "only 1 of 3 records show it")


def test_an_overtone_does_not_stand_in_for_a_resonance_of_too_few_cycles():
    records = []
    for seed in range(3):
        record = quake(seed, peak_hz=1000)
        hz = np.fft.rfftfreq(7000, 0.01)
        gain = resonance(hz, 2) * resonance(hz, 6) ** 0.8
        record.samples[:2] = np.fft.irfft(np.fft.rfft(record.samples[:2]) * gain)
        records.append(record)
    believed = earthquake_hvsr(records)
    assert [one.frequency_hz for one in believed.peaks] == pytest.approx([2, 6], rel=0.1)
    result = earthquake_hvsr(records, EarthquakeSettings(min_cycles=100))
    assert result.unresolved and not result.peaks and says(result, "overtones")
