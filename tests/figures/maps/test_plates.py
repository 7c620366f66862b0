"""A report's maps: their page, colours, stations, names and cautions."""

import re
from dataclasses import asdict, replace
from itertools import combinations

import geopandas as gpd
import numpy as np
import pytest
import shapely
from matplotlib.text import Text
from pyproj import Proj

from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import GridRecord, Note
from microzone.errors import InputError
from microzone.figures.colours import WATER_COLOUR, rgb
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.cautions import own_notes
from microzone.figures.maps.frame import Frame
from microzone.figures.maps.layout import LANDSCAPE, PORTRAIT
from microzone.figures.maps.names import name_districts, name_towns
from microzone.figures.maps.page import Box, Page
from microzone.figures.maps.panels import Panel, draw_contours
from microzone.figures.maps.plates import Plates
from microzone.figures.maps.scales import own_scale
from microzone.figures.maps.sheets import Sheets
from microzone.figures.maps.words import FigureWords
from microzone.geography.bundled import CREDITS
from microzone.geography.regions import choose_region
from microzone.messages import Notice
from microzone.publish.gis.vectors import write_vectors
from tests.figures.maps.seen import by_gid, names_on, words_on
from tests.folders import NOTE, make_folder, make_stations

EVERYWHERE = np.ones((1, 1), bool)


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
    basemap = Basemap(other, folder, FigureWords(language))
    return basemap, Frame(basemap, Box(0, 0, 6.4, 6.4).fitted(basemap.height_to_width))


def touching(boxes):
    return any((a[:2] < b[2:]).all() and (b[:2] < a[2:]).all() for a, b in combinations(boxes, 2))


def test_a_plate_is_ruled_in_metres_and_marks_the_class_limits(made, tmp_path):
    plates = Plates(*made)
    figure = plates.draw("vs30")
    texts = {one.get_text(): one for one in figure.findobj(Text)}
    eastings = [one for words, one in texts.items() if re.fullmatch(r"\d{6}", words)]
    assert len(eastings) >= 2
    for text in eastings:
        at = (text.get_transform() - figure.axes[0].transData).transform(text.get_position())
        assert at[0] == pytest.approx(float(text.get_text()))
    along = [texts[words].get_position()[0] for words in ("175", "III", "375", "II", "750")]
    assert along == sorted(along)
    plates.save("vs30", tmp_path / "a.png", tmp_path / "a.pdf")
    assert b"SYNTHETIC" in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.parametrize(("width", "height", "size_in"), [(40, 46, PORTRAIT), (80, 40, LANDSCAPE)])
def test_a_map_fills_its_page_the_better_way_round(tmp_path, width, height, size_in):
    plates = Plates(*make_folder(tmp_path, width=width, height=height))
    figure = plates.draw("vs30")
    assert plates.size_in("vs30") == size_in == tuple(figure.get_size_inches())
    assert figure.axes[0].get_position().size.max() > 0.68


@pytest.mark.parametrize(
    ("name", "values", "ends"),
    [
        ("surface_pga", (0.32, 0.42), (0.32, 0.42)),
        ("surface_pga", (0.2999, 0.3001), (0.27, 0.33)),  # noise is not spread over the colours
        ("f0", (0.31, 17), (0.2, 20)),
        ("lpi", (0, 0.3), (0, 5)),
        ("lpi_over_5", (0.1, 0.36), (0, 0.4)),
        ("vs30_sigma", (0.45, 0.5), (0, 0.5)),
        ("vs30_support", (0.6, 0.7), (0, 1)),
    ],
)
def test_colours_span_the_values_between_round_ends(name, values, ends):
    scale = own_scale(LAYERS[name], np.array([*values, np.nan], np.float32))
    assert (scale.ramp.low, scale.ramp.high) == ends
    assert tuple(scale.rgba([ends[1]])[0, :3]) == rgb(LAYERS[name].colours[-1])
    assert scale.rgba([np.nan])[0, 3] == 0


def test_only_a_measured_or_logged_station_is_drawn_in_a_class(made):
    folder, manifest = made
    stations = make_stations(manifest).assign(vs30_method=["measured", "spt", "peak", "measured"])
    markers = Sheets(folder, manifest, stations).markers
    assert list(markers.kinds) == ["other", "hole", "recording"]
    for name, values in {
        "class2800": [1, 2, np.nan],
        "vs30": [820, 390, np.nan],
        "class2800_by_peak": [np.nan] * 3,
        "f0": [np.nan, 2.5, 1.2],
    }.items():
        assert markers.own_values(LAYERS[name], manifest) == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(("count", "least", "most"), [(40, 38, 40), (400, 25, 110), (1500, 0, 0)])
def test_stations_are_named_as_far_as_there_is_room(made, count, least, most):
    folder, manifest = made
    (west, south, east, north), random = manifest.bounds, np.random.default_rng(0)
    lon, lat = random.uniform(west + 0.01, east - 0.01, count), random.uniform(south, north, count)
    columns = {"station": [f"S{n}" for n in range(count)], "vs30": 300.0, "vs30_method": "measured"}
    stations = gpd.GeoDataFrame(columns, geometry=shapely.points(lon, lat), crs=4326)
    names = names_on(Sheets(folder, manifest, stations).draw("vs30"))
    assert least - 2 <= sum(bool(re.fullmatch(r"S\d+", name)) for name in names) <= most
    assert not touching(names.values())


