import pytest

from microzone.site.basin import z1pt0_m, z2pt5_km


def test_depths_on_reference_rock_are_the_familiar_ones():
    assert z1pt0_m(760) == pytest.approx(41.3, abs=0.05)
    assert z2pt5_km(760) == pytest.approx(0.6068, abs=0.0001)


def test_the_first_horizon_is_one_metre_down_at_the_relations_anchor():
    assert z1pt0_m([1360]) == pytest.approx([1])
