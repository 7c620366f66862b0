"""A report's maps, and the names and ground under every map."""

import re
from dataclasses import asdict

import numpy as np
import pytest
from matplotlib.text import Text
from pyproj import Proj

from microzone.atlas.manifest import GridRecord
from microzone.figures.canvas import new_figure, save
from microzone.figures.colours import WATER_COLOUR, rgb
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.names import name_places
from microzone.figures.maps.panels import Panel, draw_contours
from microzone.figures.maps.plates import Plates
from microzone.figures.maps.words import FigureWords
from microzone.geography.regions import choose_region
from microzone.publish.gis.vectors import write_vectors
from tests.folders import make_folder, make_stations


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder, manifest = make_folder(tmp_path_factory.mktemp("plates"), crs="EPSG:32639")
    write_vectors(folder, manifest, make_stations(manifest))
    return folder, manifest


def framed(made, region, language="en"):
    """The bare frame of a bundled region."""
    folder, manifest = made
    grid = choose_region(region, [], []).grid
    other = type(manifest)(region, GridRecord(**asdict(grid)), grid.bounds, grid.cell_m, {})
    basemap, axes = Basemap(other, folder, FigureWords(language)), new_figure(7, 6).add_subplot()
    basemap.draw(axes, detailed=True)
    return basemap, axes


def test_a_plate_is_ruled_in_metres_and_marks_the_class_limits(made, tmp_path):
    figure = Plates(*made).draw("vs30")
    axes, key = figure.axes[:2]
    assert len(axes.get_xticks()) >= 2
    assert [float(one.get_text()) for one in axes.get_xticklabels()] == list(axes.get_xticks())
    assert {175, 375, 750} <= set(key.get_xticks())
    assert {one.get_text(): 175 < one.get_position()[0] < 375 for one in key.texts}["III"]
    save(figure, tmp_path / "a.pdf", tmp_path / "a.png", synthetic=True)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_persian_plate_has_no_english_words_or_digits_of_ours(made):
    plates = Plates(*made, "fa")
    own = [made[1].region.title(), "Microzone", "UTM", *make_stations(made[1])["station"]]
    for name in plates.layers:
        texts = [one.get_text() for one in plates.draw(name).findobj(Text) if one.get_visible()]
        ours = [text for text in texts if not any(word in text for word in own)]
        assert len(ours) > 20
        assert [one for one in ours if re.search("[a-z]{3}|(?<![A-Za-z0-9])[0-9]", one)] == []


def test_the_north_arrow_leans_by_the_meridians_convergence(made):
    _, axes = framed(made, "tehran")
    (arrow,) = (text for text in axes.texts if text.get_gid() == "north")
    lean = np.degrees(np.arctan2(*np.subtract(arrow.xy, arrow.xyann)))
    convergence = Proj("EPSG:32639").get_factors(51.62, 35.88).meridian_convergence
    assert lean == pytest.approx(-convergence, abs=0.03)


@pytest.mark.parametrize(("language", "names"), [("en", {"6", "Rey"}), ("fa", {"۶", "ری"})])
def test_tehran_names_its_districts_and_no_names_touch(made, language, names):
    basemap, axes = framed(made, "tehran", language)
    before = len(axes.texts)
    name_places(axes, basemap, np.ones((1, 1), bool))
    labels = axes.texts[before:]
    assert names <= {label.get_text() for label in labels}
    boxes = [label.get_window_extent() for label in labels]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_iran_has_its_seas_and_no_districts(made):
    basemap, axes = framed(made, "iran")
    basemap.paint(axes, np.zeros((200, 200, 4), np.uint8), relief=True)
    image, to_cell = axes.images[0].get_array(), ~basemap.pixels((200, 200))
    for lon, lat, wet in ((51, 38, True), (52, 27, True), (54.5, 34.7, False)):
        column, row = to_cell @ tuple(map(float, basemap.project(lon, lat)))
        assert (tuple(image[int(row), int(column)]) == rgb(WATER_COLOUR)) == wet
    name_places(axes, basemap, np.ones((1, 1), bool))
    assert {"Tehran", "Mashhad"} <= {label.get_text() for label in axes.texts}
    assert not any(label.get_text().isdigit() for label in axes.texts)


def test_a_narrow_range_gets_contours_where_its_values_cross_them(made):
    basemap, axes = framed(made, "tehran")
    left, right = basemap.extent[:2]
    eastward = np.tile(1 + (np.arange(100, dtype=np.float32) + 0.5) / 100, (50, 1))  # 1 to 2 Hz
    draw_contours(axes, Panel("f0", eastward, ""), made[1], basemap)
    (label,) = (text for text in axes.texts if text.get_text() == "1.5 Hz")
    assert label.xy[0] == pytest.approx((left + right) / 2, abs=1)
