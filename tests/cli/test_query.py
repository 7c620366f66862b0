import csv
import json

import pytest
from typer import Typer
from typer.testing import CliRunner

from microzone import InputError, OutsideMapsError, open_maps
from microzone.atlas.short import MOST_WORDS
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
    assert "on the map south" in run("-33.45", "-70.66", "--verbose")
    assert "south, 33.4500°S 70.6600°W" in run("-33.45", "-70.66")
    assert "استاندارد ۲۸۰۰" in run("-33.45", "-70.66", "--language", "fa", "--verbose")


@pytest.mark.parametrize("place", [("500000", "3950000"), ("۵۰۰۰۰۰,۳۹۵۰۰۰۰",)])
def test_an_easting_and_a_northing(tmp_path, place):
    make_folder(tmp_path, grid=Grid("EPSG:4326", 50.5, 36.0, 0.02, 60, 40))
    app = Typer()
    app.command()(query)
    words = [*place, "--crs", "EPSG:32639", "--maps", str(tmp_path)]
    answer = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)
    # Zone 39's central meridian is 51° E. The meridian arc of 3,950,000 m / 0.9996 ends at 35.694°.
    assert (answer["lat"], answer["lon"]) == pytest.approx((35.694, 51), abs=1e-3)
    assert (answer["easting"], answer["northing"], answer["crs"]) == (5e5, 395e4, "EPSG:32639")
    assert "51.0000°E (500000 3950000, EPSG:32639)" in CliRunner().invoke(app, words).stdout
    assert "easting 500000" in CliRunner().invoke(app, [*words, "--verbose"]).stdout


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_command_adds_two_words_to_the_short_answer(run, maps, language):
    short = open_maps(maps).query(35.7, 51.4).text(language)
    printed = run("35.7", "51.4", "--language", language)
    assert printed.startswith(short) and printed.endswith("--verbose\n")
    assert len(printed.split()) - len(short.split()) == 120 - MOST_WORDS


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
        (["35.7", "51.4", "--out", "a.csv"], InputError, "go with --points"),
        (["535000", "3950000"], InputError, "cannot be degrees.*crs"),
        (["35.7", "51.4", "--crs", "EPSG:32639"], OutsideMapsError, "If those are degrees"),
        (["3950000", "535000", "--crs", "EPSG:32639"], OutsideMapsError, "535000 3950000 is map"),
        (["535000", "3950000", "--crs", "EPSG:32640"], OutsideMapsError, "Check the numbers"),
        (["nan", "3950000", "--crs", "EPSG:32639"], OutsideMapsError, "no place"),
        (["535000", "3950000", "--crs", "zone 39"], InputError, "not a known"),
        (["51.4", "35.7", "--crs", "EPSG:4326"], InputError, "no eastings"),
        (["535,000", "3950000", "--crs", "EPSG:32639"], InputError, "plain number"),
        (["51.4", "35.7"], OutsideMapsError, "swapped"),
    ],
)
def test_refusals(run, arguments, error, message):
    with pytest.raises(error, match=message):
        run(*arguments)
