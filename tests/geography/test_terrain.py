import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from pyproj import Geod, Transformer

from microzone.errors import InputError, MicrozoneWarning
from microzone.geography.bundled import data_path
from microzone.geography.terrain import Terrain
from tests.geography.rasters_on_disk import write_raster

NORTH_UP = Affine(50, 0, 490_000, 0, -50, 3_920_000)
SOUTH_UP = Affine(50, 0, 490_000, 0, 50, 3_900_000)
TO_DEGREES = Transformer.from_crs(32639, 4326, always_xy=True)


def plane(x, y):
    return 0.03 * (x - 490_000) + 0.04 * (y - 3_900_000)


def slopes(path, inset_m=1):
    x, y = np.meshgrid(*[np.linspace(inset_m, 20_000 - inset_m, 60)] * 2)
    return Terrain.from_file(path).slope(*TO_DEGREES.transform(x + 490_000, y + 3_900_000))


@pytest.mark.parametrize("transform", [NORTH_UP, SOUTH_UP])
def test_a_plane_has_its_slope_up_to_the_edges(tmp_path, transform):
    path = write_raster(tmp_path / "dem.tif", plane, transform, (400, 400), 32639)
    assert slopes(path) == pytest.approx(np.full((60, 60), 0.05), rel=0.02)
    assert np.isnan(Terrain.from_file(path).slope([50, 51, np.nan], [35.3, 36, 35.3])).all()


def test_fine_roughness_is_averaged_away(tmp_path):
    noise = np.random.default_rng(3).normal(0, 10, (400, 400))
    path = write_raster(tmp_path / "dem.tif", lambda x, y: noise, NORTH_UP, (400, 400), 32639)
    assert slopes(path).mean() < 0.001


def test_feet_become_metres(tmp_path):
    path = write_raster(tmp_path / "dem.tif", plane, NORTH_UP, (400, 400), 32639, unit="ft")
    assert slopes(path).mean() == pytest.approx(0.05 * 0.3048, rel=0.01)


@pytest.mark.parametrize("nodata", [-32768, None])
def test_a_void_makes_no_cliff(tmp_path, nodata):
    def coast(x, y):
        return np.where(x < 500_000, 100, -32768)

    path = tmp_path / "dem.tif"
    write_raster(path, coast, NORTH_UP, (400, 400), 32639, dtype="int16", nodata=nodata)
    slope = slopes(path, inset_m=2000)
    assert slope[:, :28] == pytest.approx(0, abs=1e-9)
    assert np.isnan(slope[:, 35:]).all()


@pytest.mark.parametrize(("lat", "crs"), [(-60, 4326), (0, 4326), (35, None)])
def test_a_degree_of_longitude_shrinks_with_latitude(tmp_path, lat, crs):
    transform = Affine(1 / 120, 0, -70, 0, -1 / 120, lat + 0.25)
    path = write_raster(
        tmp_path / "dem.tif", lambda x, y: 1000 * (x + 70), transform, (60, 60), crs
    )
    run_m = Geod(ellps="WGS84").inv(0, lat, 0.001, lat)[2]
    assert Terrain.from_file(path).slope(-69.75, lat) == pytest.approx(1 / run_m, rel=1e-4)


def test_a_coarse_model_warns_and_a_tiny_one_is_refused(tmp_path):
    coarse = Affine(2000, 0, 480_000, 0, -2000, 3_930_000)
    with pytest.warns(MicrozoneWarning, match="coarser"):
        slope = slopes(write_raster(tmp_path / "a.tif", plane, coarse, (20, 20), 32639))
    assert slope == pytest.approx(0.05, rel=0.02)
    with pytest.raises(InputError, match="3 km"):
        Terrain.from_file(write_raster(tmp_path / "b.tif", plane, NORTH_UP, (20, 20), 32639))


def test_bundled_slope_is_the_central_difference_at_cell_centres():
    stations, geod = pd.read_csv(data_path("iran_stations.csv")), Geod(ellps="WGS84")
    with rasterio.open(data_path("iran_elevation.tif")) as dem:
        height = dem.read(1).astype(float)
        row, column = rasterio.transform.rowcol(dem.transform, stations.lon, stations.lat)
        lon, lat = dem.xy(row, column)
    east = height[row, column + 1] - height[row, column - 1]
    north = height[row - 1, column] - height[row + 1, column]
    expected = np.hypot(
        east / geod.inv(lon - 1 / 120, lat, lon + 1 / 120, lat)[2],
        north / geod.inv(lon, lat - 1 / 120, lon, lat + 1 / 120)[2],
    )
    assert Terrain.bundled().slope(lon, lat) == pytest.approx(expected, abs=1e-6)


def test_bundled_terrain_is_steep_in_north_tehran_flat_at_sea_and_absent_in_japan():
    north, south, caspian, tokyo = Terrain.bundled().slope(
        [51.42, 51.42, 51, 139.7], [35.82, 35.55, 38, 35.7]
    )
    assert north > 0.05 > 0.01 > south > caspian == 0
    assert np.isnan(tokyo)
