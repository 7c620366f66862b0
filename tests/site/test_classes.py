import math

import numpy as np
import pytest
from scipy import stats

from microzone.site.classes import (
    ASCE_7_22,
    EUROCODE_8,
    NEHRP,
    QUARTER_WAVELENGTH_M,
    STANDARD_2800,
    normal_cdf,
)


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        (STANDARD_2800, {751: "I", 750: "II", 375: "II", 374: "III", 175: "III", 174: "IV"}),
        # 1000 ft/s is 304.8 m/s, and a value on a limit is of the softer class.
        (ASCE_7_22, {1525: "A", 1524: "B", 914: "BC", 640: "C", 441: "CD", 305: "CD"}),
        (ASCE_7_22, {304.8: "D", 214: "D", 213: "DE", 153: "DE", 152: "E"}),
        (NEHRP, {1501: "A", 1500: "B", 760: "C", 361: "C", 360: "D", 180: "D", 179: "E"}),
        (EUROCODE_8, {801: "A", 800: "B", 360: "B", 359: "C", 180: "C", 179: "D"}),
    ],
)
def test_limits(scheme, expected):
    assert {vs30: scheme.label(vs30) for vs30 in expected} == expected
    assert scheme.label(math.nan) is None


def test_probabilities_are_the_lognormal_s():
    below = stats.lognorm(0.4, scale=420).cdf([np.inf, 750, 375, 175, 0])
    assert STANDARD_2800.probabilities(420, 0.4) == pytest.approx(-np.diff(below))
    assert np.isnan(STANDARD_2800.probabilities(math.nan, 0.4)).all()


@pytest.mark.parametrize("count", [11, 100_001])
def test_normal_cdf(count):
    z = np.linspace(-6, 6, count)
    np.testing.assert_allclose(normal_cdf(z), stats.norm.cdf(z))


def test_a_class_estimate_has_the_moments_of_its_interval():
    ln_vs30 = stats.uniform(math.log(175), math.log(375 / 175))
    expected = (math.exp(ln_vs30.mean()), ln_vs30.std())
    assert STANDARD_2800.estimate("III") == pytest.approx(expected)


@pytest.mark.parametrize("scheme", [STANDARD_2800, NEHRP, EUROCODE_8])
def test_a_class_estimate_lies_in_its_class(scheme):
    assert tuple(scheme.label(scheme.estimate(c).median) for c in scheme.labels) == scheme.labels


def test_classes_by_peak():
    peaks = {6.3: "I", 6.25: "II", 3.125: "II", 3.1: "III", 1.46: "III", 1.45: "IV"}
    assert {peak: STANDARD_2800.label(QUARTER_WAVELENGTH_M * peak) for peak in peaks} == peaks
    assert STANDARD_2800.label(math.nan) is None
