import numpy as np
import pandas as pd
import pytest

from microzone.errors import MicrozoneWarning
from microzone.mapping.analyses import residuals_of, return_period, rock_shape
from microzone.site.amplification import SPECTRUM_PERIODS_S
from microzone.site.spectrum_text import spectrum_text

FLAT = np.ones(len(SPECTRUM_PERIODS_S))


def residuals(**columns):
    """Of ground of 760 m/s, whose site term is 0."""
    row = dict.fromkeys(["amplification_pga", "amplification_0_2s", "amplification_1s"], np.e)
    found = residuals_of(pd.DataFrame([row | columns]), np.array([760.0]), np.array([0.3]))
    return [dict(zip(SPECTRUM_PERIODS_S, one[0], strict=True)) for one in found]


@pytest.mark.parametrize(
    "rock",
    [
        {"rock_vs": 1000},
        {"response_rock": "The motion is given at the profile's rock, 1000 m/s at 30 m."},
        {"response_rock": "From 32 m it is extended in a straight line to 1000 m/s at 90 m."},
    ],
)
def test_an_analysis_over_harder_rock_is_brought_to_760(rock):
    assert residuals(**rock)[0][1.0] == pytest.approx(1 - 1.05 * np.log(1000 / 760))


def test_three_columns_are_interpolated_to_nothing_at_2_s():
    found = residuals()[0]
    assert [found[0.5], found[1.5], found[2.0]] == pytest.approx([1, 1 - np.log2(1.5), 0])
    assert np.isnan(found[3.0])
    assert np.isnan(residuals(amplification_1s=np.nan)[0][0.5])


def test_an_analysis_fades_beyond_its_columns_period():
    found, errors = residuals(column_period=0.5 / np.sqrt(2))
    assert [found[0.3], found[0.5], errors[0.3]] == pytest.approx([1, 0.5, 0])
    assert np.hypot(errors[0.5], 0.15) == pytest.approx(0.3)
    assert np.isnan(found[1.0])


def test_differing_shaking_is_warned_of():
    shapes = [spectrum_text(0.3 * FLAT), spectrum_text([0.1, *0.4 * FLAT[1:]])]
    table = pd.DataFrame({"station": ["A", "B"], "rock_sa": shapes, "return_period": [475, 2475]})
    with pytest.warns(MicrozoneWarning, match="factor of 4.0"):
        assert rock_shape(table) == pytest.approx([1, *2 * FLAT[1:]])
    with pytest.warns(MicrozoneWarning, match="475; 2475"):
        assert return_period(table) is None
    assert return_period(table[:1]) == 475
