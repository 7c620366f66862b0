"""An undeclared fill reads as the same fill declared, and true zeros and lakes stay."""

import warnings

import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer
from scipy import ndimage

from microzone.errors import InputError, MicrozoneWarning
from microzone.geography import elevation
from microzone.geography.bundled import data_path
from microzone.geography.elevation import ElevationFile
from microzone.geography.grid import Grid
from microzone.geography.shading import write_relief
from microzone.geography.terrain import Terrain
from microzone.site.terrain_prior import ln_vs30_from_terrain
from tests.geography.rasters_on_disk import write_raster

ROW, COLUMN = np.indices((300, 300))
OUTSIDE = np.hypot(ROW - 150, COLUMN - 150) > 110
NOISE = np.random.default_rng(5).normal(size=ROW.shape)
SWELL = ndimage.gaussian_filter(NOISE, 6) / ndimage.gaussian_filter(NOISE, 6).std()
PLATEAU_M = 1550 + 0.3 * COLUMN + 2 * SWELL + NOISE
# The CRS and the north-west corner of 30 km of ground.
ISFAHAN, AHVAZ = (32639, 550_000, 3_635_000), (32639, 255_000, 3_460_000)
ABROAD = (32613, 400_000, 3_900_000)


def write(path, heights, place=ISFAHAN, dtype="float32", **profile):
    crs, west, north = place
    transform = Affine(100, 0, west, 0, -100, north)
    return write_raster(
        path, lambda x, y: heights, transform, ROW.shape, crs, dtype=dtype, **profile
    )


def read(path, where, place=ISFAHAN):
    """The terrain's ln Vs30 at some cells, and the warnings."""
    crs, west, north = place
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(west + 100 * COLUMN[where], north - 100 * ROW[where])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ln_vs30 = Terrain.from_file(path).sample(ln_vs30_from_terrain, lon, lat)
    return ln_vs30, " ".join(str(one.message) for one in caught if one.category is MicrozoneWarning)


def assert_reads_as_declared(tmp_path, flawed, ground_m, void, place=ISFAHAN, within=0.01):
    declared = write(
        tmp_path / "declared.tif", np.where(void, -32768, ground_m), place, nodata=-32768
    )
    inner = ~ndimage.maximum_filter(ndimage.binary_opening(void, iterations=3), 25)
    inner &= (ROW % 8 == 1) & (COLUMN % 8 == 1)
    expected, nothing = read(declared, inner, place)
    ln_vs30, told = read(flawed, inner, place)
    assert not nothing
    assert ln_vs30 == pytest.approx(expected, abs=within)
    return told


@pytest.mark.parametrize(("place", "nodata"), [(ISFAHAN, None), (ABROAD, -32767)])
@pytest.mark.parametrize("fill", [0, -1, 255, -999, -9999, 5000, 9999, 32767, -3.4e38, np.inf])
def test_a_collar_of_any_value_is_left_out_and_named(tmp_path, fill, nodata, place):
    path = write(tmp_path / "dem.tif", np.where(OUTSIDE, fill, PLATEAU_M), place, nodata=nodata)
    assert f" {fill:g} is taken" in assert_reads_as_declared(
        tmp_path, path, PLATEAU_M, OUTSIDE, place
    )


@pytest.mark.parametrize(("fill", "place"), [(0, ABROAD), (-9999, ABROAD), (32767, ISFAHAN)])
@pytest.mark.parametrize("void", [COLUMN == 140, NOISE > 3.5], ids=["seam", "specks"])
def test_seams_and_small_voids_are_left_out(tmp_path, void, fill, place):
    path = write(tmp_path / "dem.tif", np.where(void, fill, PLATEAU_M), place, nodata=-32768)
    assert f" {fill} is taken" in assert_reads_as_declared(tmp_path, path, PLATEAU_M, void, place)


