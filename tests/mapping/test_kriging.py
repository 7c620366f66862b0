from types import SimpleNamespace

import numpy as np
import pytest
from pykrige.ok import OrdinaryKriging
from pykrige.uk import UniversalKriging
from pyproj import Geod
from scipy.optimize import lsq_linear

from microzone.geography.grid import Grid
from microzone.geography.positions import earth_centred_km
from microzone.mapping import algebra, kriging, tiles
from microzone.mapping.bounds import most_probable
from microzone.mapping.chosen import RANGE_KM, ChosenStations
from microzone.mapping.covariance import LEAST_NUGGET, NestedCovariance
from microzone.mapping.kriging import Field, System
from microzone.mapping.sample import ZERO_MEAN, Sample, Term

FREE = [Term("level", 0.0, np.inf)]
COVARIANCE = NestedCovariance(np.array([[0.2, 0, 0, 0.03 - LEAST_NUGGET]]), (4.0, 1.0))
# PyKrige's range is three of ours.
VARIOGRAM = {"psill": 0.2, "range": 12.0, "nugget": 0.03}


def flat(xy):
    return np.concatenate([xy, np.zeros((*xy.shape[:-1], 1))], axis=-1)


def sample_of(xyz, values, errors=0.0, **more):
    count = len(values)
    plain = {
        "design": np.ones((count, 1)),
        "level": np.zeros(count, int),
        "features": np.empty((count, 0)),
    }
    return Sample(
        np.asarray(xyz, float), np.asarray(values, float), np.zeros(count) + errors, **plain | more
    )


def field_of(sample, terms, covariance):
    """Predicts the highest level, by default with no features."""
    field = Field(System(sample, covariance), sample, terms, len(covariance.sills) - 1)

    def predict(xyz, design, features=None):
        return field.predict(xyz, design, design[..., :0] if features is None else features)

    return SimpleNamespace(predict=predict)


def test_equals_pykrige_ordinary():
    random = np.random.default_rng(1)
    xy, values, at = (
        random.uniform(0, 30, (120, 2)),
        random.normal(6, 0.4, 120),
        random.uniform(-5, 35, (300, 2)),
    )
    peer = OrdinaryKriging(*xy.T, values, "exponential", VARIOGRAM).execute("points", *at.T)
    ours = field_of(sample_of(flat(xy), values), FREE, COVARIANCE).predict(
        flat(at), np.ones((300, 1))
    )
    np.testing.assert_allclose(ours.mean, peer[0], rtol=0, atol=1e-9)
    np.testing.assert_allclose(ours.variance, peer[1], rtol=0, atol=1e-9)


def test_equals_pykrige_with_a_drift():
    random = np.random.default_rng(2)
    xy, at = random.uniform(0, 30, (80, 2)), random.uniform(0, 30, (50, 2))
    drift, drift_at = random.normal(size=80), random.normal(size=50)
    values = 0.5 * drift + random.normal(6, 0.3, 80)
    peer = UniversalKriging(
        *xy.T, values, "exponential", VARIOGRAM, drift_terms=["specified"], specified_drift=[drift]
    ).execute("points", *at.T, specified_drift_arrays=[drift_at])
    sample = sample_of(flat(xy), values, design=np.column_stack([np.ones(80), drift]))
    field = field_of(sample, [*FREE, Term("drift", 0, np.inf)], COVARIANCE)
    ours = field.predict(flat(at), np.column_stack([np.ones(50), drift_at]))
    np.testing.assert_allclose([ours.mean, ours.variance], peer, rtol=0, atol=1e-9)


def test_one_station_with_an_error_matches_the_closed_form():
    known_level = [Term("level", 0.0, 1e-9)]
    field = field_of(sample_of([[0, 0, 0]], [1.0], errors=0.07), known_level, COVARIANCE)
    kriged = field.predict(np.array([[4.0, 0, 0]]), np.ones((1, 1)))
    k = 0.2 / np.e
    assert kriged.mean == pytest.approx(k / 0.3)
    assert kriged.variance == pytest.approx(0.23 - k**2 / 0.3)
    assert kriged.support == pytest.approx(k**2 / 0.3 / 0.23)


