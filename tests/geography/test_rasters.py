import numpy as np
import pytest
from affine import Affine
from pyproj import Transformer

from microzone.errors import InputError, MicrozoneWarning
from microzone.geography.rasters import RasterCovariate
from tests.geography.rasters_on_disk import write_raster

TENTHS = Affine(0.1, 0, 50, 0, -0.1, 36)


@pytest.mark.parametrize(
    "transform", [Affine(10, 0, 5e5, 0, -10, 3_906_000), Affine(10, 0, 5e5, 0, 10, 3_900_000)]
)
def test_a_plane_is_exact_across_tiles_north_up_or_south_up(tmp_path, transform):
    path = tmp_path / "عمق سنگ.tif"
    write_raster(path, lambda x, y: 2 * x - y, transform, (600, 600), "EPSG:32639")
    x, y = np.random.default_rng(2).uniform(5, 5995, (2, 50, 100)) + [[[5e5]], [[3.9e6]]]  # noqa: RUF005
    covariate = RasterCovariate(path)
    values = covariate.sample(*Transformer.from_crs(32639, 4326, always_xy=True).transform(x, y))
    assert covariate.name == "عمق سنگ"
    assert values == pytest.approx(2 * x - y, abs=1e-4)


@pytest.mark.parametrize("nodata", [-9999, None])
def test_voids_are_nan_and_do_not_leak(tmp_path, nodata):
    path = tmp_path / "a.tif"
    write_raster(
        path, lambda x, y: np.where(x < 50.5, 7, -9999), TENTHS, (10, 10), 4326, nodata=nodata
    )
    values = RasterCovariate(path).sample([50.0, 50.49, 50.51, 49.99, np.nan], 35.5)
    assert values == pytest.approx([7, 7, np.nan, np.nan, np.nan], nan_ok=True)


def test_longitudes_may_run_to_360(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.add, Affine(1, 0, 230, 0, -1, 40), (9, 9), 4326)
    assert RasterCovariate(path).sample(-125, 35) == pytest.approx(270)


def test_no_crs_passes_only_for_degrees(tmp_path):
    with pytest.warns(MicrozoneWarning, match="WGS84"):
        RasterCovariate(write_raster(tmp_path / "a.tif", np.add, TENTHS, (9, 9), None))
    metres = Affine(10, 0, 5e5, 0, -10, 4e6)
    with pytest.raises(InputError, match="coordinate system"):
        RasterCovariate(write_raster(tmp_path / "b.tif", np.add, metres, (9, 9), None))


def test_missing_and_damaged_files_are_named(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        RasterCovariate(tmp_path / "a.tif")
    (tmp_path / "a.tif").write_bytes(b"not a raster")
    with pytest.raises(InputError, match=r"a\.tif cannot be read"):
        RasterCovariate(tmp_path / "a.tif")
