import numpy as np
import pytest
from scipy.special import j0

from microzone.arrays.layout import array_limits, array_response
from microzone.arrays.spac import choose_rings
from tests.plane_waves import ring


def test_a_dense_circle_responds_as_j0_squared():
    xy = np.array(list(ring(10, 31).values()))[1:]
    k = np.linspace(0, 1, 20)
    assert array_response(xy, k, 0 * k) == pytest.approx(j0(10 * k) ** 2, abs=1e-6)
    assert array_limits(xy).half_width == pytest.approx(0.1126, rel=0.02)


def test_a_square_grid_stops_at_its_nyquist_wavelength():
    xy = np.array([(x, y) for x in range(5) for y in range(5)]) * 10.0
    assert array_limits(xy).wavelengths_m == pytest.approx((20, 113), rel=0.06)


def test_a_centred_triangle_has_two_even_rings():
    rings = choose_rings(np.array(list(ring(10, 3).values())))
    assert [own.distances_m.mean() for own in rings] == pytest.approx([10, 10 * 3**0.5])
    assert rings[1].weights == pytest.approx([1 / 3] * 3)
