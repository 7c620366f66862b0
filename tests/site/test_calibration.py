import numpy as np
import pytest
from scipy.stats import linregress

from microzone.errors import InputError
from microzone.site.calibration import fit_power_law


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_and_its_errors_match_scipy(seed):
    random = np.random.default_rng(seed)
    hz = random.lognormal(0.5, 0.6, 40)
    values = 96 * hz**-1.4 * random.lognormal(0, 0.2, 40)
    fit, peer = fit_power_law(hz, values), linregress(np.log(hz), np.log(values))
    assert (np.log(fit.coefficient), fit.exponent) == pytest.approx((peer.intercept, peer.slope))
    assert fit.exponent_error == pytest.approx(peer.stderr)
    assert fit.ln_coefficient_error == pytest.approx(peer.intercept_stderr)
    assert fit.r_squared == pytest.approx(peer.rvalue**2)


def test_one_frequency_is_refused():
    with pytest.raises(InputError, match="differ in frequency"):
        fit_power_law([2, 2, 2], [10, 20, 30])
