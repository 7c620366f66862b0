"""Finding one's way on the static page: names, search, relief, streets, the card and the report."""

import itertools
import re

import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer

from microzone.atlas.manifest import RELIEF_FILE
from microzone.figures.colours import WATER_COLOUR, rgb
from microzone.geography.grid import Grid
from microzone.messages import in_digits_of
from microzone.publish.page import write_page
from microzone.site.classes import STANDARD_2800
from tests.browser import launch, open_page
from tests.folders import centre, make_folder

REY, TAJRISH, DISTRICT_6 = (35.594, 51.440), (35.804, 51.426), (35.725, 51.403)
LANDINGS = {
    REY: ["Rey", "شهر ری", "شهرري", "Shahr-e Rey"],
    TAJRISH: ["Tajrish", "تجريش"],
    DISTRICT_6: [
        *("منطقه ۶", "منطقهٔ ۶", "منطقه‌ی ٦", "منطقۀ6", "منطقه شش تهران"),
        *("district 6", "6th District"),
    ],
}
_LABELS = """() => [...document.querySelectorAll(".label span")].map((label) => {
  const { left, top, right, bottom } = label.getBoundingClientRect();
  return [label.textContent, left, top, right, bottom];
})"""


@pytest.fixture(scope="module")
def tehran(tmp_path_factory):
    """A synthetic map over Tehran, whose ten western columns lie in half shade."""
    left_out = {"a0": "No station has one. Name it with --column a0=HEADER."}
    grid = Grid("EPSG:32639", 520_000.0, 3_963_000.0, 500.0, 60, 50)  # from Tajrish to Rey
    folder, manifest = make_folder(tmp_path_factory.mktemp("maps"), grid=grid, left_out=left_out)
    light = np.full((25, 30), 255, np.uint8)
    light[:, :5] = 129
    place = Affine(1000, 0, manifest.grid.west, 0, -1000, manifest.grid.north)
    (folder / RELIEF_FILE).parent.mkdir()
    options = {"crs": manifest.grid.crs, "transform": place, "dtype": "uint8", "nodata": 0}
    with rasterio.open(folder / RELIEF_FILE, "w", "GTiff", 30, 25, 1, **options) as tif:
        tif.write(light, 1)
    (folder / "microzone.qgz").touch()
    write_page(folder, manifest)
    return folder, manifest


@pytest.fixture(scope="module")
def opened(tehran):
    with launch() as browser, open_page(browser, tehran[0] / "index.html") as page:
        yield page


@pytest.fixture
def page(opened):
    look(opened, "lang=en")
    return opened


def look(page, address):
    script = "async (to) => { history.replaceState(null, '', to); (await microzone).restore(); }"
    page.tab.evaluate(script, f"#{address}")
    return page.card()


def test_names_land_in_tehran_however_they_are_spelt(page):
    for position, names in LANDINGS.items():
        for name in names:
            card = page.search(name)
            assert (card["lat"], card["lon"]) == pytest.approx(position, abs=0.002), name


def test_a_weak_match_is_offered_and_never_taken(page):
    for text, offered in (("Tajr", "Tajrish"), ("district", "District"), ("ajris", "Tajrish")):
        card = page.search(text)
        assert card["lat"] is None and "Choose" in card["message"]
        assert offered in page.tab.inner_text("#matches li:first-child")
    assert page.search("district 66")["lat"] is None


def test_a_place_off_the_map_is_listed_as_such_and_never_jumped_to(page):
    card = page.search("Shiraz")
    assert card["lat"] is None and "is on the map" in card["message"]
    assert "Off the map" in page.tab.inner_text("#matches li:first-child")
    page.tab.click("#matches li:first-child")
    card = page.card()
    assert "Shiraz" in card["near"] and re.search(r"about 6\d0 km beyond", card["message"])
    assert "35.70000°N" in page.search("51.35 35.7")["swapped"]
    page.tab.click("[data-field=swapped] button")
    assert page.card()["lat"] == 35.7 and "swapped" not in page.search("10 20")


def test_a_vs30_from_a_peak_is_drawn_and_worded_apart(page):
    shapes = "async () => (await microzone).source.stations.map(stationShape)"
    assert page.tab.evaluate(shapes) == ["triangle", "triangle", "circle", "triangle"]
    assert "only inferred" in page.tab.inner_text("#legend")
    assert "relation alone" in page.search("ساختگی ۳")["peak_vs30"]
    assert "The map corrects it" in page.tab.inner_text(".leaflet-popup")
    bare = "async () => isEvidence({ vs30: null, no_peak: false }, (await microzone).info)"
    assert not page.tab.evaluate(bare)


def test_utm_is_read_as_proj_reads_it(page):
    def truth(epsg, *metres):
        return pytest.approx(Transformer.from_crs(epsg, 4326).transform(*metres), abs=2e-6)

    for text in (
        *("535000 3950000", "39N 535000 3950000", "39 S 535000.00 m E 3950000.00 m N"),
        *("y=3950000, x=535000", "زون ۳۹، ۵۳۵۰۰۰، ۳۹۵۰۰۰۰", "535000,3950000 39N"),
    ):
        card = page.search(text)
        assert (card["lat"], card["lon"]) == truth(32639, 535000, 3950000), text
        assert "zone 39 north" in card["read"]
    card = page.search("19H 345000 6298000")
    assert (card["lat"], card["lon"]) == truth(32719, 345000, 6298000)
    assert page.search("39C 535000 3950000")["lat"] is None  # that band lies elsewhere
    wide = "parseUtm('535000 3950000', { crs: 'EPSG:4326', bounds: [44, 25, 63, 40] }).problem"
    assert page.tab.evaluate(wide) == "utm_needs_zone"


