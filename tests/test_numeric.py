"""The transforms, against the distributions that they stand for."""

import numpy as np
import pytest
from scipy import stats

from microzone.numeric import LOGARITHM, SQUARE_ROOT, SquareRoot


def test_the_logarithm_gives_a_lognormal():
    expected = stats.lognorm(0.4, scale=300)
    assert LOGARITHM.interval(300, 0.4) == pytest.approx(expected.interval(0.9))
    assert LOGARITHM.chance_above(375, 300, 0.4) == pytest.approx(expected.sf(375))


@pytest.mark.parametrize("median", [0, 0.5, 9, 90])
def test_the_root_gives_a_normal_that_is_squared_and_held(median):
    roots = np.random.default_rng(0).normal(np.sqrt(median), 1.2, 400_000)
    values, transform = roots.clip(0, 10) ** 2, SquareRoot(most=100)
    expected = np.quantile(values, (0.05, 0.95))
    assert transform.interval(median, 1.2) == pytest.approx(expected, rel=0.02, abs=1e-9)
    for limit in (0, 5, 100):
        chance = transform.chance_above(limit, median, 1.2)
        assert chance == pytest.approx(np.mean(values > limit), abs=0.003)
    np.testing.assert_array_equal(transform.held(roots), roots.clip(0, 10))


def test_a_zero_has_a_code_that_is_not_that_of_no_data():
    values = np.array([0, 0.01, 2.4, 480])
    codes = SQUARE_ROOT.encode(values)
    assert codes[0] == 1 and codes.max() < 2**16
    decoded = [SQUARE_ROOT.decode(int(code)) for code in codes]
    np.testing.assert_allclose(np.sqrt(decoded), np.sqrt(values), atol=0.0025)
