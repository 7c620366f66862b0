import pytest
from scipy.stats import lognorm

from microzone.errors import MicrozoneWarning
from microzone.stations.results import add_inversion, take_inversion

RESULT = {"vs30": 300.0, "vs30_sigma": 0.15, "vs30_method": "inversion", "inverted_from": "hv"}
RESULT |= {"profile": "a.csv", "ensemble": "a.txt"}
STATED = RESULT | {"f0_low": 0.27, "f0_high": 0.5}


def inverted(**cells):
    row = {"station": "A", **cells}
    add_inversion(row, STATED)
    return row


def test_the_range_is_the_90_percent_range_of_f0_until_the_inversion_is_taken_out():
    row = inverted()
    spread = lognorm(row["f0_sigma"], scale=row["f0"])
    assert spread.interval(0.9) == pytest.approx((0.27, 0.5), rel=1e-3)
    assert take_inversion(row).items() >= STATED.items()
    assert row == {"station": "A"}


def test_a_measurement_of_that_resonance_stays():
    assert inverted(fpeak=4, f0=0.3)["f0"] == 0.3
    with pytest.warns(MicrozoneWarning, match="stays its f0"):
        assert inverted(fpeak=4, f0=0.55)["f0"] == 0.55


def test_what_was_measured_gives_way_only_to_a_lower_peak_and_is_not_lost():
    measured = {"fpeak": 4, "f0": 2, "f0_sigma": 0.02, "vs30": 444, "vs30_method": "measured"}
    with pytest.warns(MicrozoneWarning, match="becomes its f0"):
        row = inverted(**measured)
    assert [row[key] for key in ("f0", "f0_measured", "vs30", "vs30_inverted")] == [
        0.3674,
        2,
        444,
        300,
    ]
    assert take_inversion(row) == STATED
    assert row == {"station": "A", **measured}