def test_several_fills_in_one_file(tmp_path):
    heights = np.select(
        [ROW < 30, ROW > 270, COLUMN < 30, COLUMN == 99], [0, -9999, -999, 32767], PLATEAU_M
    )
    path = write(tmp_path / "dem.tif", heights, nodata=-32768)
    told = assert_reads_as_declared(tmp_path, path, PLATEAU_M, heights != PLATEAU_M)
    assert all(f" {fill} is taken" in told for fill in (0, -9999, -999, 32767))


@pytest.mark.parametrize(("place", "blur_cells"), [(ISFAHAN, 2), (ABROAD, 5)])
@pytest.mark.parametrize(("fill", "nodata"), [(0, None), (0, 0), (-9999, None), (-32768, -32768)])
@pytest.mark.parametrize("void", [OUTSIDE, NOISE > 3.7], ids=["collar", "specks"])
def test_a_fill_blended_by_resampling_is_left_out(tmp_path, void, fill, nodata, blur_cells, place):
    share = ndimage.uniform_filter(void.astype(float), blur_cells).round(6)
    path = write(tmp_path / "dem.tif", share * fill + (1 - share) * PLATEAU_M, place, nodata=nodata)
    assert assert_reads_as_declared(tmp_path, path, PLATEAU_M, share > 0, place, within=0.03)


@pytest.mark.parametrize(
    ("ground_m", "place"),
    [(18 + SWELL, AHVAZ), (18 + SWELL, ABROAD), (-22 + SWELL, ABROAD), (900 + 200 * SWELL, ABROAD)],
    ids=["lowland", "lowland abroad", "below the sea", "mountains"],
)
def test_a_zero_collar_is_found_on_any_ground(tmp_path, ground_m, place):
    path = write(tmp_path / "dem.tif", np.where(OUTSIDE, 0, ground_m), place)
    assert " 0 is taken" in assert_reads_as_declared(tmp_path, path, ground_m, OUTSIDE, place)


def test_a_file_read_in_pieces_reads_as_a_whole(tmp_path, monkeypatch):
    void = COLUMN >= 120  # Some pieces hold nothing else.
    path = write(tmp_path / "dem.tif", np.where(void, 0, PLATEAU_M), ABROAD)
    monkeypatch.setattr(elevation, "PIECE_CELLS", 12_000)
    grid = "EPSG:32613", Affine(1000, 0, ABROAD[1], 0, -1000, ABROAD[2]), (30, 30)
    with pytest.warns(MicrozoneWarning, match=" 0 is taken") as told:
        read_m = ElevationFile(path).heights_m(*grid, rasterio.enums.Resampling.average)
    means_m = np.where(void, np.nan, PLATEAU_M).reshape(30, 10, 30, 10).mean(axis=(1, 3))
    assert read_m == pytest.approx(means_m, abs=1e-3, nan_ok=True)
    assert len(told) == 1


def test_a_collar_casts_no_shadow(tmp_path):
    path = write(tmp_path / "dem.tif", np.where(OUTSIDE, 0, 1550))
    grid = Grid(crs="EPSG:32639", west=550_000, north=3_635_000, cell=200, width=150, height=150)
    write_relief(tmp_path / "relief.tif", grid, Terrain.from_file(path))
    with rasterio.open(tmp_path / "relief.tif") as relief:
        assert set(np.unique(relief.read(1))) == {0, 255}


INLAND_CELLS = COLUMN - 100 + 8 * SWELL


