import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

from microzone.errors import MicrozoneWarning
from microzone.stations.results import with_inversion

RESULT = {"vs30": 300.0, "vs30_sigma": 0.15, "vs30_method": "inversion"}
RESULT |= {"profile": "a.csv", "ensemble": "a.txt"}
STATED = RESULT | {"f0_low": 0.27, "f0_high": 0.5}


def inverted(table, result):
    return with_inversion(table, {"A": result}, {"A": {}})


def measured(hz):
    return pd.DataFrame([{"station": "A", "fpeak": 4.0, "f0": hz, "f0_sigma": 0.02}])


def test_the_range_is_the_90_percent_range_of_f0_until_a_run_without_it():
    table = inverted(None, STATED)
    spread = lognorm(table["f0_sigma"][0], scale=table["f0"][0])
    assert spread.interval(0.9) == pytest.approx((0.27, 0.5), rel=1e-3)
    assert np.isnan(inverted(table, RESULT)["f0"][0])


def test_a_measurement_of_that_resonance_stays():
    assert inverted(measured(0.3), STATED)["f0"][0] == 0.3
    with pytest.warns(MicrozoneWarning, match="stays its f0"):
        assert inverted(measured(0.55), STATED)["f0"][0] == 0.55


def test_a_higher_peak_gives_way_and_is_not_lost():
    with pytest.warns(MicrozoneWarning, match="becomes its f0"):
        table = inverted(measured(2.0), STATED)
    assert table[["fpeak", "f0", "f0_measured"]].iloc[0].tolist() == [4, 0.3674, 2]
    assert inverted(table, RESULT)[["f0", "f0_sigma"]].iloc[0].tolist() == [2, 0.02]
