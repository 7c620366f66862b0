"""A covariate that touches no station is refused, with the likely cause."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine

from microzone.errors import InputError
from microzone.mapping.surroundings import surroundings_of
from tests.geography.drawings import dxf, outline

STATIONS = pd.DataFrame({"lon": [51.0, 51.01], "lat": 36.0, "slope": np.nan})
AROUND = shapely.box(495_000, 3_980_000, 505_000, 3_990_000)  # in zone 39, whose middle is 51°E


@pytest.mark.parametrize(
    ("shape", "crs", "cause"),
    [
        (AROUND, 32638, "zone 38N, and would fit in UTM zone 39N, EPSG:32639. Assign"),
        (AROUND, 32739, "would fit in UTM zone 39N"),
        (shapely.box(3_980_000, 495_000, 3_990_000, 505_000), 32639, "easting and northing swap"),
        (shapely.box(35, 50, 37, 52), 4326, "latitude and longitude swapped"),
        (shapely.box(50, 36.5, 52, 37.5), 4326, "latitude 37.00, longitude 51.00, about 111 km"),
        (AROUND.buffer(100).difference(AROUND), 32639, "within its extent"),
    ],
)
def test_polygons(tmp_path, shape, crs, cause):
    geopandas.GeoDataFrame({"unit": ["Q"]}, geometry=[shape], crs=crs).to_file(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match=rf"a\.gpkg touches no station.*{cause}"):
        surroundings_of(STATIONS, tmp_path / "a.gpkg", None, "active")


@pytest.mark.parametrize(
    ("box", "crs", "cause"),
    [
        (AROUND.bounds, "EPSG:32640", "EPSG:32639. Give that as --crs"),
        ((1000, 1000, 2000, 2000), "EPSG:32639", "names no coordinate system"),
        ((0, 0, 20, 20), None, "names no coordinate system"),
    ],
)
def test_drawings(tmp_path, box, crs, cause):
    (tmp_path / "a.dxf").write_text(dxf(outline("Q", box)))
    with pytest.raises(InputError, match=f"touches no station.*{cause}"):
        surroundings_of(STATIONS, tmp_path / "a.dxf", None, "active", crs)


@pytest.mark.parametrize("kind", ["units:", "numbers:"])
def test_rasters(tmp_path, kind):
    grid = {"crs": 32638, "transform": Affine(5000, 0, 495_000, 0, -5000, 3_990_000)}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 2, 2, 1, dtype="uint8", **grid) as tif:
        tif.write(np.array([[[1, 2], [3, 4]]], "uint8"))
    with pytest.raises(InputError, match=r"touches no station.*EPSG:32639"):
        surroundings_of(STATIONS, f"{kind}{tmp_path / 'a.tif'}", None, "active")
