from dataclasses import replace

import numpy as np
import pytest
from scipy.signal.windows import tukey

from microzone.errors import InputError
from microzone.records.picking import Arrivals, end_of_s, noise_window, pick_arrivals
from microzone.records.picks import Pick
from tests.quakes import quake


@pytest.mark.parametrize("seed", range(20))
def test_known_onsets(seed):
    rng = np.random.default_rng(seed)
    p_s, lag_s = rng.uniform(3, 25), rng.uniform(1.5, 15)
    record = quake(seed, p_s=p_s, s_s=p_s + lag_s, noise=10 ** rng.uniform(-3.5, -1.5))
    found = pick_arrivals(replace(record, samples=record.samples + 50))
    assert found.p_s == pytest.approx(p_s, abs=0.15)
    assert found.s_s == pytest.approx(p_s + lag_s, abs=0.25)
    assert found.s_s < found.s_end_s < found.s_s + 10
    assert not found.picked


@pytest.mark.parametrize("seed", range(10))
def test_triggered_record_takes_its_noise_from_the_end(seed):
    record = quake(seed, p_s=-0.5, s_s=2 + seed / 2)
    found = pick_arrivals(record)
    assert found.p_s == 0
    assert found.s_s == pytest.approx(2 + seed / 2, abs=0.25)
    assert noise_window(record, found).stop == record.samples.shape[1]


@pytest.mark.parametrize("seed", range(5))
def test_taper_and_padding_are_not_p(seed):
    record = quake(seed, p_s=20, s_s=26)
    samples = np.pad(record.samples * tukey(7000, 0.1), ((0, 0), (500, 0)))
    assert pick_arrivals(replace(record, samples=samples)).p_s == pytest.approx(25, abs=0.15)


def test_end_of_s_has_a_closed_form():
    # For power exp(-(t - 10) / 5) from 10 s, the running mean is largest where
    # exp(u) = 3 + u with u = (t - 10) / 5, so u = 1.5052.
    time = np.arange(6000) / 100
    motion = (time >= 10) * np.exp(-(time - 10) / 10) * np.sin(2 * np.pi * 5 * time)
    assert end_of_s(motion, 100, 10) == pytest.approx(17.526, abs=0.15)


def test_given_times_override():
    assert pick_arrivals(quake(), Pick(9, 15, 30)) == Arrivals(9, 15, 30, True)
    partly = pick_arrivals(quake(), Pick(s_s=15.5))
    assert (partly.p_s, partly.s_s) == (pytest.approx(10, abs=0.15), 15.5)


def test_noise_windows():
    assert noise_window(quake(), Arrivals(10, 12, 15)) == slice(450, 950)
    assert noise_window(quake(), Arrivals(0, 12, 68)) is None


def test_unusable_records():
    with pytest.raises(InputError, match="dead channel"):
        pick_arrivals(replace(quake(), samples=quake().samples * [[1], [0], [1]]))
    with pytest.raises(InputError, match="at least 3 s"):
        pick_arrivals(quake(length_s=1))
