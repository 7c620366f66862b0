import numpy as np
import pytest

from microzone.site.calibration import PowerLaw
from microzone.site.relations import PEAK_RELATIONS, vs30_from_slope
from microzone.site.spt import SptLog, spt_relation
from microzone.site.thickness import THICKNESS_LAWS


@pytest.mark.parametrize(
    ("name", "exponent", "intercept", "sigma", "lowest_hz"),
    [
        ("eshaghi", 0.30, 2.61, 0.19, 1.6),
        ("darzi", 0.23, 2.68, 0.16, 1),
        ("yaghmaei", 0.23, 2.46, 0.14, 1),
        ("japan", 0.38, 2.35, 0.16, 1),
        ("nga-west2", 0.20, 2.56, 0.15, 1),
        ("cena", 0.63, 2.20, 0.14, 2),
    ],
)
def test_peak_relations(name, exponent, intercept, sigma, lowest_hz):
    relation = PEAK_RELATIONS[name]
    for hz in (lowest_hz, 10):
        assert relation.vs30(hz) == pytest.approx(
            (10**intercept * hz**exponent, sigma * np.log(10))
        )
    assert relation.vs30(0.99 * lowest_hz) is None


@pytest.mark.parametrize(
    ("tectonics", "slopes"),
    [
        ("active", [3e-4, 3.5e-3, 0.01, 0.018, 0.05, 0.1, 0.14]),
        ("stable", [2e-5, 2e-3, 4e-3, 7.2e-3, 0.013, 0.018, 0.025]),
    ],
)
def test_every_knot_of_allen_and_wald(tectonics, slopes):
    assert vs30_from_slope(slopes, tectonics) == pytest.approx([180, 240, 300, 360, 490, 620, 760])


@pytest.mark.parametrize(
    ("name", "a", "b"), [("ibs-von-seht", 96, -1.388), ("parolai", 108, -1.551)]
)
def test_thickness_laws(name, a, b):
    hz = np.array([0.5, 4])
    assert np.exp(THICKNESS_LAWS[name].ln_thickness_m(np.log(hz))) == pytest.approx(a * hz**b)


def test_residuals_are_observed_over_predicted():
    law = PowerLaw(100, -1)
    assert law.ln_residuals([1, 4], [200, 25]) == pytest.approx([np.log(2), 0])
    assert law.ln_rmse([1, 4], [200, 25]) == pytest.approx(np.log(2) / 2**0.5)


@pytest.mark.parametrize(
    ("name", "at_10_ms", "at_40_ms"),
    [
        ("imai-tonouchi", 199.9, 308.9),
        ("ohta-goto", 190.2, 308.1),
        ("hasancebi-ulusay", 183.3, 281.4),
        ("jafari", 155.7, 506.0),
    ],
)
def test_each_spt_relation_gives_its_published_line(name, at_10_ms, at_40_ms):
    depth_m, blows = np.array([5.0, 15.0]), np.array([10.0, 40.0])
    never = np.zeros(2, bool)
    tests = SptLog(depth_m, depth_m, blows, np.full(2, 0.3), never, blows * np.nan, depth_m, never)
    assert tests.profile(spt_relation(name)).vs_ms == pytest.approx((at_10_ms, at_40_ms), abs=0.06)
