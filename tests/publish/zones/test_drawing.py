"""The zones that are drawn, against made-up towns whose grounds are known."""

from functools import cache

import numpy as np
import pytest
import shapely

from microzone.errors import MicrozoneWarning
from microzone.publish.zones.clustering import Sample, cluster
from microzone.publish.zones.drawing import draw_zones
from tests.folders import make_folder, make_stations
from tests.publish.zones import towns

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")
GROUNDS = ("bands", "basin", "channel", "corners")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    @cache
    def made(layout, seed=11, share=1.0):
        stations = towns.survey(layout, seed).sample(frac=share, random_state=seed)
        return *towns.kriged(tmp_path_factory.mktemp(layout), stations), towns.outline()

    return made


@pytest.mark.parametrize("layout", GROUNDS)
def test_three_grounds_are_found_and_stay_with_another_seed_or_fewer_stations(town, layout):
    first, *others = (
        towns.numbers(draw_zones(*town(layout, *how))) for how in ((), (12,), (11, 0.9))
    )
    for found in (first, *others):
        assert towns.agreement(found, towns.truth(layout)) >= 0.9
    for found in others:
        assert towns.agreement(found, first) > 0.85


@pytest.mark.parametrize("seed", [11, 12])
def test_uniform_ground_is_one_zone(town, seed):
    assert len(draw_zones(*town("uniform", seed))) == 1


@pytest.mark.parametrize("layout", GROUNDS)
def test_zones_are_connected_and_fill_the_area_the_same_way_each_time(town, layout):
    zones = draw_zones(*town(layout))
    assert {one.geom_type for one in zones} == {"Polygon"} and shapely.coverage_is_valid(zones)
    assert shapely.area(zones).sum() == pytest.approx(towns.outline().area, rel=1e-3)
    assert not shapely.union_all(zones).interiors
    assert zones == draw_zones(*town(layout))


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_count_is_kept(town, count):
    assert len(draw_zones(*town("bands"), count)) == count


def test_zones_that_were_forced_on_like_ground_are_warned_of(town):
    with pytest.warns(MicrozoneWarning, match="less than the map's error"):
        draw_zones(*town("uniform"), 2)


@pytest.mark.parametrize("quantity", ["f0", "bedrock_depth", "a0"])
def test_one_layer_is_enough_and_what_is_not_mapped_is_in_no_zone(tmp_path, quantity):
    folder, manifest = make_folder(tmp_path, quantities=[quantity])
    zones = draw_zones(folder, manifest, make_stations(manifest).geometry, None)
    assert len(shapely.union_all(zones).interiors) == 1


def zones_in(values, sigma, is_surveyed=True):
    whole = np.ones(values.shape)
    return cluster(
        Sample(
            values[None], sigma * whole[None], whole, whole > 0, np.full(values.shape, is_surveyed)
        )
    )


@pytest.mark.parametrize(("sigma", "count"), [(0.1, 2), (0.4, 1)])
def test_a_step_is_split_only_if_it_exceeds_the_error(sigma, count):
    assert len(np.unique(zones_in(np.tile(0.5 * (np.arange(40) > 17), (40, 1)), sigma))) == count


def test_the_blur_of_a_step_is_no_zone_and_a_level_band_is_one():
    def across(*corners):
        return np.tile(np.interp(np.arange(60), corners, (0, 1, 1, 2)), (60, 1))

    assert len(np.unique(zones_in(across(24, 30, 30, 36), 0.1))) == 2
    assert len(np.unique(zones_in(across(22, 25, 35, 38), 0.1))) == 3
    assert len(np.unique(zones_in(across(18, 30, 30, 42), 0.1, is_surveyed=False))) == 2


@pytest.mark.parametrize(("side", "count"), [(5, 1), (16, 2)])
def test_a_zone_has_a_least_area(side, count):
    values = np.zeros((60, 60))
    values[20 : 20 + side, 20 : 20 + side] = 1
    assert len(np.unique(zones_in(values, 0.1))) == count
