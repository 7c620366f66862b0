import numpy as np
import pytest

from microzone.motion.design import NormalisedSpectra, group_of, group_spectrum, smooth

PERIODS = np.geomspace(0.01, 10, 100)


def flat(level, longest_s=np.inf, periods=PERIODS):
    return NormalisedSpectra(periods, np.full(len(periods), float(level)), None, longest_s)


def test_groups():
    assert group_of(None, 7.5, 35).name == "class-unknown_M6.5-7.5_35-65km"
    assert group_of("I", 4.4, np.nan) == "magnitude outside 4.5-7.5 and no distance"


def test_a_record_counts_only_to_its_longest_usable_period():
    found = group_spectrum([flat(1, 5), flat(2, 2), flat(6, 1.01)], "horizontal")
    at = np.searchsorted(PERIODS, [0.5, 1.5, 3, 8])
    assert found.count[at].tolist() == [3, 2, 1, 0]
    np.testing.assert_allclose(found.mean[at], [3, 1.5, 1, np.nan])
    np.testing.assert_allclose(found.sigma[at], [7**0.5, 0.5**0.5, np.nan, np.nan])
    assert (np.isnan(found.smooth_mean) == (found.count < 1)).all()
    assert (np.isnan(found.smooth_mean_plus_sigma) == (found.count < 2)).all()


def test_one_record_has_no_sigma_and_a_missing_component_no_spectrum():
    assert np.isnan(group_spectrum([flat(2)], "horizontal").smooth_mean_plus_sigma).all()
    assert group_spectrum([flat(2)], "vertical") is None
    assert group_spectrum([flat(2, 0.001)], "horizontal") is None


def test_records_on_different_periods():
    found = group_spectrum([flat(1), flat(3, periods=np.array([10, 0, 0.01]))], "horizontal")
    np.testing.assert_allclose(found.smooth_mean_plus_sigma, 2 + 2**0.5)


@pytest.mark.parametrize("seed", range(5))
def test_smoothing_comes_nearer_the_truth(seed):
    truth = (1 + 2 * np.exp(-(np.log(PERIODS / 0.2) ** 2))) / (1 + PERIODS**2)
    noise = np.random.default_rng(seed).normal(0, 0.15, len(PERIODS))
    assert np.std(np.log(smooth(PERIODS, truth * np.exp(noise)) / truth)) < 0.6 * noise.std()
    np.testing.assert_allclose(smooth(PERIODS, truth), truth, rtol=0.03)


@pytest.mark.parametrize("count", range(1, 12))
def test_few_periods(count):
    periods = np.linspace(0.1, 4, count)
    np.testing.assert_allclose(smooth(periods, 1 / periods), 1 / periods)
