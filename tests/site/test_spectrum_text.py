import numpy as np
import pytest

from microzone.site.amplification import SPECTRUM_PERIODS_S
from microzone.site.spectrum_text import parse_spectrum, spectrum_text


def test_a_spectrum_comes_back_from_its_text():
    sa_g = np.linspace(0.9, 0.01, len(SPECTRUM_PERIODS_S))
    np.testing.assert_allclose(parse_spectrum(spectrum_text(sa_g)), sa_g, rtol=1e-3)


def test_other_periods_are_interpolated_and_never_extrapolated():
    found = dict(zip(SPECTRUM_PERIODS_S, parse_spectrum("0.25:4 2.5:0.4"), strict=True))
    assert [found[0.5], found[2.0]] == pytest.approx([2, 0.5])
    assert np.isnan([found[0], found[0.2], found[3.0], *parse_spectrum(None)]).all()


@pytest.mark.parametrize("text", ["0.3", "0.3 0.4", "0:a", "1:2 0:1", "0:0", "0:1:2", "0:inf"])
def test_other_text_is_refused(text):
    with pytest.raises(ValueError, match="pairs of period and g"):
        parse_spectrum(text)
