import json
from dataclasses import asdict

import numpy as np
import pytest
from pyproj import Transformer

import microzone
from microzone.atlas import shown
from microzone.atlas.manifest import Note
from microzone.figures.colours import ramp, rgb
from microzone.geography.grid import Grid
from microzone.publish.page import _grids, write_page
from microzone.site.classes import STANDARD_2800
from microzone.site.relations import IRAN_RELATION
from tests.browser import assert_card_agrees, launch, open_page
from tests.folders import GIVEN, NOTE, OF_THE_GROUND, centre, expected, make_folder

IRAN = Grid("EPSG:4326", 44.0, 39.9, 1 / 120, 2320, 1800)


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


def make_page(parent, **options):
    folder, manifest = make_folder(parent, **options)
    write_page(folder, manifest)
    return folder / "index.html", manifest


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return make_page(tmp_path_factory.mktemp("maps"), relation=asdict(IRAN_RELATION))


def position(grid, row, column):
    """Latitude and longitude of a fractional row and column."""
    to_degrees = Transformer.from_crs(grid.crs, "EPSG:4326")
    x, y = grid.west + column * grid.cell, grid.north - row * grid.cell
    return to_degrees.transform(*((y, x) if grid.crs == "EPSG:4326" else (x, y)))


def patchwork(grid, quantity, row, column):
    """No cell is of the class of a neighbour, or of its mirror image."""
    median = np.array([900.0, 500.0, 250.0, 140.0])[(2 * row + column) % 4]
    median = median * (1 + 0.01 * (row % 7) + 0.002 * (column % 5))
    median = 2 * np.rint(median / 2)  # a map stores even numbers up to 1024 exactly
    _, sigma, support = expected(grid, quantity, row, column)
    return median / (1 if quantity == "vs30" else 150), sigma, support


@pytest.mark.parametrize(
    "grid",
    [
        Grid("EPSG:32639", 504_500.0, 3_971_000.0, 100.0, 300, 270),
        Grid("EPSG:4326", 51.0, 36.0, 1 / 120, 300, 270),
        Grid("EPSG:32719", 250_000.0, 6_310_000.0, 100.0, 30, 20),
    ],
    ids=lambda grid: grid.crs,
)
def test_clicks_near_each_corner_agree_with_the_query(browser, tmp_path, grid):
    path, _ = make_page(tmp_path, grid=grid, values=patchwork, relation=asdict(IRAN_RELATION))
    maps = microzone.open_maps(tmp_path)
    with open_page(browser, path) as page:
        for inset in (0.05, 0.95):
            for row in (inset, grid.height - inset):
                for column in (inset, grid.width - inset):
                    lat, lon = position(grid, row, column)
                    card = page.click(lat, lon)
                    truth = patchwork(grid, "vs30", int(row), int(column))[0]
                    assert int(card["vs30"]) == pytest.approx(truth, abs=0.51)
                    assert_card_agrees(card, maps.query(lat=card["lat"], lon=card["lon"]))
        for row, column in [
            (-0.05, 5),
            (5, -0.05),
            (grid.height + 0.05, 5),
            (5, grid.width + 0.05),
        ]:
            assert "no data" in page.click(*position(grid, row, column))["message"]


@pytest.mark.parametrize("language", ["en", "fa"])
def test_typed_positions_agree_with_the_query_on_random_maps(browser, tmp_path, language):
    random = np.random.default_rng(len(language) + ord(language[0]))

    def scattered(grid, quantity, row, column):
        median = np.exp(random.normal(np.log(400 if quantity == "vs30" else 2), 0.8, row.shape))
        return median, random.uniform(0.02, 1, row.shape), random.random(row.shape) ** 2

    path, manifest = make_page(
        tmp_path,
        values=scattered,
        quantities=OF_THE_GROUND,
        relation=asdict(IRAN_RELATION),
        f0_from_prior=language == "fa",
    )
    maps = microzone.open_maps(tmp_path)
    with open_page(browser, path, locale=language) as page:
        for row, column in random.integers(0, 40, (25, 2)):
            lat, lon = centre(manifest, row, column)
            page.tab.fill("#position", f"{lat}, {lon}")
            page.tab.keyboard.press("Enter")
            assert_card_agrees(page.card(), maps.query(lat=lat, lon=lon), language)


def test_the_card_and_legend_word_the_given_layers(browser, tmp_path):
    path, manifest = make_page(tmp_path, given=GIVEN, relation=asdict(IRAN_RELATION))
    maps = microzone.open_maps(tmp_path)
    with open_page(browser, path) as page:
        for number in range(8):
            lat, lon = centre(manifest, 2 + 4 * number, 5 * number)
            card, text = page.click(lat, lon), maps.query(lat, lon).text(verbose=True)
            assert all(sentence in text for sentence in card["sentences"])
            assert ("f0" in card) == (number < 5)
            assert ("no H/V peak" in " ".join(card["sentences"])) == (number > 1)
        for name, words in (("vs30_basis", "SPT logs"), ("no_peak_probability", "100%")):
            page.tab.select_option("#layer", name)
            assert words in page.tab.inner_text("#legend")


def test_the_script_rounds_as_the_query_does(browser, plain):
    values = [*np.exp(np.random.default_rng(1).uniform(-7, 8, 2000)), 0.125, 9.95, 374.6, 750.2]
    mirrors = {
        "twoDigits": shown.two_digits,
        "(value) => vs30Text(value, STANDARD_2800)": shown.vs30_text,
        "distanceText": shown.distance_text,
        "percentText": shown.percent_text,
    }
    with open_page(browser, plain[0]) as page:
        for name, function in mirrors.items():
            found = page.tab.evaluate(f"values => values.map({name})", list(map(float, values)))
            assert found == [function(value) for value in values], name


