"""The geology and the ground's level that a map keeps for its figures."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from microzone.geography.grid import Grid
from microzone.geography.terrain import Terrain
from microzone.geography.units import PolygonCovariate
from microzone.mapping.places import Surroundings
from microzone.study.maps.setting import write_elevation, write_geology

GRID = Grid("EPSG:4326", 51.0, 35.1, 0.01, 10, 10)


def test_only_the_units_on_the_map_are_kept(tmp_path):
    shapes = [shapely.box(50, 34, 51.05, 36), shapely.box(53, 34, 54, 36)]
    columns = {"unit": ["Qt1", "Far"], "owner": "private"}
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(tmp_path / "g.gpkg")
    write_geology(
        tmp_path, GRID, Surroundings(maps=[PolygonCovariate(tmp_path / "g.gpkg", "unit")])
    )
    kept = gpd.read_file(tmp_path / "geology.geojson")
    assert kept.drop(columns="geometry").to_dict("list") == {"unit": ["Qt1"]}
    assert kept.total_bounds == pytest.approx([51, 35, 51.05, 35.1])


def test_the_grounds_level_is_kept_in_place(tmp_path):
    layout = {"width": 30, "height": 30, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    place = Affine(0.01, 0, 50.9, 0, -0.01, 35.2)
    with rasterio.open(tmp_path / "dem.tif", "w", transform=place, **layout) as tif:
        tif.write(np.tile(1000 + 10 * np.arange(30, dtype="float32"), (30, 1)), 1)
    write_elevation(tmp_path, GRID, Surroundings(Terrain.from_file(tmp_path / "dem.tif")))
    with rasterio.open(tmp_path / "basemap/elevation.tif") as tif:
        assert tif.read(1)[5] == pytest.approx(1100 + 10 * np.arange(10), abs=0.2)