def test_a_station_that_does_not_calibrate_corrects_only_its_neighbourhood():
    regional, rock = sample_of([[0, 0, 0], [100, 0, 0]], [1, 1]), sample_of([[200, 0, 0]], [5])
    field = Field(System(regional, COVARIANCE), regional, FREE)
    at, features = np.array([[200.1, 0, 0], [205, 0, 0]]), np.empty((2, 0))
    without = field.predict(at, np.ones((2, 1)), features)
    found = ChosenStations(field, rock, {}).corrected(without, at, features, None)
    assert found.mean == pytest.approx([1 + 4 * 0.2 * np.exp(-0.1 / RANGE_KM) / 0.23, 1])
    chance = 0.2 * np.exp(-0.1 / RANGE_KM) / 0.23
    assert found.variance[0] == pytest.approx(4**2 * chance * (1 - chance), abs=0.25)
    assert found.variance[1] == without.variance[1]


def test_intervals_give_the_ground_that_a_general_optimiser_finds():
    random = np.random.default_rng(0)
    sample = sample_of(flat(random.uniform(0, 10, (60, 2))), random.normal(0, 0.5, 60))
    slack = np.repeat([0, 0.3, np.inf], 20)

    def field_on(own, rows):
        return Field(System(own.take(rows), COVARIANCE), own.take(rows), [ZERO_MEAN])

    found = most_probable(sample, sample.value - slack, sample.value, np.ones(60, bool), field_on)
    white = np.linalg.inv(np.linalg.cholesky(COVARIANCE.matrix(sample)))
    firm, upper = np.split(sample.value, [20])
    ends = upper - slack[20:], upper
    best = lsq_linear(white[:, 20:], -white[:, :20] @ firm, ends, method="bvls").x
    assert all(np.isclose(best, end).sum() >= 5 for end in ends)
    np.testing.assert_allclose(found, [*firm, *best], atol=1e-6)


def test_panels_solve_as_a_whole_matrix_does(monkeypatch):
    monkeypatch.setattr(algebra, "_PANEL_ROWS", 7)
    root, values = np.random.default_rng(0).normal(size=(2, 30, 30))
    matrix = root @ root.T + np.eye(30)
    factor = algebra.Cholesky(30, lambda rows, columns: matrix[rows, columns].copy())
    np.testing.assert_allclose(
        factor.unwhiten(factor.whiten(values)), np.linalg.solve(matrix, values)
    )


def test_a_factor_that_continues_another_solves_as_the_whole_does(monkeypatch):
    monkeypatch.setattr(algebra, "_PANEL_ROWS", 7)
    root, values = np.random.default_rng(0).normal(size=(2, 30, 30))
    matrix = root @ root.T + np.eye(30)

    def block(rows, columns):
        return matrix[rows, columns].copy()

    factor = algebra.Cholesky(30, block, first=algebra.Cholesky(11, block))
    solved = factor.unwhiten(factor.whiten(values))
    np.testing.assert_allclose(solved, np.linalg.solve(matrix, values))


def test_a_singular_form_has_a_root_of_its_rank():
    thin = np.random.default_rng(0).normal(size=(4, 9))
    root = algebra.root_of(thin.T @ thin)
    assert len(root) == 4
    np.testing.assert_allclose(root.T @ root, thin.T @ thin, atol=1e-12)


@pytest.mark.parametrize("nugget, precision", [(3e-4, np.float32), (0.0, np.float64)])
def test_a_large_system_is_within_a_hundredth_of_a_sigma_in_single_precision(
    nugget, precision, monkeypatch
):
    """The field is smooth and the nugget the least that allows it, which is the worst case."""
    random = np.random.default_rng(0)
    covariance = NestedCovariance(np.array([[1e-3, 1e-3, 0.3, nugget]]), (2.0, 20.0))
    xyz, points = flat(random.uniform(0, 10, (1200, 2))), flat(random.uniform(-2, 12, (200, 2)))
    sample = sample_of(xyz, np.zeros(1200))
    values = 6 + np.linalg.cholesky(covariance.matrix(sample)) @ random.normal(size=1200)
    sample = sample_of(xyz, values)
    exact = field_of(sample, FREE, covariance).predict(points, np.ones((200, 1)))
    monkeypatch.setattr(kriging, "_MOST_IN_DOUBLE", 1000)
    assert System(sample, covariance).factor.precision is precision
    found = field_of(sample, FREE, covariance).predict(points, np.ones((200, 1)))
    sigma = np.sqrt(exact.variance)
    assert np.max(np.abs(found.mean - exact.mean) / sigma) < 0.01
    assert np.max(np.abs(np.sqrt(found.variance) / sigma - 1)) < 0.01


