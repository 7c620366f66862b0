import numpy as np
import pytest
from pyproj import Geod, Transformer

from microzone.geography.positions import earth_centred_km, metres_per_degree


def test_earth_centred_positions_equal_projs():
    random = np.random.default_rng(1)
    lon, lat = random.uniform(-180, 180, (4, 5)), random.uniform(-90, 90, (4, 5))
    metres = Transformer.from_crs(4979, 4978, always_xy=True).transform(lon, lat, 0 * lon)
    assert earth_centred_km(lon, lat) == pytest.approx(np.stack(metres, -1) / 1000, abs=1e-6)


@pytest.mark.parametrize("lat", [-60, 0, 35.7])
def test_a_degree_is_as_long_as_the_geodesic(lat):
    geod = Geod(ellps="WGS84")
    expected = [1e4 * geod.inv(0, lat, *end)[2] for end in ((1e-4, lat), (0, lat + 1e-4))]
    assert metres_per_degree(lat) == pytest.approx(expected, rel=1e-6)
