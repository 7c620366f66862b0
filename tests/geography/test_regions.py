import geopandas as gpd
import numpy as np
import pytest
import shapely

from microzone.errors import InputError, LimitError
from microzone.geography.regions import check_stations_near, choose_region


def test_tehran_covers_its_whole_box_at_100_m():
    region = choose_region("Tehran", [], [])
    lon, lat = np.meshgrid(np.linspace(51.05, 51.65, 30), np.linspace(35.48, 35.88, 30))
    assert (region.name, region.grid.crs, region.grid.cell) == ("tehran", "EPSG:32639", 100)
    assert region.contains(lon, lat).all()
    assert not region.contains([51.04, 51.3], [35.7, 35.89]).any()


def test_iran_lies_on_the_elevation_cells():
    region = choose_region("iran", [], [])
    edges = np.array([region.grid.west, region.grid.north, region.grid.cell]) * 120
    assert edges == pytest.approx(edges.round(), abs=1e-9)
    assert shapely.box(*region.grid.bounds).contains(region.outline)
    assert region.contains([56.28, 44.37], [27.18, 33.31]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        ([51.4], [35.7], "EPSG:32639"),
        ([51.4, 51.4, 51.4], [35.6, 35.7, 35.8], "EPSG:32639"),
        ([172.5, 172.7], [-43.5, -43.6], "EPSG:32759"),
        ([-0.1, 0.2], [-0.1, 0.2], "EPSG:32631"),
        ([130, 145], [31, 44], "EPSG:4326"),
        ([179.9, 179.999], [-17, -17.1], "EPSG:4326"),
    ],
)
def test_auto_surrounds_the_stations(lon, lat, crs):
    region = choose_region("auto", lon, lat)
    assert region.grid.crs == crs
    assert 290 <= max(region.grid.width, region.grid.height) <= 650
    assert region.contains(lon, lat).all()


def test_auto_is_sane_anywhere():
    random = np.random.default_rng(4)
    for _ in range(30):
        spread = 10 ** random.uniform(-3, 1) * random.uniform(-1, 1, (2, 5))
        lon, lat = spread + random.uniform([[-165], [-65]], [[165], [65]])
        region = choose_region("auto", lon, lat)
        assert region.contains(lon, lat).all()
        assert 230 <= max(region.grid.width, region.grid.height) <= 700


@pytest.mark.parametrize("box", ["51,35,52,36", "51, 35, 52, 36", "۵۱،۳۵،۵۲،۳۶"])
def test_a_box_takes_a_name_and_a_resolution(box):
    region = choose_region(box, [], [], name="mine", resolution_m=500)
    assert (region.name, region.grid.cell) == ("mine", 500)
    assert region.grid.bounds == pytest.approx((51, 35, 52, 36), abs=0.02)


def test_every_point_of_a_polygon_is_in_a_mapped_cell(tmp_path):
    triangle = shapely.Polygon([(40, 30), (50.03, 31), (44, 38.2)])
    (tmp_path / "zone.geojson").write_text(shapely.to_geojson(triangle), encoding="utf-8")
    region = choose_region(str(tmp_path / "zone.geojson"), [], [])
    grid = region.grid
    mask = np.zeros((grid.height, grid.width), dtype=bool)
    for block in grid.blocks(100):
        mask[block] = region.mask(block)
    edge = shapely.get_coordinates(triangle.buffer(-1e-6).segmentize(0.003))
    column, row = (edge - (grid.west, grid.north)).T / [[grid.cell], [-grid.cell]]
    assert region.name == "zone"
    assert mask[row.astype(int), column.astype(int)].all()
    assert mask.sum() * grid.cell**2 == pytest.approx(triangle.area, rel=0.02)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("teheran", "not tehran"),
        ("1,2,3", "four numbers"),
        ("52,35,51,36", "west below east"),
        ("5e5,39e5,6e5,4e6", "not in degrees"),
        ("nan,1,2,3", "not in degrees"),
        ("179,-18,-179,-17", "180°"),
        ("auto", "180°"),
    ],
)
def test_bad_regions_are_explained(spec, message):
    with pytest.raises(InputError, match=message):
        choose_region(spec, [179.5, -179.5], [-17, -17])


def test_too_fine_a_grid_suggests_one_that_fits():
    with pytest.raises(LimitError, match="--resolution 200 "):
        choose_region("iran", [], [], resolution_m=10)
    assert choose_region("iran", [], [], resolution_m=200).grid.cell_m == pytest.approx(200)
    with pytest.raises(InputError, match="above 0"):
        choose_region("iran", [], [], resolution_m=0)


def test_far_and_swapped_stations_are_told_apart():
    tehran = choose_region("tehran", [], [])
    check_stations_near(tehran, [51.0, 139.7], [35.8, 35.7])
    with pytest.raises(InputError, match="swapped"):
        check_stations_near(tehran, [35.7, 35.6], [51.4, 51.3])
    with pytest.raises(InputError, match="--region auto"):
        check_stations_near(tehran, [139.7], [35.7])


@pytest.mark.parametrize(
    ("across_m", "beyond_m", "cells"),
    [(4000, 0, 40 * 30), (20_000, 0, 200 * 30), (4000, 2, 40 * 31)],
)
def test_cells_that_only_touch_the_outline_are_not_mapped(tmp_path, across_m, beyond_m, cells):
    edge = shapely.box(620_000, 4_030_000 - beyond_m, 620_000 + across_m, 4_033_000)
    gpd.GeoSeries([edge], crs="EPSG:32639").to_file(tmp_path / "edge.gpkg")
    region = choose_region(str(tmp_path / "edge.gpkg"), [], [], resolution_m=100)
    assert region.mask((slice(0, region.grid.height), slice(0, region.grid.width))).sum() == cells
