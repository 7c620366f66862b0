"""Flat is a finding about the ground: a curve that could not have shown a peak is not flat."""

from dataclasses import replace

import numpy as np
import pytest

from microzone.errors import InputError
from microzone.hvsr.earthquake import EarthquakeSettings, earthquake_hvsr
from microzone.hvsr.files import read_curve, write_hv
from microzone.hvsr.noise import noise_hvsr
from microzone.hvsr.peaks import from_curve
from tests.hvsr.test_noise import noise, says
from tests.hvsr.test_screening import HZ, bare, hump
from tests.quakes import quake


@pytest.mark.parametrize(
    ("known", "reason"),
    [
        (HZ > 0, None),
        ((HZ > 0.5) & (HZ < 9), None),
        (HZ > 2, "narrow band"),
        (HZ < 4, "narrow band"),
        ((HZ < 1) | (HZ > 3), "narrow band"),
    ],
)
def test_only_a_wide_curve_is_flat(known, reason):
    assert from_curve(bare(np.where(known, 1.2, np.nan))).unresolved == reason


def test_a_narrow_search_finds_a_peak_but_no_flatness():
    curve = bare(1 + 4 * hump(HZ, 1, 0.2))
    assert from_curve(curve, search_hz=(3, 20)).unresolved == "narrow band"
    assert from_curve(curve, search_hz=(0.8, 1.2)).unresolved is None


def test_a_maximum_at_the_edge_is_not_flat():
    assert from_curve(bare(1 + 4 * hump(HZ, 0.18, 0.3))).unresolved == "maximum cut off"


@pytest.mark.parametrize("dead", [[0], [1], [2], [0, 1]])
@pytest.mark.parametrize("peak_hz", [None, 3])
def test_a_dead_channel_gives_neither_a_peak_nor_flatness(dead, peak_hz):
    piece = noise(10, peak_hz)
    hiss = np.random.default_rng(1).normal(size=piece.samples[dead].shape)
    piece.samples[dead] = hiss * piece.samples[2].std() / 30
    result = noise_hvsr([piece])
    assert (result.unresolved, result.peaks) == ("dead channel", ())


def test_a_weak_horizontal_keeps_its_peak_but_is_never_flat(tmp_path):
    peaked, plain = noise(10, 3), noise(10, None)
    assert noise_hvsr([plain]).unresolved is None
    for piece in (peaked, plain):
        piece.samples[1] /= 4
    assert noise_hvsr([peaked]).fpeak.frequency_hz == pytest.approx(3, rel=0.05)
    write_hv(tmp_path / "a.hv", noise_hvsr([plain]))
    assert read_curve(tmp_path / "a.hv").result.unresolved == "weak channel"


def test_an_earthquake_with_a_dead_channel_is_left_out():
    records = [quake(seed, peak_hz=4) for seed in range(3)]
    records[0] = replace(records[0], samples=records[0].samples * np.c_[[1, 0.02, 1]])
    with pytest.raises(InputError, match=r"quake0.V1: a channel is dead.* 50 times"):
        earthquake_hvsr(records)


def test_a_resonance_under_an_earthquakes_band_gets_advice_about_earthquakes():
    records = [quake(seed, peak_hz=1.8, band_hz=(1.9, 25)) for seed in range(3)]
    result = earthquake_hvsr(records, EarthquakeSettings())
    assert result.unresolved == "narrow band"
    assert says(result, "larger earthquakes") and not says(result, "may be wind")


def test_earthquakes_on_a_weak_horizontal_are_never_flat():
    records = [quake(seed, peak_hz=None) for seed in range(3)]
    weak = [replace(one, samples=one.samples * np.c_[[1, 0.2, 1]]) for one in records]
    assert earthquake_hvsr(weak).unresolved == "weak channel"
