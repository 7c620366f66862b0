import numpy as np
import pytest
import rasterio
import xarray as xr

from microzone.publish.gis.netcdf import write_netcdf
from tests.folders import ORIGINS, expected, make_folder


@pytest.mark.parametrize("crs", ORIGINS)
def test_xarray_and_gdal_find_each_value_in_its_place(tmp_path, crs):
    folder, manifest = make_folder(tmp_path, crs=crs, width=300)
    write_netcdf(folder, manifest)
    west, north, cell = ORIGINS[crs]
    with xr.open_dataset(folder / "layers.nc") as layers:
        assert set(layers.data_vars) == set(manifest.layers)
        assert layers.rio.crs == crs
        assert "SYNTHETIC" in layers.title
        assert layers.f0.long_name == "Dominant frequency"
        assert layers.class2800.flag_meanings == "I II III IV"
        assert (layers.x[0], layers.y[0]) == pytest.approx((west + cell / 2, north - cell / 2))
        truth = expected(manifest.grid, "vs30", *np.mgrid[:40, :300])[0]
        np.testing.assert_allclose(layers.vs30, truth, rtol=1e-6)
    for name in manifest.layers:
        with (
            rasterio.open(f'netcdf:"{folder / "layers.nc"}":{name}') as copy,
            rasterio.open(folder / f"{name}.tif") as tif,
        ):
            assert (copy.crs, copy.nodata) == (tif.crs, tif.nodata)
            assert copy.transform.almost_equals(tif.transform, 1e-8)
            np.testing.assert_array_equal(copy.read(), tif.read())
