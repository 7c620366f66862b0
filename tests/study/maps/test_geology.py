"""One geology, in each form that an office keeps it, through every command."""

import json

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Transformer

import microzone
from tests.commands import run
from tests.geography.drawings import described, dxf, folder, kml, kmz, outline, placemark, polygon

UTM = "EPSG:32639"
VS30 = {"Clay": 200, "Rock": 800, "Gravel": 400}
UNITS = [*VS30] * 2  # in strips of 2 km, from the west
WEST, SOUTH, NORTH = 528_000, 3_940_000, 3_946_000
STRIPS = [(WEST + 2000 * at, SOUTH, WEST + 2000 * (at + 1), NORTH) for at in range(6)]
DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True)
FORMS = ["units:{}/codes.tif", "{}/folders.kmz:Folder", "{}/table.kmz", "{}/plan.dxf:Layer"]


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    root, rng = tmp_path_factory.mktemp("private"), np.random.default_rng(0)
    rows = ["station,lon,lat,vs30,synthetic"]
    for at in range(24):
        x, y = STRIPS[at % 6][0] + rng.uniform(300, 1700), rng.uniform(SOUTH + 300, NORTH - 300)
        lon, lat = DEGREES.transform(x, y)
        rows.append(f"S{at},{lon},{lat},{VS30[UNITS[at % 6]] * rng.lognormal(0, 0.04)},yes")
    (root / "stations.csv").write_text("\n".join(rows))
    shapes = [shapely.box(*strip) for strip in STRIPS]
    geopandas.GeoDataFrame({"unit": UNITS}, geometry=shapes, crs=UTM).to_file(root / "units.gpkg")
    grid = {"crs": UTM, "transform": Affine(2000, 0, WEST, 0, SOUTH - NORTH, NORTH)}
    with rasterio.open(root / "codes.tif", "w", "GTiff", 6, 1, 1, dtype="uint8", **grid) as tif:
        tif.write(np.array([[[1, 2, 3] * 2]], "uint8"))
    areas = [polygon(DEGREES.transform_bounds(*strip)) for strip in STRIPS]
    pairs = list(zip(UNITS, areas, strict=True))
    kmz(root / "folders.kmz", kml(*(folder(unit, placemark("", area)) for unit, area in pairs)))
    table = "<table><tr><td>UNIT</td><td>{}</td></tr></table>"
    marks = (placemark("x", area, described(table.format(unit))) for unit, area in pairs)
    kmz(root / "table.kmz", kml(*marks))
    (root / "plan.dxf").write_text(dxf(*map(outline, UNITS, STRIPS)))
    return root


def rmse(office, covariate):
    options = ["--covariate", covariate, "--crs", UTM, "--folds", 2, "--json"]
    return run("validate", office / "stations.csv", *options).json()["methods"]["microzone"]["rmse"]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_validates_and_fits_as_polygons_do(office, form):
    assert rmse(office, form.format(office)) == pytest.approx(rmse(office, office / "units.gpkg"))
    model = microzone.fit(office / "stations.csv", covariates=form.format(office), crs=UTM)
    lon, lat = DEGREES.transform([WEST + 1000, WEST + 3000, WEST + 5000], [SOUTH + 3000] * 3)
    medians = model.predict({"lon": lon, "lat": lat})["median"]
    assert medians.tolist() == pytest.approx([*VS30.values()], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("form", [FORMS[0], FORMS[3]])
def test_an_update_finds_the_file_and_its_system_again(office, form, tmp_path):
    plan, town = office / "plan.dxf", tmp_path / "town"
    options = ["--crs", UTM, "--name", "town", "--resolution", 500, "--out", tmp_path]
    options += ["--region", plan, "--zones", plan, "--overlay", office / "folders.kmz"]
    built = run("build", office / "stations.csv", "--covariate", form.format(office), *options)
    assert built.status == 0, built.err
    # The new table is in the next zone, and the drawing is not.
    x, y = Transformer.from_crs(UTM, 32640, always_xy=True).transform(WEST + 900, SOUTH + 900)
    (tmp_path / "new.csv").write_text(f"station,x,y,vs30,synthetic\nN,{x},{y},205,yes\n")
    updated = run("update", town, tmp_path / "new.csv", "--crs", "EPSG:32640")
    assert updated.status == 0, updated.err
    for at, vs30 in enumerate(VS30.values()):
        lon, lat = DEGREES.transform(WEST + 2000 * at + 1000, SOUTH + 3000)
        answer = microzone.open_maps(town).query(lat=lat, lon=lon)
        assert answer["vs30"] == pytest.approx(vs30, rel=0.1)
    manifest = (town / "manifest.json").read_text()
    assert office.name not in manifest and json.loads(manifest)["overlays"][0]["name"] == "folders"
    assert "Gravel" in (town / "zones.csv").read_text(encoding="utf-8-sig")
