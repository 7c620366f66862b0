import numpy as np
import pytest
from scipy import signal

import microzone
from microzone.errors import InputError
from microzone.motion.response import response_spectrum, rotated_spectra

G = 9.80665


@pytest.mark.parametrize("damping", [0, 0.02, 0.05, 0.3, 0.9])
def test_matches_scipys_simulation(damping):
    samples = np.pad(np.random.default_rng(1).normal(size=300), (1, 900))
    time = np.arange(samples.size) * 0.01
    periods = [0.2, 1, 5]
    expected = []
    for omega in 2 * np.pi / np.array(periods):
        system = [omega**2], [1, 2 * damping * omega, omega**2]
        expected.append(np.abs(signal.lsim(system, samples, time)[1]).max())
    found = response_spectrum(samples, 0.01, periods, damping)
    assert found == pytest.approx(expected, rel=0.015 if damping == 0 else 1e-6)


@pytest.mark.parametrize("samples_a_cycle", [2.6, 3.3, 4.3, 7.7, 12.1, 16.3])
def test_resonance_on_a_coarse_record(samples_a_cycle):
    wave = np.sin(2 * np.pi * np.arange(3000) / samples_a_cycle) * signal.windows.tukey(3000)
    assert response_spectrum(wave, 0.02, [0.02 * samples_a_cycle]) == pytest.approx(10, rel=0.015)


def test_the_swing_after_an_impulse_counts():
    periods = np.array([1, 10, 100])
    expected = 2 * np.pi / periods * 0.001
    assert response_spectrum([0, 1, 0], 0.001, periods, 0) == pytest.approx(expected, rel=1e-4)
    _, largest = rotated_spectra([0, 1, 0], [0, 0], 0.001, periods, 0)
    assert largest == pytest.approx(expected, rel=1e-4)


def test_period_zero_is_the_peak_and_order_is_kept():
    samples = np.random.default_rng(2).normal(size=500)
    periods = [1, 0, 0.03, 0.1]
    found = microzone.response_spectrum(samples, 0.01, periods)
    assert found[1] == np.abs(samples).max()
    assert found == pytest.approx([response_spectrum(samples, 0.01, [one])[0] for one in periods])


def test_rotd_equals_turning_the_record():
    x, y = np.random.default_rng(3).normal(size=(2, 800))
    periods = [0, 0.03, 0.3, 3]
    turned = [
        response_spectrum(x * np.cos(angle) + y * np.sin(angle), 0.01, periods)
        for angle in np.radians(np.arange(180))
    ]
    median, largest = rotated_spectra(x, y, 0.01, periods)
    assert median == pytest.approx(np.median(turned, axis=0))
    assert largest == pytest.approx(np.max(turned, axis=0))


@pytest.mark.parametrize(
    "arguments",
    [
        ([1, np.nan], 0.01, [1]),
        (np.ma.array([1, 2], mask=[0, 1]), 0.01, [1]),
        ([], 0.01, [1]),
        ([[1, 2]], 0.01, [1]),
        ([1, 2], 0, [1]),
        ([1, 2], 0.01, [-1]),
        ([1, 2], 0.01, ["long"]),
        ([1, 2], 0.01, [1], 5),
    ],
)
def test_bad_input(arguments):
    with pytest.raises(InputError):
        response_spectrum(*arguments)


def test_peer(shared):
    folder = shared / "data/spectra/peer_nga_west2"
    table = np.genfromtxt(folder / "RSN8883_published_5pct.csv", delimiter=",", names=True)
    periods = table["period_s"]
    rows = [microzone.read_stream(path)[0].data / G for path in sorted(folder.glob("*.AT2"))]
    for row, column in zip(rows, ("psa_090_g", "psa_360_g"), strict=True):
        error = np.abs(response_spectrum(row, 0.005, periods) / table[column] - 1)
        assert error.max() < 0.03
        assert error[periods >= 0.3].max() < 0.005
    median, _ = rotated_spectra(*rows, 0.005, periods)
    assert median == pytest.approx(table["rotd50_g"], rel=0.03)


@pytest.mark.parametrize("component", ["H1", "H2", "V"])
def test_laquila(shared, component):
    folder = shared / "data/spectra/laquila_BBN"
    trace = microzone.read_stream(folder / f"16840_{component}.cor.acc")[0]
    table = np.loadtxt(folder / f"16840_{component}.rs", skiprows=1)
    table = table[table[:, 0] > 10 * trace.stats.delta]
    found = response_spectrum(trace.data, trace.stats.delta, table[:, 0])
    assert found == pytest.approx(table[:, 2], rel=0.03)


def test_eqsig(shared):
    folder = shared / "data/spectra/eqsig"
    samples = np.loadtxt(folder / "test_motion_dt0p01.txt", skiprows=2)
    published = folder / "test_motion_true_spectra_acc.csv"
    table = np.loadtxt(published, delimiter=",", skiprows=1, encoding="utf-8")
    periods, expected = table[table[:, 0] > 0.1].T
    assert response_spectrum(samples, 0.01, periods) / 9.81 == pytest.approx(expected, rel=0.03)
