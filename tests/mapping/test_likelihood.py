import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from microzone.geography.positions import earth_centred_km
from microzone.mapping.likelihood import _Likelihood, fit_covariance
from microzone.mapping.priors import CovariancePrior
from microzone.mapping.sample import Sample, Term
from tests.fields import draw, scatter

TERMS = [Term("level", 0.3, 2.0)]
SILLS = np.array([[0.05, 0.1, 0.07, 0.02], [0.03, 0.01, 0.02, 0.04]])
NESTED = CovariancePrior(SILLS, (0.8,), 0.4)


def sample_of(count, seed=0, error_sigma=0.0, levels=1, features=0):
    table, random = scatter(count, seed=seed), np.random.default_rng(seed)
    values = draw(table, seed=seed) + random.normal(0, error_sigma, count)
    xyz = earth_centred_km(table["lon"].to_numpy(), table["lat"].to_numpy())
    errors, level = np.full(count, error_sigma**2), np.arange(count) % levels
    return Sample(xyz, values, errors, np.ones((count, 1)), level, random.random((count, features)))


def test_likelihood_is_the_normal_density_with_the_trend_integrated_out():
    sample = sample_of(40, error_sigma=0.1, levels=2, features=1)
    d, x = cdist(sample.xyz_km, sample.xyz_km), sample.features
    alike = np.exp(-0.5 * ((x - x.T) / 0.8) ** 2)
    shapes = [np.exp(-d / 2), np.exp(-d / 20), (1 + d / 5) * np.exp(-d / 5)]
    u, s = (np.tensordot(own[:3], shapes, 1) * alike + own[3] * np.eye(40) for own in SILLS)
    of_u, of_s = np.where(sample.level, 0.4, 1), sample.level
    matrix = u * np.outer(of_u, of_u) + s * np.outer(of_s, of_s) + 0.0101 * np.eye(40) + 4
    density = multivariate_normal(np.full(40, 0.3), matrix).logpdf(sample.value)
    value = _Likelihood([sample], TERMS)(NESTED.covariance(NESTED.mode))[0]
    assert value + 20 * np.log(2 * np.pi) + np.log(2.0) == pytest.approx(-density)


def test_gradients_match_finite_differences():
    point = NESTED.mode + np.random.default_rng(0).normal(0, 0.5, len(NESTED.mode))
    samples = [sample_of(30, levels=2, features=1), sample_of(25, seed=1, features=1)]
    blocks = _Likelihood(samples, TERMS)
    for function in (lambda at: blocks(NESTED.covariance(at)), NESTED.penalty):
        numeric = approx_fprime(point, lambda at, function=function: function(at)[0], 1e-6)
        np.testing.assert_allclose(function(point)[1], numeric, atol=1e-4)


@pytest.mark.parametrize(("count", "error_sigma"), [(700, 0.0), (700, 0.15), (2000, 0.0)])
def test_a_known_variogram_is_recovered(count, error_sigma):
    sample = sample_of(count, error_sigma=error_sigma)
    fitted = fit_covariance(sample, TERMS, CovariancePrior.single(0.4)).of_level(0)
    lags = np.array([0.5, 1, 2, 4])
    np.testing.assert_allclose(fitted.semivariance(lags), 0.1 - 0.09 * np.exp(-lags / 5), rtol=0.25)
