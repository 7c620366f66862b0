import numpy as np
import pytest

from microzone import InputError
from microzone.ground.motions import Scenario, random_shaking
from microzone.ground.rock_spectrum import read_rock_spectrum
from microzone.ground.shaking import PERIODS_S


def written(tmp_path, text):
    (path := tmp_path / "uhs.csv").write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("text", "asked", "years"),
    [
        ("period,sa\n0,0.3\n0.2,0.7\n1,0.2\n", None, None),
        ("0 0.3\n0.2 0.7\n1 0.2\n", 475, 475),
        ("T (s);Sa (g)\n1;0,2\n0,2;0,7\nPGA;0,3\n", None, None),
        ("Period (s),PSA (cm/s2)\n0.01,294.2\n0.2,686.5\n1,196.1\n", None, None),
        ("Period,Sa (m/s²)\n0,2.942\n0.2,6.865\n1,1.961\n", None, None),
        ("period,sa_g,return_period\n0,0.3,975\n0.2,0.7,\n1,0.2,\n", None, 975),
        ("period,475,2475\n0,0.1,0.3\n0.2,0.2,0.7\n1,0.1,0.2\n", 2475, 2475),
        ("period,10% in 50,2% in 50\n0,0.3,0.5\n0.2,0.7,1\n1,0.2,0.4\n", 475, 475),
        ("پریود,شتاب طیفی ۴۷۵ سال\n0,0.3\n0.2,0.7\n1,0.2\n", None, 475),
        ("# 2475 years, in m/s2\nT,Sa\n0,2.942\n0.2,6.865\n1,1.961\n", None, 2475),
        ("T,Sa (ft/s2)\n0,9.652\n0.2,22.52\n1,6.435\n", None, None),
        ("Period,Sa\ns,g\n0,0.3\n0.2,0.7\n1,0.2\n", None, None),
        ("Period,Sa\nsec,cm/s2\n0,294.2\n0.2,686.5\n1,196.1\n", None, None),
        ("T,16th,Mean,84th\n0,.2,.3,.4\n.2,.5,.7,1\n1,.1,.2,.3\n", None, None),
        ("T,Sa vertical,Sa horizontal\n0,.2,.3\n.2,.5,.7\n1,.1,.2\n", None, None),
        ("Return period,PGA,SA(0.2),SA(1.0)\n75,.1,.2,.1\n475,.3,.7,.2\n", 475, 475),
        (
            "#,,\"kind='mean', investigation_time=50.0\"\n"
            "lon,lat,0.100000~PGA,0.100000~SA(0.2),0.100000~SA(1.0)\n51,35,0.3,0.7,0.2\n",
            None,
            475,
        ),
        ("rp,period,sa\n75,0,.1\n75,.2,.2\n75,1,.1\n475,0,.3\n475,.2,.7\n475,1,.2\n", 475, 475),
    ],
)
def test_a_studys_spectrum_is_read_as_people_keep_it(tmp_path, text, asked, years):
    spectrum = read_rock_spectrum(written(tmp_path, text), asked)
    # Half way in ln between 0.2 and 1 s, and beyond the table at a constant velocity.
    expected = [0.3, 0.7, np.sqrt(0.14), 0.2, 0.1]
    assert spectrum.at(np.array([0, 0.2, np.sqrt(0.2), 1, 2])) == pytest.approx(expected, rel=1e-3)
    assert spectrum.return_period_years == years


@pytest.mark.parametrize(
    ("text", "asked", "why"),
    [
        ("period,475,2475\n0,0.1,0.3\n0.2,0.2,0.7\n1,0.1,0.2\n", None, "475 years, 2475 years"),
        ("period,Sa 475 yr\n0,0.3\n0.2,0.7\n1,0.2\n", 2475, "475 years"),
        ("period,sa\n0,300\n0.2,700\n1,200\n", None, "row 2.*over 8 g"),
        ("period,sa\n0.1,0.6\n0.2,0.7\n1,0.2\n", None, "from the PGA"),
        ("period,sa\n0,0.3\n0.2,\n1,0.2\n", None, "row 3.*missing"),
        ("period,sa\n0,0.3\n0.2,0.7\n0.2,0.9\n1,0.2\n", None, "twice"),
    ],
)
def test_a_doubtful_spectrum_is_refused(tmp_path, text, asked, why):
    with pytest.raises(InputError, match=why):
        read_rock_spectrum(written(tmp_path, text), asked)


def test_a_larger_earthquake_is_longer_and_richer_in_long_periods():
    (small, _), (large, years) = (random_shaking(Scenario("high", magnitude=m)) for m in (5.5, 7.5))
    assert (small.rock_g[0], large.rock_g[0], years) == pytest.approx((0.3, 0.3, 475))
    assert (large.rock_g > 2 * small.rock_g)[PERIODS_S == 2]
    assert large.duration_s > 3 * small.duration_s
    fitted = (PERIODS_S > 0) & (PERIODS_S <= 5)  # a PGA is no oscillator's, and is not fitted
    assert large.own_rock_g[fitted] == pytest.approx(large.rock_g[fitted], rel=0.08)


def test_scaled_shaking_loses_its_return_period():
    assert random_shaking(Scenario("high", pga_g=0.5))[1] is None
    with pytest.raises(InputError, match="475 years, not of 2475"):
        random_shaking(Scenario("high", return_period_years=2475))
