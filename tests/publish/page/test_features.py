"""Search, shared addresses, hatching, zones, overlays and the report, on the static page."""

import io
import json

import numpy as np
import pytest
from PIL import Image

from microzone.errors import MicrozoneWarning
from microzone.figures.colours import rgb
from microzone.publish.page import _vectors, write_page
from microzone.site.classes import STANDARD_2800
from tests.browser import add_vectors, launch, open_page
from tests.folders import OF_THE_GROUND, centre, expected, make_folder

POSITIONS = {
    "35.7, 51.4": (35.7, 51.4),
    "35.7 51.4": (35.7, 51.4),
    "(35.7,51.4)": (35.7, 51.4),
    "35,7 51,4": (35.7, 51.4),
    "35,7; 51,4": (35.7, 51.4),
    "35 51": (35, 51),
    "35,700 51,390": (35.7, 51.39),
    "lat 35.7 lon 51.39": (35.7, 51.39),
    "Longitude: 51,39, Latitude: 35,7": (35.7, 51.39),
    "lat=-33.5&lng=-70.25": (-33.5, -70.25),
    "طول ۵۱٫۳۹ عرض ۳۵٫۷": (35.7, 51.39),
    "-33.5 -70.25": (-33.5, -70.25),
    "-0 30, 10 15": (-0.5, 10.25),
    "35.7°N 51.4°E": (35.7, 51.4),
    "51.4E 35.7N": (35.7, 51.4),
    "N35 42 E51 24": (35.7, 51.4),
    "35 42 51 24": (35.7, 51.4),
    "35°42' 51°24'": (35.7, 51.4),
    "35:42:36 51:24:18": (35.71, 51.405),
    "35°42'36\"N 51°24'18\"E": (35.71, 51.405),
    "33°30.6′S, 70°15′W": (-33.51, -70.25),
    "۳۵/۷ ۵۱/۴": (35.7, 51.4),
    "٣٥٫٧، ٥١٫٤": (35.7, 51.4),
    "۳۵°۴۲′ ۵۱°۲۴′": (35.7, 51.4),
    "۳۵ درجه و ۴۲ دقیقه شمالی ۵۱ درجه و ۲۴ دقیقه شرقی": (35.7, 51.4),
}
NOT_POSITIONS = ["35.7", "3551", "35 42 51", "35°61' 51°24'", "95, 51", "35N 51N", "35.5 30, 51 2"]
NOT_POSITIONS += ["lat 35.7 lat 51.4", "lat 35.7E lon 51.4N", "lat 95 lon 51"]


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def draped(tmp_path_factory):
    folder, manifest = make_folder(tmp_path_factory.mktemp("maps"), quantities=OF_THE_GROUND)
    add_vectors(folder, manifest)
    write_page(folder, manifest)
    return folder / "index.html", manifest


def test_positions_are_read_as_people_write_them(browser, draped):
    read = "text => { const at = parsePosition(text); return at && [at.lat, at.lng]; }"
    with open_page(browser, draped[0]) as page:
        for text, position in POSITIONS.items():
            assert page.tab.evaluate(read, text) == pytest.approx(position), text
        for text in NOT_POSITIONS:
            assert page.tab.evaluate(read, text) is None, text


def test_search_finds_cities_and_stations_in_either_script(browser, draped):
    with open_page(browser, draped[0]) as page:
        for name in ("tehran", "تهران"):
            card = page.search(name)
            assert (card["lat"], card["lon"]) == pytest.approx((35.69, 51.42), abs=0.01)
        page.search("كرج")  # with an Arabic kaf; it is off the map, and so only listed
        assert page.tab.inner_text("#matches li:first-child bdi") == "Karaj"
        assert page.search("ساختگي 3")["nearest_station"] == "ساختگی 3"
        assert "No town" in page.search("Atlantis")["message"]
        assert "latitude" in page.search("2")["message"]
        page.tab.fill("#position", "syn")
        # In view, then on the map, then off it.
        assert page.tab.locator("#matches bdi").all_inner_texts() == ["SYN2", "SYN1", "SYN4"]
        for key in ("ArrowDown", "ArrowDown", "Enter"):
            page.tab.keyboard.press(key)
        assert page.card()["nearest_station"] == "SYN1"
        assert page.tab.locator("#card .others li").count() == 2


