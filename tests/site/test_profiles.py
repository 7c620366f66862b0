import math

import numpy as np
import pytest

from microzone.errors import InputError
from microzone.site.profiles import EXTRAPOLATIONS, Profile, vs30_from_profile
from microzone.stations.boreholes.files import LogReader


def test_vs30_is_the_travel_time_average_of_the_top_30_m():
    result = vs30_from_profile(Profile((5, 10, 40), (100, 200, 600)))
    assert result == (pytest.approx(30 / (0.05 + 0.05 + 0.025)), 0, "direct")


def test_thicknesses_that_round_below_30_m_reach_it():
    assert vs30_from_profile(Profile((9.9999,) * 3, (250,) * 3)).method == "direct"


def test_boore_2004_at_the_last_whole_metre():
    result = vs30_from_profile(Profile((10, 0.9), (100, 900)))
    assert result.method == "boore2004"
    assert result.vs30_ms == pytest.approx(10 ** (0.042062 + 1.0292 * 2))
    assert result.ln_sigma == pytest.approx(1.4 * 0.07126 * math.log(10))


@pytest.mark.parametrize("depth_m", [5, 6, 8, 9.9])
def test_a_log_earns_nothing_by_stopping_above_10_m(depth_m):
    short, at_10_m = (vs30_from_profile(Profile((2, z - 2), (150, 212))) for z in (depth_m, 10))
    assert short.vs30_ms == pytest.approx(at_10_m.vs30_ms)
    assert short.ln_sigma > at_10_m.ln_sigma


@pytest.mark.parametrize("depth_m", [5, 8, 15])
def test_bay_logs_cut_short_give_their_vs30_within_its_range(shared, depth_m):
    errors, sigmas = [], []
    for hole in LogReader().holes(shared / "data/boreholes/sfbay_profiles.csv"):
        if hole.vs and hole.vs.depth_m > 29.99:
            layers_m = np.diff(np.minimum(np.cumsum(hole.vs.thickness_m), depth_m), prepend=0)
            kept = layers_m > 1e-9
            cut = vs30_from_profile(Profile(tuple(layers_m[kept]), hole.vs.vs_ms[: kept.sum()]))
            errors.append(math.log(cut.vs30_ms / hole.vs.average_vs(30)))
            sigmas.append(cut.ln_sigma)
    assert len(errors) == 140 and abs(np.mean(errors)) < 0.1
    assert 0.85 <= np.mean(np.abs(errors) <= 1.645 * np.array(sigmas)) <= 0.95


def test_boore_2011_serves_on_request():
    result = vs30_from_profile(Profile((5,), (100,)), "boore2011")
    assert result.method == "boore2011"
    assert result.vs30_ms == pytest.approx(10 ** (0.2046 + 1.318 * 2 - 0.1174 * 4))
    assert vs30_from_profile(Profile((20,), (300,)), "boore2011").method == "boore2011"


@pytest.mark.parametrize("method", EXTRAPOLATIONS)
def test_an_extrapolation_closes_on_the_log_as_it_deepens(method):
    results = [vs30_from_profile(Profile((z,), (300,)), method) for z in range(10, 31)]
    assert np.all(np.diff([result.ln_sigma for result in results]) < 0)
    assert results[-2].vs30_ms == pytest.approx(300, rel=0.025)


def test_splitting_layers_changes_nothing():
    rng = np.random.default_rng(1)
    for _ in range(50):
        thickness, vs = rng.uniform(2, 12, 4), rng.uniform(100, 900, 4)
        whole = vs30_from_profile(Profile(tuple(thickness), tuple(vs)))
        split = vs30_from_profile(Profile(tuple(thickness.repeat(2) / 2), tuple(vs.repeat(2))))
        assert split.vs30_ms == pytest.approx(whole.vs30_ms)


@pytest.mark.parametrize(
    ("thickness", "vs", "method", "message"),
    [
        ((4,), (200,), None, "at least 5 m"),
        ((8,), (200,), "boore2004", "at least 10 m"),
        ((20,), (200,), "guess", "boore2004 or boore2011"),
        ((), (), None, "at least one layer"),
        ((10, 5), (200, math.nan), None, "Layer 2"),
        ((math.inf, 5), (200, 300), None, "half-space"),
    ],
)
def test_refusals(thickness, vs, method, message):
    with pytest.raises(InputError, match=message):
        vs30_from_profile(Profile(thickness, vs), method)
