import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from microzone.geography.positions import earth_centred_km
from microzone.mapping.likelihood import _Likelihood, _prior_penalty, fit_covariance
from microzone.mapping.sample import Sample, Term
from tests.fields import draw, scatter

TERMS = [Term("level", 0.3, 2.0)]


def sample_of(count, seed=0, error_sigma=0.0):
    table = scatter(count, seed=seed)
    values = draw(table, seed=seed) + np.random.default_rng(seed).normal(0, error_sigma, count)
    xyz = earth_centred_km(table["lon"].to_numpy(), table["lat"].to_numpy())
    return Sample(xyz, values, np.full(count, error_sigma**2), np.ones((count, 1)))


def test_likelihood_is_the_normal_density_with_the_trend_integrated_out():
    sample = sample_of(40, error_sigma=0.1)
    distance = cdist(sample.xyz_km, sample.xyz_km)
    matrix = 0.05 * np.exp(-distance / 2) + 0.1 * np.exp(-distance / 9) + 0.03 * np.eye(40) + 4
    density = multivariate_normal(np.full(40, 0.3), matrix).logpdf(sample.ln_value)
    value, _ = _Likelihood([sample], TERMS)(np.log([0.05, 0.1, 0.02, 2, 9]))
    assert value + 20 * np.log(2 * np.pi) + np.log(2.0) == pytest.approx(-density)


def test_gradients_match_finite_differences():
    point = np.log([0.05, 0.1, 0.02, 2, 9])
    blocks = _Likelihood([sample_of(30), sample_of(25, seed=1)], TERMS)
    for function in (blocks, lambda at: _prior_penalty(at, 0.3)):
        numeric = approx_fprime(point, lambda at, function=function: function(at)[0], 1e-6)
        np.testing.assert_allclose(function(point)[1], numeric, atol=1e-4)


@pytest.mark.parametrize(("count", "error_sigma"), [(700, 0.0), (700, 0.15), (2000, 0.0)])
def test_a_known_variogram_is_recovered(count, error_sigma):
    fitted = fit_covariance(sample_of(count, error_sigma=error_sigma), TERMS, 0.4)
    lags = np.array([0.5, 1, 2, 4])
    np.testing.assert_allclose(fitted.semivariance(lags), 0.1 - 0.09 * np.exp(-lags / 5), rtol=0.25)
