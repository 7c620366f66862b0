"""The design spectrum, worked by hand."""

import numpy as np
import pytest

from microzone.publish.zones.design import fit_design
from microzone.site.design_spectrum import design_spectrum

PERIODS_S = np.array([0, 0.1, 0.2, 0.5, 1, 2, 4])
CODE = design_spectrum("III", "high")  # 0.33 g, a plateau of 0.825 g from 0.15 to 0.7 s


@pytest.mark.parametrize(("vs30_ms", "ts_s"), [(365, 0.8), (364, 1.0)])
def test_the_plateau_and_the_fall(vs30_ms, ts_s):
    # The peak at 0.1 s is too early to count. T·Sa is 0.7, 0.864 and 1.08 at 1, 2 and 4 s.
    surface_g = np.array([0.4, 1.5, 1.0, 1.2, 0.7, 0.432, 0.27])
    design = fit_design(PERIODS_S, surface_g, vs30_ms, CODE)
    assert (design.plateau_g, design.t0_s, design.ts_s) == pytest.approx((1.08, 0.15, ts_s))
    assert design.sa_g([0, 0.075, 0.5, 2]) == pytest.approx([0.4, 0.74, 1.08, 0.54 * ts_s])


def test_weak_shaking_gets_four_fifths_of_the_code():
    design = fit_design(PERIODS_S, np.full(7, 0.05), 300, CODE)
    assert (design.plateau_g, design.ts_s) == pytest.approx((0.66, 0.7))
    # At 4 s the code's factor N is 1.7.
    assert design.sa_g([0, 0.5, 4]) == pytest.approx([0.264, 0.66, 0.66 * 0.7 / 4 * 1.7])