@pytest.mark.parametrize(
    ("grid", "zoom"),
    [(IRAN, 10), (Grid("EPSG:32639", 230_000.0, 4_100_000.0, 1000.0, 300, 280), 10)],
    ids=["iran", "utm"],
)
def test_colours_line_up_in_the_north_and_the_south(browser, tmp_path, grid, zoom):
    path, manifest = make_page(tmp_path, grid=grid, values=patchwork, quantities=("vs30",))
    scale = ramp("vs30", manifest.layers["vs30"])
    assert 'coarsened":{"shown' not in path.read_text(encoding="utf-8")
    with open_page(browser, path, 900, 500) as page:
        page.tab.uncheck("#show-places")
        page.tab.uncheck("#show-stations")
        page.tab.uncheck("#show-veil")
        page.tab.select_option("#layer", "vs30")
        cells = [(0, 1), (grid.height // 2, 257), (grid.height - 1, grid.width - 1)]
        for row, column in cells:
            along = scale.position(patchwork(grid, "vs30", row, column)[0])
            colour = page.colour_at(*position(grid, row + 0.5, column + 0.5), zoom)
            assert colour == pytest.approx(scale.table()[round(along * 254)].tolist(), abs=4)
        page.tab.select_option("#layer", "class2800")
        for row, column in cells:
            for inset in (0.25, 0.75):
                colour = page.colour_at(*position(grid, row + inset, column + inset), zoom + 1)
                assert colour == rgb(STANDARD_2800.colours[(2 * row + column) % 4])


def test_every_layer_has_a_legend_and_a_hole_is_clear(browser, plain):
    path, manifest = plain
    with open_page(browser, path) as page:
        assert "SYNTHETIC" in page.tab.inner_text("header") and "SYNTHETIC" in page.tab.title()
        assert NOTE.en in page.tab.inner_text("#notes")
        assert "Synthetic test data" in page.tab.inner_text("#credits")
        legends = set()
        for name in manifest.layers.keys() - {"class2800_probability"}:
            page.tab.select_option("#layer", name)
            legends.add(page.tab.inner_text("#legend"))
            assert ("Dominant frequency" in page.tab.inner_text("#legend")) == name.startswith("f0")
        assert len(legends) == 9
        page.tab.uncheck("#show-places")
        assert page.colour_at(*centre(manifest, 11, 22)) == rgb("#fbfaf7")
        assert "no data" in page.click(*centre(manifest, 11, 22))["message"]


def test_users_text_stays_text(browser, tmp_path):
    text = '</script><b id="bold">{{ 7*7 }} {% x %} & <!-- {region}'
    folder, manifest = make_folder(tmp_path, notes=[Note(text, text)], credits=[text])
    manifest.region = text
    stations = json.loads((folder / "stations.geojson").read_text(encoding="utf-8"))
    stations["features"][1]["properties"] |= {"station": text, text: text}
    (folder / "stations.geojson").write_text(json.dumps(stations), encoding="utf-8")
    write_page(folder, manifest)
    with open_page(browser, folder / "index.html") as page:
        assert page.click(*centre(manifest, 20, 30))["nearest_station"] == text
        popup = page.tab.text_content(".station")
        assert popup.count(text) == 3 and "390" in popup and "SYNTHETIC" in popup
        for part in ("#title", "#notes", "#credits"):
            assert text in page.tab.text_content(part)
        assert page.tab.locator("#bold").count() == 0


def test_a_coarser_page_shows_real_cells_and_says_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(_grids, "MOST_CELLS", 300)
    path, manifest = make_page(tmp_path)
    with open_page(browser, path) as page:
        assert "1500 m cells" in page.tab.inner_text("#notes")
        card = page.click(*centre(manifest, 39, 57))
        assert "1500 m cells" in card["text"]
        truth = expected(manifest.grid, "vs30", 39, 58)[0]
        assert int(card["vs30"]) == pytest.approx(truth, abs=0.51)
        assert "no data" in page.click(*centre(manifest, 40, 57))["message"]


def test_a_map_of_frequency_alone_says_what_is_left_out(browser, tmp_path):
    left_out = {"vs30": "No station has a Vs30, a profile or a class."}
    path, manifest = make_page(tmp_path, quantities=("f0",), f0_kind="f0", left_out=left_out)
    with open_page(browser, path) as page:
        assert left_out["vs30"] in page.tab.inner_text("#notes")
        card = page.click(*centre(manifest, 2, 2))
        assert "Fundamental frequency" in card["text"] and "class2800" not in card
        answer = microzone.open_maps(tmp_path).query(lat=card["lat"], lon=card["lon"])
        assert_card_agrees(card, answer)


def test_keyboard_and_persian_on_a_phone(browser, plain):
    with open_page(browser, plain[0], 360, 700) as page:
        assert page.tab.locator("#position").bounding_box()["y"] < 200
        # The language button; then past the search box and its button, to the map.
        for key in ("Tab", "Enter", "Tab", "Tab", "Tab", "Enter"):
            page.tab.keyboard.press(key)
        assert "زمین نوع" in page.card()["text"]
        assert page.tab.get_attribute("html", "dir") == "rtl"
        assert NOTE.fa in page.tab.inner_text("#notes")
        assert page.tab.evaluate("document.documentElement.scrollWidth") == 360
        page.tab.fill("#position", "۳۵٫۷۰، ۵۱٫۳۹")
        page.tab.keyboard.press("Enter")
        assert (page.card()["lat"], page.card()["lon"]) == (35.70, 51.39)
        page.tab.fill("#position", "north")
        page.tab.keyboard.press("Enter")
        assert "message" in page.card()
