"""Zones and nearest faults, against Shapely and the geodesics of PROJ."""

import numpy as np
import pytest
import shapely
from pyproj import Geod
from shapely.geometry import mapping

from microzone.atlas.faults import FaultIndex
from microzone.atlas.siting import Siting, SitingIndex
from microzone.atlas.zones import ZoneIndex

WGS84 = Geod(ellps="WGS84")


def feature(shape, **properties):
    return {"properties": properties, "geometry": mapping(shape)}


def line(name, *corners):
    return feature(shapely.LineString(corners).segmentize(0.009), name=name)


def test_zones_with_holes_and_parts_hold_what_shapely_says():
    ring = shapely.Point(52, 36).buffer(0.3).difference(shapely.Point(52, 36).buffer(0.1))
    parts = shapely.MultiPolygon([shapely.box(51.5, 35.5, 52, 36), shapely.box(52.3, 36.3, 53, 37)])
    index = ZoneIndex([feature(ring, zone="Ring", name_fa="حلقه"), feature(parts, zone=7)])
    lon, lat = np.random.default_rng(0).uniform((51.4, 35.4), (52.6, 36.6), (2000, 2)).T
    in_ring, in_parts = (shapely.contains_xy(one, lon, lat) for one in (ring, parts))
    expected = [
        ("Ring", "حلقه") if first else ("7", "7") if second else None
        for first, second in zip(in_ring, in_parts, strict=True)
    ]
    assert index.names_at(lat, lon) == expected
    assert len(set(expected)) == 3


def test_a_point_on_a_shared_border_is_in_one_zone():
    index = ZoneIndex([feature(shapely.box(x, 0, x + 1, 1), zone=x) for x in (0, 1)])
    assert index.names_at(np.array([0.5]), np.array([1.0])) == [("0", "0")]


@pytest.mark.parametrize("south", [-45, 0, 36, 68])
def test_distances_are_those_of_the_ellipsoid(south):
    faults = [line("A", (52, south), (52.3, south + 0.1)), line("B", (53, south), (53, south + 1))]
    lon, lat = np.random.default_rng(1).uniform((51, south - 1), (54, south + 1), (12, 2)).T
    found = FaultIndex(faults).nearest(lat, lon)
    for x, y, (name, distance_m) in zip(lon, lat, found, strict=True):
        true_m = {}
        for one in faults:
            dense = shapely.geometry.shape(one["geometry"]).segmentize(2e-4)
            xs, ys = shapely.get_coordinates(dense).T
            *_, lengths_m = WGS84.inv(np.full(len(xs), x), np.full(len(xs), y), xs, ys)
            true_m[one["properties"]["name"]] = lengths_m.min()
        assert name == min(true_m, key=true_m.get)
        assert distance_m == pytest.approx(true_m[name] - 0.5, abs=0.7)


def test_many_points_get_what_each_would_alone():
    random = np.random.default_rng(2)
    index = FaultIndex([line(n, *random.uniform((51, 35), (53, 37), (2, 2))) for n in range(20)])
    lon, lat = random.uniform((51, 35), (53, 37), (3000, 2)).T
    alone = [index.nearest(lat[[row]], lon[[row]])[0] for row in range(0, 3000, 30)]
    assert index.nearest(lat, lon)[::30] == alone


def test_the_faults_around_a_map_include_the_nearest_however_far():
    index = FaultIndex([line("far", (60, 36), (60, 37)), line("near", (54, 36), (54, 37))])
    assert index.around((52, 36, 52.1, 36.1)) == [1]


@pytest.mark.parametrize(("setback_m", "within"), [(200, True), (100, False), (None, None)])
def test_a_site_is_within_only_the_setback_that_was_set(setback_m, within):
    lon, lat, _ = WGS84.fwd(52, 36.5, 90, 150.5)
    index = SitingIndex(None, FaultIndex([line("A", (52, 36), (52, 37))]), setback_m)
    expected = Siting(None, None, "A", 150, setback_m, within)
    assert index.at(np.array([lat]), np.array([lon])) == [expected]
