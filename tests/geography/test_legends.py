"""Rasters of unit codes, and what marks them as such."""

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
from affine import Affine

from microzone.errors import InputError, MicrozoneWarning
from microzone.mapping.surroundings import surroundings_of

# Nine tenths of the way across each of the first three cells, where a blend would show.
STATIONS = pd.DataFrame({"lon": [4.009, 4.019, 4.029], "lat": 50.995, "slope": np.nan})
MANY = [1, 3, 2, *range(4, 50)]
CATEGORIES = "".join(f"<Category>{name}</Category>" for name in ("", "Clay", "Clay", "Rock"))


def raster(path, codes, dtype="uint8", bands=1, aux=None):
    grid = {"crs": 4326, "transform": Affine(0.01, 0, 4, 0, -0.01, 51)}
    with rasterio.open(path, "w", "GTiff", len(codes), 1, bands, dtype=dtype, **grid) as tif:
        tif.write(np.array([[codes]] * bands, dtype))
    if aux:
        band = f'<PAMDataset><PAMRasterBand band="1">{aux}</PAMRasterBand></PAMDataset>'
        path.with_name(f"{path.name}.aux.xml").write_text(band)
    return path


def attribute_table(fields, rows):
    heads = "".join(
        f'<FieldDefn index="{at}"><Name>{name}</Name><Type>{kind}</Type><Usage>0</Usage>'
        "</FieldDefn>"
        for at, (name, kind) in enumerate(fields.items())
    )
    body = "".join(
        f'<Row index="{at}">{"".join(f"<F>{cell}</F>" for cell in row)}</Row>'
        for at, row in enumerate(rows)
    )
    return f"<GDALRasterAttributeTable>{heads}{body}</GDALRasterAttributeTable>"


def at_stations(covariate):
    places = surroundings_of(STATIONS, covariate, None, "active").of_table(STATIONS)
    return places.covariates["a"].tolist()


def test_a_colour_table_or_the_prefix_marks_codes(tmp_path):
    path = raster(tmp_path / "a.tif", MANY)
    assert at_stations(path) == pytest.approx([1.8, 2.6, 2.8])
    assert at_stations(f"units:{path}") == ["1", "3", "2"]
    with rasterio.open(path, "r+") as tif:
        tif.write_colormap(1, {1: (255, 0, 0), 2: (0, 255, 0)})
    assert at_stations(path) == ["1", "3", "2"]


def test_categories_name_the_units(tmp_path):
    path = raster(tmp_path / "a.tif", MANY, aux=f"<CategoryNames>{CATEGORIES}</CategoryNames>")
    assert at_stations(path) == ["Clay", "Rock", "Clay"]


def test_an_attribute_table_names_them_by_any_column(tmp_path):
    rows = [(3, "Rock", "old"), (1, "Clay", "young"), (2, "Sand", "young")]
    aux = attribute_table({"Value": 0, "Lithology": 2, "Age": 2}, rows)
    path = raster(tmp_path / "a.tif", MANY, aux=aux)
    assert at_stations(path) == ["Clay", "Rock", "Sand"]
    assert at_stations(f"{path}:age") == ["young", "old", "young"]
    with pytest.raises(InputError, match="Its columns are: Lithology, Age"):
        at_stations(f"{path}:kind")


def test_an_arcgis_table_marks_codes_only_if_it_names_them(tmp_path):
    path, table = raster(tmp_path / "a.tif", MANY), pd.DataFrame({"Value": [1, 2, 3], "Count": 1})
    pyogrio.write_dataframe(table, tmp_path / "a.tif.vat.dbf", driver="ESRI Shapefile")
    assert at_stations(path) == pytest.approx([1.8, 2.6, 2.8])
    table["GEO"] = ["رس", "شن", "سنگ"]
    pyogrio.write_dataframe(table, tmp_path / "a.tif.vat.dbf", driver="ESRI Shapefile")
    assert at_stations(path) == ["رس", "سنگ", "شن"]


@pytest.mark.parametrize("dtype", ["int16", "float64"])
def test_a_few_whole_numbers_are_codes_and_that_is_said(tmp_path, dtype):
    path = raster(tmp_path / "a.tif", MANY[:4], dtype)
    with pytest.warns(MicrozoneWarning, match="4 whole numbers.*numbers:a.tif"):
        assert at_stations(path) == ["1", "3", "2"]
    assert at_stations(f"numbers:{path}") == pytest.approx([1.8, 2.6, 2.8])


def test_a_scanned_map_is_refused(tmp_path):
    with pytest.raises(InputError, match="picture in colour"):
        at_stations(raster(tmp_path / "a.tif", MANY, bands=3))
