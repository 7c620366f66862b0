"""Small folders of results, whose ground is known: soft and liquefiable west, stiff east."""

import json
import shutil

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from microzone.errors import held_warnings
from microzone.study.maps.building import build_maps
from microzone.study.progress import silent
from microzone.study.project.record import StudyRecord
from microzone.study.project.roles import Choice, Item
from microzone.study.settings import BuildSettings

UTM = "EPSG:32639"
WEST, SOUTH = 620_000, 4_034_000
FORMULA = "=1+1<b>"
_TO_DEGREES = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True)


def holes():
    """Six columns of four, 500 m apart, in a boundary of 3 by 2 km."""
    rows = []
    for across in range(6):
        for up in range(4):
            lon, lat = _TO_DEGREES.transform(WEST + 250 + 500 * across, SOUTH + 250 + 500 * up)
            vs30, lpi = (250, 20) if across < 3 else (560, 0)
            values = {"vs30": vs30 + 3 * up, "lpi": lpi * (1 + up / 20)}
            rows.append({"station": f"B{across}{up}", "lat": lat, "lon": lon} | values)
    rows[0]["station"] = FORMULA
    return pd.DataFrame(rows)


def _draw(folder):
    whole = shapely.box(WEST, SOUTH, WEST + 3000, SOUTH + 2000)
    halves = [shapely.box(x, SOUTH, x + 1500, SOUTH + 2000) for x in (WEST, WEST + 1500)]
    fault = shapely.LineString([(WEST + 100, SOUTH + 100), (WEST + 900, SOUTH + 700)])
    for name, names, shapes in (
        ("edge", ["town"], [whole]),
        ("units", ["007", "شرق"], halves),
        ("گسل", ["Khazar"], [fault]),
    ):
        gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=UTM).to_file(folder / f"{name}.gpkg")


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    _draw(folder)
    return folder


@pytest.fixture(scope="session")
def mapped(project, tmp_path_factory):
    """`mapped(table)` is a folder of results that holds only a map of it."""

    def results(table, **options):
        out = tmp_path_factory.mktemp("results")
        settings = BuildSettings(region=str(project / "edge.gpkg"), resolution_m=100, **options)
        table.to_csv(path := tmp_path_factory.mktemp("table") / "holes.csv", index=False)
        with held_warnings():
            (built,) = build_maps([path], path.parent, settings, silent)
        built.rename(out / "map")
        return out

    return results


@pytest.fixture(scope="session")
def town(project, mapped):
    """Change only `results`, its copy."""
    return mapped(holes(), zones=project / "units.gpkg", faults=[project / "گسل.gpkg"])


@pytest.fixture(scope="session")
def peaks_only(mapped):
    table = holes().drop(columns=["vs30", "lpi"]).assign(synthetic=True)
    return mapped(table.assign(f0=[2 + row / 100 for row in range(24)]))


@pytest.fixture
def results(town, tmp_path):
    return shutil.copytree(town, tmp_path / "results")


@pytest.fixture
def record():
    inputs = [
        Item("edge.gpkg", Choice("boundary")),
        Item("units.gpkg", Choice("geology", attribute="name")),
        Item("گسل.gpkg", Choice("faults")),
        Item("<i>odd.csv", Choice("unused"), "=It has no <u>header."),
        Item("photo.jpg", Choice("other")),
    ]
    return StudyRecord("town", {"crs": None}, inputs)


def change_stations(results, **changes):
    """Give some of the map's stations other values."""
    path = results / "map/stations.geojson"
    collection = json.loads(path.read_bytes())
    for feature in collection["features"]:
        feature["properties"] |= changes.get(feature["properties"]["station"], {})
    path.write_text(json.dumps(collection))


def write_rows(path, *rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(path, index=False)