def test_names_thicken_never_collide_and_point_the_way_at_street_zoom(page):
    names = {}
    for zoom in (7, 11.5, 17):
        look(page, f"view=35.71,51.37,{zoom}")
        labels = page.tab.evaluate(_LABELS)
        names[zoom] = " ".join(label[0] for label in labels)
        for (_, *one), (_, *other) in itertools.combinations(labels, 2):
            assert any(one[n + 2] <= other[n] or other[n + 2] <= one[n] for n in (0, 1))
    assert "Tehran" in names[7] and "District" not in names[7]
    assert "District 6" in names[11.5] and "Tajrish" in names[11.5]
    assert re.search(r"District 10 · 2\.\d km", names[17]) and "35.710°N" in names[17]
    assert page.tab.inner_text(".leaflet-control-scale") == "100 m"


def test_relief_darkens_the_slopes_and_the_sea_is_blue(page, tehran):
    look(page, "veil=0")
    colour = np.array(rgb(STANDARD_2800.colours[0]))
    shaded, flat = (page.colour_at(*centre(tehran[1], 2, column), 14) for column in (4, 14))
    assert flat == tuple(colour)
    assert shaded == pytest.approx(colour * (1 - 0.75 * 126 / 255), abs=3)
    assert page.colour_at(38.5, 51, 8) == rgb(WATER_COLOUR)


def test_it_opens_on_the_class_and_the_vs30_scale_marks_the_limits(page):
    assert page.tab.input_value("#layer") == "class2800"
    page.tab.select_option("#layer", "vs30")
    marks = page.tab.locator("#legend .bound").all_inner_texts()
    assert marks == ["I", "II", "III", "IV", "175", "375", "750"]


def test_the_card_is_short_and_a_click_leaves_one_marker(page, tehran):
    page.search("Tajrish")
    for cell in ((3, 3), (30, 50)):
        card = page.click(*centre(tehran[1], *cell), zoom=12)
    assert page.tab.locator(".pin").count() == 1 and not page.tab.is_visible("#crosshair")
    assert re.fullmatch(r"[\d.]+ km [a-z-]+ of the centre of .+", card["near"])
    seen = page.tab.inner_text("#card")
    for words in ("SYNTHETIC", "Site class", "Probability", "partly measurements"):
        assert words in seen
    assert "ln sigma" not in seen
    page.tab.click("#fold-details summary")
    page.click(*centre(tehran[1], 3, 3))
    assert all(words in page.tab.inner_text("#card") for words in ("ln sigma", "support"))


def test_readers_meet_one_script_of_digits_and_no_command(page):
    look(page, "at=35.7,51.35&hazard=high&lang=en")
    english = page.tab.inner_text("#app").replace("ساختگی ۳", "")  # a station's own name
    assert "No station has one." in english
    assert not re.search(r"--\w|microzone [a-z]|[Vv]eil|[۰-۹]", english)
    look(page, "at=35.7,51.35&hazard=high&lang=fa")
    persian = page.tab.inner_text("#app").replace("CC BY 4.0", "")
    assert not re.findall(r".{0,20}(?:(?<![A-Za-z0-9_])[0-9]|%|یاخته)", persian)
    mixed = "Vs30 375 در BH-12 و 12A برابر 0.35 (Stewart 2014)، نوع II 45%"
    assert page.tab.evaluate("ownDigits", mixed) == in_digits_of("fa", mixed)
    assert page.tab.evaluate("ownDigits(`${isolated('2+2')} 4`)") == "\u20682+2\u2069 ۴"


def test_the_links_lead_to_the_folders_files(page, tehran):
    links = page.tab.eval_on_selector_all("#files a", "all => all.map((one) => one.href)")
    files = [tehran[0] / "microzone.qgz", *tehran[0].glob("*.tif")]
    assert sorted(links) == sorted(file.as_uri() for file in files)


def test_the_report_has_a_location_map_and_the_folded_details(page):
    look(page, "at=35.7,51.35")
    page.tab.emulate_media(media="print")
    page.tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.tab.is_visible("#locator .site") and "ln sigma" in page.tab.inner_text("#card")
    assert "Tehran" in page.tab.text_content("#locator")
    frame, extent, site = (
        page.tab.locator(f"#locator {part}").bounding_box() for part in ("svg", ".extent", ".site")
    )
    for outer, inner in ((frame, extent), (extent, site)):
        for start, size in (("x", "width"), ("y", "height")):
            assert 0 < inner[start] - outer[start] < outer[size] - inner[size]
    page.tab.emulate_media(media="screen")


def test_a_page_on_disk_asks_for_no_streets_and_says_how_to_get_them(page):
    page.tab.evaluate("localStorage.setItem('microzone.streets', 'on')")  # by an earlier release
    page.tab.reload()
    page.wait_until_drawn()
    page.tab.click("#streets")
    assert "microzone serve" in page.tab.inner_text("#streets-on-disk")
    assert page.tab.get_attribute("#streets", "aria-pressed") == "false"
    assert page.requests == []