@pytest.mark.parametrize("older", [False, True])
def test_a_map_carries_only_its_own_cautions(made, older):
    peaks, holes, shaking = notes = [
        replace(Note.of(notice), notice=None if older else notice.record())
        for notice in (
            Notice("note_low_peaks", n=2, limit_hz=1.6),
            Notice("note_holes_extended", n=4),
            Notice("note_untrusted", n=1, flags="large strain"),
        )
    ]
    manifest = replace(made[1], notes=[*notes, NOTE])
    for name, own in {
        "class2800": [peaks],
        "lpi_over_5": [holes],
        "surface_pga": [shaking],
    }.items():
        assert own_notes(manifest, name) == [*own, NOTE]
    assert own_notes(manifest, "water_table") == [NOTE]
    words = words_on(Plates(made[0], manifest).draw("vs30"))
    assert peaks.en in words
    assert holes.en not in words


def test_a_persian_plate_has_no_english_words_or_digits_of_ours(made):
    plates = Plates(made[0], replace(made[1], credits=list(CREDITS.values())), "fa")
    for name in (*plates.layers, *plates.extras):
        figure = plates.draw(name)
        texts = [one.get_text() for one in figure.findobj(Text)]
        assert set(re.findall(r"(?<![\w-])[a-z]{3,}", words_on(figure))) <= {"plain"}
        ours = [text for text in texts if "Microzone" not in text]
        assert [one for one in ours if re.search("(?<![A-Za-z0-9])[0-9]", one)] == []


def test_zones_faults_and_geology_have_their_plates(tmp_path):
    folder, manifest = make_folder(tmp_path)
    assert Plates(folder, manifest).extras == ["plan"]
    west, south, east, north = manifest.bounds
    middle = (south + north) / 2
    halves = [shapely.box(west, south, east, middle), shapely.box(west, middle, east, north)]
    fault = shapely.LineString([(west, south), (east, north)])
    zones = {"zone": ["Soft", "Stiff"], "vs30": [180, 600], "vs30_sigma": 0.2, "vs30_support": 0.5}
    for file, columns, shapes in (
        ("zones", zones, halves),
        ("geology", {"unit": ["Qt1", "Qt2"]}, halves),
        ("faults", {"name": ["Made-up fault"]}, [fault]),
        ("fault_setback", {"name": ["Made-up fault"]}, [fault.buffer(0.002)]),
    ):
        gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(folder / f"{file}.geojson")
    plates = Plates(folder, manifest)
    assert plates.extras == ["zones", "plan", "geology"]
    figure = plates.draw("zones", height_in=4.2)
    assert figure.get_figheight() == 4.2
    assert {"Soft", "Stiff", "Made-up fault"} <= names_on(figure).keys()
    assert by_gid(figure, "setback")
    cells = figure.axes[0].images[0].get_array()
    assert cells[900, 550].sum() < cells[200, 550].sum()  # the soft south is the darker
    assert {"Qt1", "Qt2"} <= set(words_on(plates.draw("geology")).split())
    (marked,) = by_gid(plates.locator("Stiff"), "marked")
    assert marked.get_path().vertices[:, 1].min() > np.mean(plates.basemap.extent[2:]) - 200
    with pytest.raises(InputError, match="no zone 'Other'"):
        plates.locator("Other")


def test_the_north_arrow_leans_by_the_meridians_convergence(made):
    tail, tip = framed(made, "tehran")[1].arrow
    convergence = Proj("EPSG:32639").get_factors(51.62, 35.88).meridian_convergence
    assert np.degrees(np.arctan2(*(tip - tail))) == pytest.approx(-convergence, abs=0.03)


@pytest.mark.parametrize(("language", "names"), [("en", {"6", "Rey"}), ("fa", {"۶", "ری"})])
def test_tehran_names_its_districts_and_no_names_touch(made, language, names):
    basemap, frame = framed(made, "tehran", language)
    lettering = frame.lettering()
    name_towns(lettering, basemap, EVERYWHERE)
    assert name_districts(lettering, basemap, EVERYWHERE)
    assert names <= {label.words for label in lettering.labels}
    assert not touching([label.edges for label in lettering.labels])


def test_iran_has_its_seas_and_no_districts(made):
    basemap, frame = framed(made, "iran")
    image = basemap.grounded(np.zeros((200, 200, 4), np.uint8), relief=True)
    for lon, lat, wet in ((51, 38, True), (52, 27, True), (54.5, 34.7, False)):
        column, row = ~basemap.pixels((200, 200)) @ tuple(map(float, basemap.project(lon, lat)))
        assert (tuple(image[int(row), int(column)]) == rgb(WATER_COLOUR)) == wet
    lettering = frame.lettering()
    name_towns(lettering, basemap, EVERYWHERE)
    assert {"Tehran", "Mashhad"} <= {label.words for label in lettering.labels}
    assert not name_districts(lettering, basemap, EVERYWHERE)


def test_a_narrow_range_gets_contours_where_its_values_cross_them(made):
    basemap, frame = framed(made, "tehran")
    axes, lettering = basemap.axes(Page(7, 7), frame.box), frame.lettering()
    eastward = np.tile(1 + (np.arange(100, dtype=np.float32) + 0.5) / 100, (50, 1))  # 1 to 2 Hz
    draw_contours(axes, lettering, Panel.of(LAYERS["f0"], eastward, ""), made[1], basemap)
    (label,) = (one for one in lettering.labels if one.words == "1.5 Hz")
    assert label.edges[::2].mean() == pytest.approx(frame.box.left + frame.box.width / 2, abs=1e-3)
