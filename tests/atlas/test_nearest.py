import numpy as np
import pytest
from pyproj import Geod

from microzone.atlas.nearest import StationIndex, is_evidence

SPHERE = Geod(a=6_371_008.8, b=6_371_008.8)


def index_of(lat, lon):
    features = [
        {"properties": {"station": number, "vs30": 300}, "geometry": {"coordinates": place}}
        for number, place in enumerate(zip(lon, lat, strict=True))
    ]
    return StationIndex(features, ["vs30"])


@pytest.mark.parametrize("count", [2, 50, 3000])
def test_nearest_agrees_with_geodesics(count):
    rng = np.random.default_rng(count)
    lat, lon = rng.uniform(25, 40, count), rng.uniform(44, 63, count)
    index = index_of(lat, lon)
    points = rng.uniform(25, 40, 2000), rng.uniform(44, 63, 2000)
    nearest, distances_km = (found[:, 0] for found in index.nearest(*points))
    for row in range(20):
        north, east = points[0][row], points[1][row]
        true_km = SPHERE.inv(np.full(count, east), np.full(count, north), lon, lat)[2] / 1000
        assert nearest[row] == true_km.argmin()
        assert distances_km[row] == pytest.approx(true_km.min(), abs=1e-5)
        assert [s["station"] for s in index.around(north, east, 3)] == list(true_km.argsort()[:3])


def test_no_stations():
    assert index_of([], []).around(35, 51, 3) == []


@pytest.mark.parametrize(
    ("station", "counts"),
    [
        ({"vs30": None, "fpeak": np.nan, "no_peak": False, "note": "nothing"}, False),
        ({"a0": 3.0}, False),  # which is not mapped
        ({"vs30": 300.0, "vs30_method": "zonation"}, False),
        ({"amplification_pga": 1.4, "response_flags": "strain"}, False),
        ({"amplification_pga": 1.4, "response_flags": None}, True),
        ({"no_peak": True}, True),
        ({"bedrock_depth": 0}, True),
    ],
)
def test_only_a_station_that_informs_a_layer_is_evidence(station, counts):
    assert is_evidence(station, ["vs30", "f0", "bedrock_depth", "amplification_pga"]) == counts
