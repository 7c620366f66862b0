from dataclasses import replace

import numpy as np
import pytest
from obspy import UTCDateTime

from microzone.errors import InputError
from microzone.hvsr.curve import Curve
from microzone.hvsr.ellipticity import (
    WaveletSettings,
    find_flank,
    mean_curve,
    wavelet_ellipticity,
)
from microzone.hvsr.noise import NoiseSettings, noise_hvsr
from microzone.records.components import ThreeComponents

RATE_HZ = 40.0
SETTINGS = WaveletSettings(band_hz=(0.5, 10), frequencies=60)


def truth(hz):
    """A peak at 1.5 Hz and a trough at 3 Hz."""
    bump = lambda centre: np.exp(-((np.log(np.maximum(hz, 1e-9) / centre) / 0.25) ** 2))  # noqa: E731
    return 0.8 * np.exp(1.8 * bump(1.5) - 1.0 * bump(3))


def waves(love, seed=0, seconds=1800, steady=False):
    """Rayleigh and Love waves from 12 directions, `love` times as strong on the horizontal.

    Each swells and fades by itself over some 20 s, as traffic does, unless `steady`.
    """
    random, count = np.random.default_rng(seed), int(seconds * RATE_HZ)
    ratio = truth(np.fft.rfftfreq(count, 1 / RATE_HZ))
    spectra = np.zeros((3, ratio.size), complex)
    knots = np.arange(0, count + 1, 20 * RATE_HZ)
    for azimuth in random.uniform(0, 2 * np.pi, 12):
        levels = random.normal(0, 0 if steady else 1.5, (2, knots.size))
        swell = np.exp([np.interp(np.arange(count), knots, level) for level in levels])
        up, across = np.fft.rfft(swell * random.standard_normal((2, count)))
        along, across = 1j * ratio * up, love * ratio * across
        cos, sin = np.cos(azimuth), np.sin(azimuth)
        spectra += [along * cos - across * sin, along * sin + across * cos, up]
    return ThreeComponents("SYN", UTCDateTime(2024, 1, 1), RATE_HZ, np.fft.irfft(spectra))


def error(curve, scale=1.0):
    return np.sqrt(np.mean(np.log(scale * curve.ratio / truth(curve.frequency_hz)) ** 2))


def test_one_rayleigh_wave_gives_its_ellipticity():
    up = np.random.default_rng(1).standard_normal(36000)
    along = np.fft.irfft(2.5j * np.fft.rfft(up))
    piece = ThreeComponents("S", UTCDateTime(0), RATE_HZ, np.array([0.6 * along, 0.8 * along, up]))
    assert wavelet_ellipticity([piece], SETTINGS).ratio == pytest.approx(2.5, rel=0.02)


@pytest.mark.parametrize("love", [0.7, 1.0, 2.0])
def test_with_love_waves_it_is_closer_to_the_truth_than_plain_hv(love):
    data = [waves(love)]
    plain = noise_hvsr(data, NoiseSettings(band_hz=(0.5, 10), horizontal="quadratic")).curve
    curve = wavelet_ellipticity(data, SETTINGS)
    assert error(curve) < error(plain, 2**0.5)  # both horizontals, as ellipticity is defined
    if love >= 1:  # with weaker Love waves, the usual mean's missing √2 happens to cancel them
        assert error(curve) < error(plain)
    assert find_flank(curve) == pytest.approx((1.5, 3), rel=0.12)


def test_steady_waves_from_all_sides_read_low_but_keep_their_flank():
    """The method's known limit: no one wave then dominates a maximum of the vertical."""
    curve = wavelet_ellipticity([waves(0.7, steady=True)], SETTINGS)
    assert 0.5 < np.median(curve.ratio / truth(curve.frequency_hz)) < 0.8
    assert find_flank(curve) == pytest.approx((1.5, 3), rel=0.12)


def test_pieces_give_what_the_whole_gives():
    whole = waves(1, seconds=900)
    pieces = (
        replace(whole, start=whole.start + at / RATE_HZ, samples=whole.samples[:, at : at + 7000])
        for at in range(0, 36000, 7000)
    )
    expected = wavelet_ellipticity([whole], SETTINGS).ratio
    assert wavelet_ellipticity(pieces, SETTINGS).ratio == pytest.approx(expected)


def test_a_short_recording_is_refused():
    with pytest.raises(InputError, match="--window"):
        wavelet_ellipticity([waves(1, seconds=100)])


def test_the_mean_holds_the_scatter_within_and_between():
    mean = mean_curve([Curve(np.ones(1), np.exp([x]), np.array([0.4])) for x in (-0.3, 0.3)])
    assert (mean.ratio[0], mean.ln_sigma[0]) == pytest.approx((1, 0.5))


@pytest.mark.parametrize("seed", range(5))
def test_a_fall_from_a_plateau_is_a_flank_and_one_from_wind_is_not(seed):
    hz = np.geomspace(0.2, 20, 128)
    ripple = np.random.default_rng(seed).normal(0, 0.05, hz.size)

    def flank(corners_hz, ratios):
        level = np.interp(np.log(hz), np.log(corners_hz), np.log(ratios)) + ripple
        return find_flank(Curve(hz, np.exp(level), np.full(hz.size, 0.3)))

    assert flank([0.2, 0.3, 1.6, 2.7], [6, 2.1, 2.1, 0.75]) == pytest.approx((1.6, 2.7), rel=0.12)
    assert flank([0.2, 2], [8, 0.75]) is None