def test_hatching_grows_as_support_falls_and_leaves_the_colour_true(browser, draped):
    path, manifest = draped
    with open_page(browser, path, 900, 500) as page:
        page.tab.uncheck("#show-places")
        assert "Hatched" in page.tab.inner_text("#legend")
        page.tab.add_style_tag(content="#legend { display: none; }")  # its size follows the fonts
        contrasts = []
        for row, column in [(2, 3), (25, 40), (38, 58)]:
            vs30, _, _ = expected(manifest.grid, "vs30", row, column)
            page.colour_at(*centre(manifest, row, column), 15)
            picture = page.tab.screenshot(clip={"x": 626, "y": 234, "width": 32, "height": 32})
            pixels = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), dtype=int)
            off = np.abs(pixels - rgb(STANDARD_2800.colours[STANDARD_2800.number(vs30) - 1]))
            assert np.median(off.max(axis=2)) <= 2
            contrasts.append(off.max())
        assert contrasts[0] == 0 < contrasts[1] < contrasts[2] and contrasts[2] > 20


def test_the_card_names_the_zone_and_overlays_are_drawn(browser, draped):
    path, manifest = draped
    with open_page(browser, path) as page:
        card = page.click(*centre(manifest, 3, 3))
        assert (card["zone"], card["zone_vs30"], card["zone_stations"]) == (
            "<b>Ring</b>",
            "612",
            "1",
        )
        assert card["zone_shares"] == "I 25% · II 75%" and "zone_f0" not in card
        assert "zone" not in page.click(*centre(manifest, 15, 15))  # the ring's hole
        assert page.search("ring")["zone"] == "<b>Ring</b>"
        page.click(*centre(manifest, 35, 10))
        assert "<i>Made-up fault</i>" in page.tab.inner_text(".leaflet-popup")
        assert "<u>faults</u>" in page.tab.inner_text("#legend")
        page.tab.uncheck("#overlays input")
        assert "faults" not in page.tab.inner_text("#legend")
        assert page.tab.locator(".leaflet-vectors-pane path").count() == 0


def test_an_address_restores_the_page_and_a_broken_one_is_passed_over(browser, draped):
    with open_page(browser, draped[0]) as page:
        card = page.click(*centre(draped[1], 30, 40))
        address = page.tab.url
    with open_page(browser, address) as page:
        assert page.card() == card
    broken = f"{draped[0].as_uri()}#at=91,x&view=1,,&layer=nope&lang=de&opacity=%&region=no"
    with open_page(browser, broken) as page:
        assert "Click the map" in page.card()["message"]
        assert page.tab.input_value("#layer") == "class2800"


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_fullest_report_is_one_page(browser, draped, language):
    with open_page(browser, draped[0], locale=language) as page:
        page.click(*centre(draped[1], 3, 3))
        assert [page.printed_pages(paper) for paper in ("A4", "Letter")] == [1, 1]


def test_vectors_with_no_room_are_named(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(_vectors, "MOST_VECTOR_BYTES", 5000)
    folder, manifest = make_folder(tmp_path)
    add_vectors(folder, manifest)
    bulky = {"type": "LineString", "coordinates": [[51 + n**-0.5, 35] for n in range(1, 2000)]}
    (folder / "faults.geojson").write_text(json.dumps(bulky), encoding="utf-8")
    with pytest.warns(MicrozoneWarning, match=r"faults\.geojson is too large"):
        write_page(folder, manifest)
    with open_page(browser, folder / "index.html") as page:
        assert "faults.geojson" in page.tab.inner_text("#notes")
        assert "zone" in page.click(*centre(manifest, 3, 3))