@pytest.mark.parametrize(
    ("heights_m", "place"),
    [
        (np.maximum(0.2 * INLAND_CELLS + NOISE, 0).round(), ABROAD),
        (np.maximum(15 * INLAND_CELLS, 0), ABROAD),
        (np.where(INLAND_CELLS > 0, 3 + 0.1 * INLAND_CELLS, 0), ABROAD),
        (np.where(INLAND_CELLS > 0, 1 + 40 * ROW / 300, 0), ABROAD),
        (np.where(ROW < 120, 30 + SWELL, 0), (32641, 240_000, 2_810_000)),
        (1200 + np.maximum(25 * INLAND_CELLS, 0), ABROAD),
        (np.where(OUTSIDE, 1220 + SWELL, 1200), ABROAD),
        (10 * INLAND_CELLS, ABROAD),
        (0 * ROW, ABROAD),
        (12 + 0 * ROW, ABROAD),
    ],
    ids=[
        "delta",
        "steep coast",
        "beach",
        "bluffs",
        "Makran's cliffs",
        "reservoir",
        "lake",
        "sea floor",
        "sea",
        "plain",
    ],
)
def test_true_levels_stay(tmp_path, heights_m, place):
    path = write(tmp_path / "dem.tif", heights_m, place, unit="m")
    grid = f"EPSG:{place[0]}", Affine(100, 0, place[1], 0, -100, place[2]), ROW.shape
    with warnings.catch_warnings():
        warnings.simplefilter("error", MicrozoneWarning)
        read_m = ElevationFile(path).heights_m(*grid, rasterio.enums.Resampling.nearest)
    assert read_m == pytest.approx(heights_m, abs=1e-3)


def test_a_collar_that_runs_into_the_sea_goes_and_the_sea_stays(tmp_path):
    heights_m = np.where(ROW < 40, 0, np.maximum(3 * (COLUMN - 100), 0))
    path = write(tmp_path / "dem.tif", heights_m, ABROAD)
    grid = "EPSG:32613", Affine(100, 0, ABROAD[1], 0, -100, ABROAD[2]), ROW.shape
    with pytest.warns(MicrozoneWarning, match=" 0 is taken"):
        read_m = ElevationFile(path).heights_m(*grid, rasterio.enums.Resampling.nearest)
    assert np.isnan(read_m[:40, 140:]).all()
    assert (read_m[40:, :100] == 0).all()


def test_the_bundled_file_passes_as_a_users():
    lon, lat = np.meshgrid(np.arange(49, 58), [27, 31, 36.5])
    with warnings.catch_warnings():
        warnings.simplefilter("error", MicrozoneWarning)
        slope = Terrain.from_file(data_path("iran_elevation.tif")).slope(lon, lat)
    assert slope == pytest.approx(Terrain.bundled().slope(lon, lat))


@pytest.mark.parametrize(
    ("heights", "place", "words"),
    [
        (PLATEAU_M / 0.3048, ISFAHAN, r"3\.3 times the bundled"),
        (PLATEAU_M - 1500, ISFAHAN, "differ from the bundled"),
        (PLATEAU_M, AHVAZ, "differ from the bundled"),
        (PLATEAU_M / 0.3048, (6529, 1_600_000, 1_650_000), "positions in feet"),
    ],
)
def test_doubtful_heights_warn(tmp_path, heights, place, words):
    with pytest.warns(MicrozoneWarning, match=words):
        Terrain.from_file(write(tmp_path / "dem.tif", heights, place))


def test_declared_feet_do_not_warn(tmp_path):
    assert not read(write(tmp_path / "dem.tif", PLATEAU_M / 0.3048, unit="ft"), ROW == 150)[1]


@pytest.mark.parametrize(
    ("heights", "words"), [(10 * PLATEAU_M, "higher than any"), (32767 + 0 * ROW, "32767 and no")]
)
def test_numbers_that_cannot_be_metres_are_refused(tmp_path, heights, words):
    with pytest.raises(InputError, match=words):
        Terrain.from_file(write(tmp_path / "dem.tif", heights, ABROAD))


@pytest.mark.parametrize(
    ("name", "value"),
    [("zero_collar", "0"), ("other_fill", "-3.40282e+38"), ("seam_32767", "32767")],
)
def test_reference_files_read_as_the_declared_one(shared, name, value):
    folder, place = shared / "cases" / "terrain", (51.7149, 32.7157)
    with pytest.warns(MicrozoneWarning) as told:
        features = Terrain.from_file(folder / f"{name}.tif").features(*place)
    assert f" {value} is taken" in str(told[0].message)
    expected = Terrain.from_file(folder / "declared.tif").features(*place)
    assert features == pytest.approx(expected, abs=0.01)
