"""Synthetic noise through a known resonance, so that the true H/V is a closed form."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from obspy import Stream, Trace, UTCDateTime

from microzone.errors import InputError
from microzone.hvsr.noise import NoiseSettings, noise_hvsr
from microzone.records.components import ThreeComponents

START = UTCDateTime(2024, 3, 1)
KEEP_ALL = NoiseSettings(reject=False)


def gain(frequency_hz, peak_hz):
    return 1 + 4 * np.exp(-0.5 * (np.log(np.maximum(frequency_hz, 1e-9) / peak_hz) / 0.2) ** 2)


def noise(minutes=30, peak_hz=2.0, rate_hz=50.0, seed=0, start=START):
    count = round(minutes * 60 * rate_hz)
    spectra = np.fft.rfft(np.random.default_rng(seed).normal(size=(3, count)))
    if peak_hz:
        spectra[:2] *= gain(np.fft.rfftfreq(count, 1 / rate_hz), peak_hz)
    return ThreeComponents("SYN", start, rate_hz, np.fft.irfft(spectra, count))


def says(result, words):
    return any(words in warning for warning in result.warnings)


# For Rayleigh amplitudes, E√(ab) / Ea = Γ(5/4)² / Γ(3/2), and E√((a² + b²)/2) / Ea = 3 / √8.
@pytest.mark.parametrize(("horizontal", "level"), [("geometric", 0.927), ("quadratic", 1.061)])
def test_the_curve_is_the_known_gain(horizontal, level):
    result = noise_hvsr([noise(60)], NoiseSettings(horizontal=horizontal))
    truth = level * gain(result.curve.frequency_hz, 2)
    assert np.median(result.curve.ratio / truth) == pytest.approx(1, abs=0.02)
    assert result.fpeak.frequency_hz == pytest.approx(2, rel=0.04)
    assert result.sesame.reliable
    assert result.sesame.clear
    assert result.warnings == ()


@pytest.mark.parametrize("seed", range(5))
def test_white_noise_has_no_peak(seed):
    result = noise_hvsr([noise(15, None, seed=seed)])
    assert result.peaks == ()
    assert not result.sesame.clear


def test_statistics_are_those_of_the_kept_windows():
    result = noise_hvsr([noise()])
    kept = np.log(result.members[result.members_kept])
    assert len(kept) == result.curve.count
    assert result.curve.ratio == pytest.approx(np.exp(kept.mean(axis=0)))
    assert result.curve.ln_sigma == pytest.approx(kept.std(axis=0, ddof=1))


@pytest.mark.parametrize("unit", [1e-15, 1e12])
def test_a_stream_in_any_unit_with_any_drift_gives_the_same(unit):
    piece = noise(10)
    drift = np.linspace(500, 900, piece.samples.shape[1])
    stream = Stream(
        [
            Trace(unit * (row + drift), {"channel": f"HH{code}", "sampling_rate": 50})
            for row, code in zip(piece.samples, "NEZ", strict=True)
        ]
    )
    assert noise_hvsr(stream).curve.ratio == pytest.approx(noise_hvsr([piece]).curve.ratio, 1e-4)


@pytest.mark.parametrize(("overlap", "windows"), [(0, 20), (0.5, 39)])
def test_abutting_pieces_equal_the_whole(overlap, windows):
    whole, settings = noise(20), NoiseSettings(overlap=overlap)
    pieces = (
        replace(whole, start=START + first / 50, samples=whole.samples[:, first : first + 2345])
        for first in range(0, 60_000, 2345)
    )
    result = noise_hvsr(pieces, settings)
    assert result.offered == windows
    assert result.curve.ratio == pytest.approx(noise_hvsr([whole], settings).curve.ratio, 1e-4)


def test_no_window_spans_a_gap():
    assert noise_hvsr([noise(1.5), noise(1.5, start=START + 91)]).offered == 2


def test_each_rate_gives_what_it_resolves():
    slow, fast = noise(10, rate_hz=20), noise(10, start=START + 600)
    assert 8.5 < noise_hvsr([slow]).curve.frequency_hz[-1] < 10
    mixed = noise_hvsr([slow, fast], KEEP_ALL).curve
    assert mixed.count == 20
    assert mixed.ratio[-1] == pytest.approx(noise_hvsr([fast], KEEP_ALL).curve.ratio[-1])


def test_hours_are_local_and_wrap_midnight():
    tehran_23h = START + 19.5 * 3600
    settings = NoiseSettings(hours=(23.75, 0.25), utc_offset_h=3.5)
    assert noise_hvsr([noise(90, start=tehran_23h)], settings).offered == 30


def test_a_transient_is_rejected():
    piece = noise()
    piece.samples[:, 10_000:10_100] *= 30
    assert not noise_hvsr([piece]).members_kept[3]
    assert noise_hvsr([piece], KEEP_ALL).curve.count == 30


def test_windows_that_peak_elsewhere_are_rejected():
    piece = noise()
    piece.samples[:, :9000] = noise(3, peak_hz=9).samples
    result = noise_hvsr([piece])
    assert not result.members_kept[:3].any()
    assert result.fpeak.frequency_ln_sigma < 0.1


def test_a_short_busy_recording_keeps_its_windows_and_says_so():
    piece = noise(3)
    for first in range(2000, 9000, 3000):
        piece.samples[:, first : first + 50] *= 8
    result = noise_hvsr([piece])
    assert result.curve.count == 3
    assert says(result, "Only 0 of 3 windows pass")


def test_dead_and_clipped_windows_are_left_out():
    piece = noise(10)
    piece.samples[2, 100:400] = 0
    piece.samples[1, 3500] = np.nan
    piece.samples[0, 6000:9000] = piece.samples[0, 6000:9000].clip(-2, 2)
    for settings in (KEEP_ALL, replace(KEEP_ALL, filter_hz=(0.1, 15))):
        result = noise_hvsr([piece], settings)
        assert (result.offered, result.curve.count) == (10, 7)
        assert says(result, "2 of 10 windows, in which a channel is dead")
        assert says(result, "1 of 10 windows, in which a channel is clipped")


def test_brief_clipping_stays_only_when_rejection_is_off():
    piece = noise(10)
    piece.samples[2, 100:120] = 4.5
    assert says(noise_hvsr([piece]), "Left out 1 of 10 windows")
    assert says(noise_hvsr([piece], KEEP_ALL), "Kept 1 of 10 windows")


def test_a_few_counts_of_signal_are_not_clipping():
    piece = noise()
    assert noise_hvsr([replace(piece, samples=piece.samples.round())], KEEP_ALL).curve.count == 30


def test_the_filter_removes_a_swell_that_leaks_into_the_band():
    piece = noise(10)
    clean = noise_hvsr([piece], KEEP_ALL).fpeak
    piece.samples[2] += 1e4 * np.sin(0.3 * np.arange(30_000) / 50)
    filtered = noise_hvsr([piece], replace(KEEP_ALL, filter_hz=(0.3, 40))).fpeak
    assert filtered.amplitude == pytest.approx(clean.amplitude, rel=0.05)


def test_azimuth_of_polarised_motion():
    along, across, vertical = noise().samples[0], *noise(peak_hz=None, seed=1).samples[1:]
    cosine, sine = np.cos(np.radians(60)), np.sin(np.radians(60))
    samples = np.stack([cosine * along - sine * across, sine * along + cosine * across, vertical])
    result = noise_hvsr([replace(noise(), samples=samples)])
    assert result.azimuths_deg[result.by_azimuth.max(axis=1).argmax()] == 60
    assert result.by_azimuth.max() == pytest.approx(5, rel=0.1)


def test_a_machine_is_flagged():
    piece = noise(peak_hz=None)
    piece.samples[:] += np.outer([3, 3, 0.3], np.sin(2 * np.pi * 4.16 * np.arange(90_000) / 50))
    assert says(noise_hvsr([piece]), "narrow line at 4.17 Hz")


def test_a_weak_horizontal_is_flagged():
    piece = noise(10)
    piece.samples[1] /= 7
    assert says(noise_hvsr([piece]), "7 times weaker")


def test_memory_does_not_grow_with_the_hours():
    hour, peaks = noise(60, rate_hz=20), []
    for hours in (4, 40):
        tracemalloc.start()
        result = noise_hvsr(replace(hour, start=START + 3600 * n) for n in range(hours))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert result.offered == 2400
    assert len(result.members) <= 200
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize(
    ("pieces", "settings", "words"),
    [
        ([], {}, "no samples"),
        ([noise(0.5)], {}, "SYN: the longest stretch without a gap lasts 30 s"),
        ([noise(2)], {"hours": (3, 4)}, "within the hours 3 to 4"),
        ([noise(2)], {"band_hz": (30, 40)}, "too few frequencies"),
        ([noise(2)], {"filter_hz": (30, 40), "band_hz": (1, 40)}, "Lower the filter"),
        ([noise(2)], {"window_s": 0.1}, "longer window"),
        ([replace(noise(2), samples=np.zeros((3, 6000)))], {}, "2 have a dead channel"),
    ],
)
def test_too_little_data(pieces, settings, words):
    with pytest.raises(InputError, match=words):
        noise_hvsr(pieces, NoiseSettings(**settings))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("window_s", 0),
        ("window_s", "60"),
        ("smoothing", np.nan),
        ("overlap", 50),
        ("horizontal", "mean"),
        ("band_hz", (20, 0.2)),
        ("band_hz", None),
        ("search_hz", (30, 40)),
        ("frequencies", 100.5),
        ("lta_s", 0.5),
        ("sta_lta_limits", (2, 3)),
        ("hours", (5, 5)),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(InputError, match=f"setting {name} is"):
        NoiseSettings(**{name: value})
