import math

import numpy as np
import pytest

from microzone.site.relations import IRAN_RELATION, PEAK_RELATIONS, vs30_from_slope


def test_the_iranian_relation():
    assert IRAN_RELATION.vs30(10) == pytest.approx((812.83, 0.4375), rel=1e-4)
    assert IRAN_RELATION.vs30(1.6) is not None
    assert IRAN_RELATION.vs30(1.59) is IRAN_RELATION.vs30(math.nan) is None


@pytest.mark.parametrize("relation", PEAK_RELATIONS.values(), ids=PEAK_RELATIONS)
def test_a_relation_inverts(relation):
    ln_fpeak = np.linspace(-2, 3, 6)
    assert relation.ln_fpeak(relation.ln_vs30(ln_fpeak)) == pytest.approx(ln_fpeak)


def test_the_slope_proxy_is_log_log_between_the_published_knots():
    slopes = [0.0035, 0.05, math.sqrt(0.01 * 0.018)]
    assert vs30_from_slope(slopes) == pytest.approx([240, 490, math.sqrt(300 * 360)])
    assert vs30_from_slope(0.013, "stable") == pytest.approx(490)


def test_the_slope_proxy_is_bounded_and_keeps_nan():
    assert vs30_from_slope([0, 5, math.nan]) == pytest.approx([180, 900, math.nan], nan_ok=True)
