from itertools import islice

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from microzone.mapping import suggest
from microzone.mapping.covariance import Covariance
from microzone.mapping.suggest import Estimates, Network, best_places, chance_wrong, thin

LIMITS = np.log([750, 375, 175]).tolist()
COVARIANCE = Covariance((0.1,), (3.0,), 0.01)
NO_STATIONS = Network(COVARIANCE, np.empty((0, 3)), np.empty(0))


def line(x_km, vs30, sigma):
    xyz_km = np.outer(x_km, [1.0, 0, 0])
    return Estimates(xyz_km, np.log(vs30) + np.zeros(len(x_km)), sigma + np.zeros(len(x_km)))


@pytest.mark.parametrize("share", [0.0, 0.1, 0.5, 0.9])
def test_on_a_limit_the_chance_is_sheppards(share):
    chance = chance_wrong(np.array(1.0), np.array(0.3), np.array(share), [1.0])
    assert chance == pytest.approx(np.arccos(np.sqrt(share)) / np.pi, abs=1e-3)


@pytest.mark.parametrize("vs30", [120, 260, 375, 500, 900])
@pytest.mark.parametrize(("sigma", "share"), [(0.2, 0.0), (0.4, 0.6), (1.2, 0.3)])
def test_the_chance_is_that_of_a_simulation(vs30, sigma, share):
    moved, rest = sigma * np.random.default_rng(1).normal(size=(2, 100_000))
    median = np.log(vs30) + 1e-6 + np.sqrt(share) * moved
    ground = median + np.sqrt(1 - share) * rest
    simulated = np.mean(np.digitize(median, LIMITS) != np.digitize(ground, LIMITS))
    chance = chance_wrong(np.log(vs30), np.array(sigma), np.array(share), LIMITS)
    assert chance == pytest.approx(simulated, abs=0.006)


def test_the_promised_area_is_what_kriging_simulated_ground_leaves():
    random = np.random.default_rng(2)
    xyz_km = random.uniform(0, 10, (65, 3)) * [1, 1, 0]
    prior = 0.1 * np.exp(-cdist(xyz_km, xyz_km) / 3) + 0.35**2 + 0.01 * np.eye(65)
    joint = prior[5:, 5:] - prior[5:, :5] @ np.linalg.solve(prior[:5, :5], prior[:5, 5:])
    mean, sigma = np.log(random.uniform(200, 800, 60)), np.sqrt(np.diag(joint))
    cells, candidates = (
        Estimates(xyz_km[5:][rows], mean[rows], sigma[rows]) for rows in (slice(40), slice(40, 60))
    )
    weights = random.uniform(0, 2, 40)
    network = Network(COVARIANCE, xyz_km[:5], np.zeros(5))
    picks = list(islice(best_places(network, cells, weights, candidates, LIMITS), 6))
    ground = random.multivariate_normal(mean, joint, 20_000)

    def wrong_after(chosen):
        read = 40 + np.array(chosen)
        gain = np.linalg.solve(joint[np.ix_(read, read)], joint[read, :40])
        kriged = mean[:40] + (ground - mean)[:, read] @ gain
        wrong = np.digitize(kriged, LIMITS) != np.digitize(ground[:, :40], LIMITS)
        return wrong.mean(axis=0) @ weights

    order = [pick.candidate for pick in picks]
    assert picks[-1].wrong_after == pytest.approx(wrong_after(order), rel=0.01)
    assert wrong_after(order[:1]) <= 1.01 * min(wrong_after([each]) for each in range(20))


def test_a_doubtful_class_comes_before_a_wide_sigma():
    x_km = np.r_[0:5, 100:105]
    cells = line(x_km, np.where(x_km < 50, 2500, 380), np.where(x_km < 50, 0.45, 0.3))
    assert next(best_places(NO_STATIONS, cells, np.ones(10), cells, LIMITS)).candidate >= 5


def test_picks_keep_away_from_stations_and_from_each_other():
    cells = line(np.arange(60.0), 380, 0.45)
    network = Network(COVARIANCE, cells.xyz_km[:20:2], np.zeros(10))
    order = [pick.candidate for pick in best_places(network, cells, np.ones(60), cells, LIMITS)]
    assert sorted(order) == list(range(60))
    assert np.diff([18, *sorted(order[:4])]).min() >= 4


def test_merging_a_large_network_hardly_changes_the_gain(monkeypatch):
    cells = line(np.arange(30.0), 380, 0.4)
    stations = np.outer(np.random.default_rng(3).uniform(0, 10, 300), [1, 0, 0])
    network = Network(COVARIANCE, stations, np.zeros(300))
    exact = next(best_places(network, cells, np.ones(30), cells, LIMITS))
    monkeypatch.setattr(suggest, "_MOST_STATIONS", 60)
    merged = next(best_places(network, cells, np.ones(30), cells, LIMITS))
    assert merged.gain == pytest.approx(exact.gain, rel=0.03)


def test_thinning_keeps_the_weight_where_it_is():
    row, column = np.divmod(np.arange(10_000), 100)
    weights = np.select([row < 20, column < 50], [0.0, 9.0], 1.0)
    chosen, stands_for = thin(row, column, weights, 400)
    assert len(chosen) == 400
    assert row[chosen].min() >= 20
    assert stands_for.sum() == pytest.approx(40_000)
    assert stands_for[column[chosen] < 50].sum() == pytest.approx(36_000, rel=0.02)