@pytest.mark.parametrize("seed", range(10))
def test_tiles_are_within_a_hundredth_of_a_sigma_of_exact(seed, monkeypatch):
    random = np.random.default_rng(seed)
    grid = [
        Grid("EPSG:32639", 510_000, 3_970_000, 100, 203, 157),
        Grid("EPSG:4326", 45, 39, 0.05, 141, 190),
        Grid("EPSG:32639", 510_000, 3_970_000, 20, 700, 11),
        Grid("EPSG:32639", 510_000, 3_970_000, 100, 9, 1),
    ][seed % 4]
    xyz = earth_centred_km(*grid.centres(next(grid.blocks(1000))))
    cells = xyz.reshape(-1, 3)
    cell_km = grid.cell_m / 1000
    # On nodes, scattered, outside the grid, and in one dense cluster.
    stations = np.concatenate(
        [
            cells[:: len(cells) // 4],
            cells[random.integers(len(cells), size=150)] + random.normal(0, 20 * cell_km, (150, 3)),
            cells[len(cells) // 3] + random.normal(0, 3 * cell_km, (100, 3)),
        ]
    )
    ranges = tuple(cell_km * np.exp(random.uniform([0, 3], [3, 8])))
    # In turn: plain; with two levels and a rough terrain; and as if the stations were very many.
    levels, lengths = (2, (0.3,)) if seed >= 4 else (1, ())
    if seed >= 8:
        monkeypatch.setattr(kriging, "EXACT_STATIONS", 10)
        monkeypatch.setattr(tiles, "_AROUND", 150)
        monkeypatch.setattr(tiles, "_SPREAD", 200)
    sills = np.tile([0.1, 0.2, 0.05, 10 ** random.uniform(-4, -1)], (levels, 1))
    covariance, count = NestedCovariance(sills, ranges, lengths, 0.4), len(stations)
    more = {"level": np.arange(count) % levels, "features": random.random((count, len(lengths)))}
    field = field_of(sample_of(stations, random.normal(0, 0.3, count), **more), FREE, covariance)
    ones, terrain = np.ones((*xyz.shape[:2], 1)), random.random((len(cells), len(lengths)))
    tiled = field.predict(xyz, ones, terrain.reshape(*xyz.shape[:2], len(lengths)))
    exact = field.predict(cells, ones.reshape(-1, 1), terrain)
    sigma = np.sqrt(exact.variance)
    assert np.max(np.abs(tiled.mean.ravel() - exact.mean) / sigma) < 0.01
    assert np.max(np.abs(np.sqrt(tiled.variance.ravel()) / sigma - 1)) < 0.01


def test_a_crowded_map_still_learns_from_its_lone_stations(monkeypatch):
    # A dense town on the grid's edge, lone stations far beyond, and a range that reaches them.
    monkeypatch.setattr(kriging, "EXACT_STATIONS", 10)
    monkeypatch.setattr(tiles, "_AROUND", 100)
    monkeypatch.setattr(tiles, "_SPREAD", 100)
    random = np.random.default_rng(0)
    xy = np.concatenate([random.uniform(0, 2, (900, 2)), random.uniform(25, 40, (12, 2))])
    covariance = NestedCovariance(np.array([[0.003, 0.1, 0, 0.001]]), (0.2, 70.0))
    field = field_of(sample_of(flat(xy), random.normal(0, 0.1, len(xy))), FREE, covariance)
    cells = flat(np.stack(np.meshgrid(*[np.linspace(5, 12, 30)] * 2), axis=-1))
    tiled = field.predict(cells, np.ones((30, 30, 1)))
    exact = field.predict(cells.reshape(-1, 3), np.ones((900, 1)))
    assert np.sqrt(tiled.variance.ravel()) == pytest.approx(np.sqrt(exact.variance), rel=0.01)


@pytest.mark.parametrize("km", [0.1, 10, 1000])
def test_distances_are_true_in_every_direction(km):
    for azimuth in (0, 45, 90):
        lon, lat, _ = Geod(ellps="WGS84").fwd(51.4, 35.7, azimuth, km * 1000)
        ends = earth_centred_km(np.array([51.4, lon]), np.array([35.7, lat]))
        assert np.linalg.norm(ends[0] - ends[1]) == pytest.approx(km, rel=1.1e-3)
