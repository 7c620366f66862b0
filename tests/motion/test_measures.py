import numpy as np
import pytest

from microzone.motion.correction import Motion
from microzone.motion.measures import measures


def test_a_cosine():
    omega = 4 * np.pi
    found = measures(Motion(2 * np.cos(omega * np.arange(20001) * 0.001), 0.001))
    arias = np.pi / (2 * 9.80665) * 2 * 20
    assert found == pytest.approx((2, 2 / omega, 4 / omega**2, arias, 14, 18), rel=1e-3)
