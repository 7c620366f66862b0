import json

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import from_origin

import microzone
from tests.commands import run
from tests.fields import ABROAD, draw, scatter


def build(tmp_path, table, *options):
    table.to_csv(tmp_path / "my survey.csv", index=False)
    return run("build", tmp_path / "my survey.csv", "--out", tmp_path / "maps", *options)


def only_folder(tmp_path):
    (manifest,) = (tmp_path / "maps").glob("*/manifest.json")
    return manifest.parent, json.loads(manifest.read_text("utf-8"))


def write_raster(path, values, west, north, cell):
    height, width = values.shape
    transform = from_origin(west, north, cell, cell)
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, "EPSG:4326", transform, "float64"
    ) as raster:
        raster.write(values, 1)
    return path


def measured(count=40):
    table = scatter(count, ABROAD)
    return table.assign(vs30=300 * np.exp(draw(table)), fpeak=2 * np.exp(draw(table, seed=1)))


AWKWARD = {
    "one": scatter(1).assign(vs30=400.0),
    "one abroad": scatter(1, ABROAD).assign(vs30=400.0),
    "two": scatter(2).assign(vs30=[250.0, 600.0], fpeak=[1.0, 5.0]),
    "line": scatter(12).assign(
        lat=35.7, vs30=np.linspace(200, 700, 12), fpeak=np.linspace(1, 7, 12)
    ),
    "equal": scatter(30, ABROAD).assign(vs30=300.0, fpeak=2.0, a0=3.0),
    "metres apart": scatter(9).assign(
        lat=35.7, lon=51.4 + 3e-5 * np.arange(9), vs30=[200.0, 500, 900] * 3
    ),
}


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("method", ["reml", "ordinary"])
def test_awkward_surveys_give_a_sane_model_or_a_clear_refusal(case, method):
    table = AWKWARD[case]
    points = pd.concat([table[["lat", "lon"]] + offset for offset in (0, 1e-7, 0.02)])
    try:
        predicted = microzone.fit(table, method=method).predict(points)
    except microzone.InputError as refusal:
        assert method == "ordinary"
        assert 'method="reml"' in str(refusal)
        return
    assert predicted["median"].between(100, 1500).all()
    assert predicted["sigma"].between(1e-3, 1.5).all()
    assert predicted["support"].between(0, 1).all()


@pytest.mark.parametrize("case", ["one", "equal"])
def test_awkward_surveys_give_a_whole_map(tmp_path, case):
    assert build(tmp_path, AWKWARD[case], "--resolution", 500).status == 0
    folder, manifest = only_folder(tmp_path)
    assert manifest["synthetic"]
    for layer in manifest["layers"]:
        with rasterio.open(folder / f"{layer}.tif") as raster:
            values = raster.read()
        assert np.all(values >= 0), layer


def test_a_station_on_a_grid_node_is_honoured(tmp_path):
    table = scatter(3).assign(
        x=[535_250, 538_000, 532_000], y=[3_950_250, 3_953_000, 3_954_000], vs30=[900, 250, 260]
    )
    options = ["--crs", "EPSG:32639", "--resolution", 500]
    assert build(tmp_path, table.drop(columns=["lat", "lon"]), *options).status == 0
    with rasterio.open(only_folder(tmp_path)[0] / "vs30.tif") as raster:
        node = raster.index(535_250, 3_950_250)
        assert raster.xy(*node) == (535_250, 3_950_250)
        assert raster.read(1)[node] == raster.read(1).max() > 600


def test_without_elevation_slope_is_left_out_and_so_is_a_layer_without_data(tmp_path):
    result = build(tmp_path, measured().drop(columns="fpeak"), "--resolution", 1000)
    folder, manifest = only_folder(tmp_path)
    assert "slope is left out" in result.err
    assert "survey" in folder.name
    assert "No station has" in manifest["left_out"]["f0"]
    assert not (folder / "f0.tif").exists()
    assert str(tmp_path) not in json.dumps(manifest)


def test_a_dem_and_a_covariate_raster_enter_the_trend(tmp_path):
    lon, lat = np.meshgrid(4 + (np.arange(400) + 0.5) / 480, 51.2 - (np.arange(400) + 0.5) / 480)
    dem = write_raster(tmp_path / "dem.tif", (lat - 50) * 111_200 * 0.018, 4, 51.2, 1 / 480)
    waves = write_raster(tmp_path / "waves.tif", np.sin(lon * 60), 4, 51.2, 1 / 480)
    table = scatter(60, ABROAD)
    table["vs30"] = 360 * np.exp(0.4 * np.sin(table["lon"] * 60) + draw(table, 0.02, 5, 0.02))
    assert (
        build(tmp_path, table, "--dem", dem, "--covariate", waves, "--resolution", 200).status == 0
    )
    folder, manifest = only_folder(tmp_path)
    assert manifest["vs30_prior"] == "terrain"
    assert {entry["name"] for entry in manifest["inputs"]} == {
        "my survey.csv",
        "dem.tif",
        "waves.tif",
    }
    for at in (4.25, 4.32, 4.48):
        answer = microzone.open_maps(folder).query(lat=50.85, lon=at)
        assert answer.vs30 == pytest.approx(360 * np.exp(0.4 * np.sin(at * 60)), rel=0.08)


def test_ordinary_kriging_and_the_lowest_peak_come_from_a_settings_file(tmp_path):
    table = measured().assign(f0=lambda rows: rows["fpeak"] / 5)
    (tmp_path / "settings.toml").write_text(
        'resolution = 50\n[build]\nmethod = "ordinary"\npeak = "lowest"\n'
    )
    assert (
        build(tmp_path, table, "--config", tmp_path / "settings.toml", "--resolution", 1000).status
        == 0
    )
    folder, manifest = only_folder(tmp_path)
    assert (manifest["cell_m"], manifest["f0_kind"]) == (1000, "f0")
    assert manifest["model"]["vs30"]["method"] == "ordinary"
    assert microzone.open_maps(folder).query(lat=50.85, lon=4.4).f0 < 1


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--covariate", "fpeak"], "raster"),
        (["--covariate", "nothing.tif"], "neither a file nor a column"),
        (["--region", "tehran"], "No station is near"),
        (["--resolution", "0.1"], "resolution"),
        (["--method", "idw"], "reml or ordinary"),
        (["--peak", "lowest"], "no station has one"),
        (["--column", "vs30"], "OURS=THEIRS"),
        (["--with-bundled"], "ynthetic"),
    ],
)
def test_bad_options_exit_2_and_write_nothing(tmp_path, options, said):
    result = build(tmp_path, measured(10), *options)
    assert result.status == 2
    assert said in result.err
    assert not list(tmp_path.glob("maps/*/*"))


def test_a_misspelt_setting_is_named(tmp_path):
    (tmp_path / "settings.toml").write_text("resolutoin = 50\n")
    result = run("build", "--config", tmp_path / "settings.toml")
    assert result.status == 2
    assert "Did you mean resolution?" in result.err


def test_validate_prints_every_method(tmp_path):
    measured().assign(slope=0.01).to_csv(tmp_path / "table.csv", index=False)
    text = run("validate", tmp_path / "table.csv").out
    assert all(
        word in text for word in ("SYNTHETIC", "Microzone", "Plain mean", "Slope proxy", "PyKrige")
    )
    result = run("validate", tmp_path / "table.csv", "--layer", "f0", "--json").json()
    assert (
        result["rmse"] == result["methods"]["microzone"]["rmse"] < result["methods"]["mean"]["rmse"]
    )
