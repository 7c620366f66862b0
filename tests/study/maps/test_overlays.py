"""Zones and overlays through `microzone build`, with the overlays' clipping and drawing."""

import hashlib
import json

import geopandas as gpd
import pytest
import shapely
from matplotlib.text import Text

from microzone.api.build import BuildSettings, build
from microzone.errors import InputError
from microzone.figures.maps import sheets as figures
from tests.commands import run


def save(path, *shapes):
    gpd.GeoSeries(shapes, crs=4326).to_file(path)
    return path


def test_a_build_with_zones_and_overlays(tmp_path, monkeypatch):
    words = {}

    def keep(figure, path, **_):
        words[path.stem] = {text.get_text() for text in figure.findobj(Text)}

    monkeypatch.setattr(figures, "save", keep)
    zones = save(tmp_path / "z.gpkg", shapely.box(51.3, 35.6, 51.4, 35.7))
    faults = save(
        tmp_path / "گسل.geojson",
        shapely.LineString([(50, 35.65), (53, 35.65)]),
        shapely.LineString([(60, 30), (61, 30)]),
        shapely.Point(51.35, 35.62),
    )
    far = save(tmp_path / "far.geojson", shapely.Point(10, 10))
    options = ["--zones", zones, "--overlay", faults, "--overlay", far, "--out", tmp_path]
    run("build", "--region", "tehran", "--resolution", "1000", *options)
    folder = tmp_path / "tehran"
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    assert manifest["overlays"] == [{"name": "گسل", "file": "overlay_گسل.geojson"}]
    digest = hashlib.sha256(zones.read_bytes()).hexdigest()
    assert {"name": "z.gpkg", "sha256": digest} in manifest["inputs"]
    assert {"zones.csv", "zones.geojson", "zones.qml"} <= manifest["files"].keys()
    line, point = gpd.read_file(folder / "overlay_گسل.geojson").geometry
    assert line.bounds[::2] == pytest.approx((51.05, 51.65), abs=0.02)
    assert point == shapely.Point(51.35, 35.62)
    for figure in ("vs30", "class2800", "zones"):
        assert {"Zone (1)", "گسل"} <= words[figure]


def test_bad_files_stop_the_build_before_the_fit(tmp_path):
    far = save(tmp_path / "far.geojson", shapely.box(10, 10, 11, 11))
    for options, message in [
        ({"zones": far}, "no zone lies in tehran"),
        ({"zone_name": "name"}, "Add zones=FILE"),
        ({"overlays": [tmp_path / "absent.shp"]}, "no such file"),
    ]:
        steps = []
        with pytest.raises(InputError, match=message):
            build(
                out=tmp_path / "maps",
                settings=BuildSettings(region="tehran", **options),
                progress=lambda step, *_, steps=steps: steps.append(step),
            )
        assert steps == ["Reading stations"]
