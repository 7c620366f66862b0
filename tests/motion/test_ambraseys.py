import numpy as np
import pandas as pd
import pytest

from microzone.errors import InputError
from microzone.motion.ambraseys import ambraseys_2005


def pga(**site):
    return ambraseys_2005("horizontal", 6, 15, **site).median_ms2[0]


def test_published_check_values():
    # Normal faulting, Vs30 500 m/s, in g.
    near = ambraseys_2005("horizontal", 5, 5, 500, "normal")
    assert near.median_ms2[0] / 9.81 == pytest.approx(0.173241, rel=1e-4)
    assert near.shape([0, 1]) == pytest.approx([1, 0.0583631 / 0.173241], rel=1e-4)
    far = ambraseys_2005("vertical", 7.5, 100, 500, "normal")
    assert far.median_ms2[-1] / 9.81 == pytest.approx(0.019663, rel=1e-4)


def test_whole_check_file(shared):
    for row in pd.read_csv(shared / "facts/ambraseys2005_check.csv").itertuples():
        found = ambraseys_2005(row.component, row.mw, row.rjb_km, row.vs30_ms, "normal")
        (median,) = found.median_ms2[found.periods_s == row.period_s]
        assert median / 9.81 == pytest.approx(row.median_g, rel=1e-4)


@pytest.mark.parametrize(
    ("site", "term"),
    [
        ({"vs30_ms": 360}, 0.137),
        ({"vs30_ms": 750}, 0.050),
        ({"vs30_ms": 751}, 0),
        ({"mechanism": "Reverse"}, 0.062),
        ({"mechanism": "odd"}, -0.044),
    ],
)
def test_site_and_fault_terms(site, term):
    assert np.log10(pga(**site) / pga()) == pytest.approx(term)


def test_sigma_and_limits():
    found = ambraseys_2005("horizontal", 6, 15)
    assert found.log10_sigma[0] == pytest.approx(np.hypot(0.275, 0.090))
    assert np.isnan(found.shape([0.04, 0.05, 2.5, 2.6])).tolist() == [True, False, False, True]
    with pytest.raises(InputError, match="strike-slip, normal"):
        pga(mechanism="sideways")
