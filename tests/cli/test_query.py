import csv
import json

import pytest
from typer import Typer
from typer.testing import CliRunner

from microzone import InputError, OutsideMapsError, open_maps
from microzone.cli.query import query
from microzone.geography.grid import Grid
from tests.folders import make_folder


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    parent = tmp_path_factory.mktemp("maps")
    make_folder(parent)
    make_folder(parent, "south", grid=Grid("EPSG:4326", -71.0, -33.0, 0.02, 60, 40))
    return parent


@pytest.fixture
def run(maps):
    app = Typer()
    app.command(context_settings={"ignore_unknown_options": True})(query)

    def invoke(*arguments):
        words = [*map(str, arguments), "--maps", str(maps)]
        return CliRunner().invoke(app, words, catch_exceptions=False).stdout

    return invoke


@pytest.mark.parametrize(
    "place", [("35.7", "51.4"), ("35.7,", "51.4"), ("35.7,51.4",), ("۳۵٫۷", "51°24′E")]
)
def test_coordinates_as_people_type_them(run, maps, place):
    assert json.loads(run(*place, "--json"))["vs30"] == open_maps(maps).query(35.7, 51.4).vs30


def test_sentences_and_negative_coordinates(run):
    assert "on the map south" in run("-33.45", "-70.66")
    assert "استاندارد ۲۸۰۰" in run("-33.45", "-70.66", "--language", "fa")


def test_a_file_of_points(run, tmp_path):
    points = tmp_path / "sites.csv"
    points.write_text("name,lat,lon\nA,35.7,51.4\nB,10,10\n")
    rows = list(csv.DictReader(run("--points", points).splitlines()))
    assert [(row["name"], row["region"]) for row in rows] == [("A", "plain"), ("B", "")]
    run("--points", points, "--out", tmp_path / "out.json")
    assert (tmp_path / "out.json").read_text() == run("--points", points, "--json")
    with pytest.raises(InputError, match="would overwrite"):
        run("--points", points, "--out", points)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (["35.7"], InputError, "a latitude and a longitude"),
        (["--jsn", "35.7"], InputError, "no option --jsn"),
        (["35.7", "51.4", "--points", "a.csv"], InputError, "not both"),
        (["35.7", "51.4", "--crs", "EPSG:32639"], InputError, "go with --points"),
        (["51.4", "35.7"], OutsideMapsError, "swapped"),
    ],
)
def test_refusals(run, arguments, error, message):
    with pytest.raises(error, match=message):
        run(*arguments)
