"""Drive a map page in headless Chromium.

with launch() as browser, open_page(browser, folder / "index.html") as page:
    card = page.click(lat=35.7, lon=51.4)
    assert_card_agrees(card, maps.query(lat=card["lat"], lon=card["lon"]))
"""

import hashlib
import io
import json
import re
import shutil
from contextlib import contextmanager

import pytest
from PIL import Image

from microzone.atlas.layers import MEDIANS, layers_for
from microzone.atlas.short import ROWS
from microzone.messages import topic
from microzone.site.classes import STANDARD_2800
from tests.folders import centre

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_AIM = """async ([lat, lon, zoom]) => {
  const { map } = await microzone;
  map.closePopup().setView([lat, lon], zoom ?? map.getZoom(), { animate: false });
  scrollTo(0, 0);
  const box = map.getContainer().getBoundingClientRect();
  const at = map.latLngToContainerPoint([lat, lon]);
  return [box.x + at.x, box.y + at.y];
}"""
_READ_CARD = """async () => {
  const all = (selector) => [...document.querySelectorAll(`#card ${selector}`)];
  const plain = (text) => text.replace(/[\\u2066-\\u2069]/g, "");
  const number = (text) => latinDigits(text).replaceAll("٫", ".");
  const position = (await microzone).asked?.position;
  return {
    ...Object.fromEntries(all("[data-field]").map((e) => [e.dataset.field, number(e.textContent)])),
    sentences: all("[data-sentence]").map((e) => plain(e.textContent)),
    text: plain(document.getElementById("card").textContent),
    lat: position?.lat,
    lon: position?.lng,
  };
}"""
_DRAWN = """async () => {
  const app = await microzone;
  while (app.overlay.isLoading()) await new Promise(requestAnimationFrame);
  const fading = () =>
    [...document.querySelectorAll(".leaflet-tile-loaded")].some((t) => t.style.opacity < 1);
  do await new Promise(requestAnimationFrame); while (fading());
}"""

_LATIN = str.maketrans("۰۱۲۳۴۵۶۷۸۹٫", "0123456789.")


def latin(text):
    return text.translate(_LATIN)


@contextmanager
def launch():
    """The Chromium on PATH. Without it, or without Playwright, the test is skipped."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if not executable:
        pytest.skip("there is no chromium on PATH (on Debian: apt-get install chromium)")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=executable, args=_FLAGS)
        yield browser
        browser.close()


class MapPage:
    """`tab` is Playwright's page, opened on a file's path or on the address of a test's server.

    No request goes anywhere else, but to the test's second server `also`:
    each is noted and given an empty reply.
    """

    def __init__(self, tab, path, also=None):
        self.tab, self.requests, self.errors = tab, [], []
        address = path if isinstance(path, str) else path.resolve().as_uri()
        home = address.partition("#")[0]
        allowed = (home, f"{also}/") if also else home
        tab.route(lambda url: not url.startswith(allowed), self._intercept)
        tab.on("pageerror", lambda error: self.errors.append(str(error)))
        tab.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        tab.goto(address)
        assert not self.errors, self.errors
        self.wait_until_drawn()

    def _intercept(self, route):
        self.requests.append(route.request.url)
        route.fulfill(status=200, body="")

    def wait_until_drawn(self):
        self.tab.evaluate(_DRAWN)

    def click(self, lat, lon, zoom=19):
        """Click with the mouse, within a pixel (0.3 m by default), and return the card."""
        self.tab.mouse.click(*self.tab.evaluate(_AIM, [lat, lon, zoom]))
        return self.card()

    def search(self, text):
        """Type a name or a position, press Enter, and return the card."""
        self.tab.fill("#position", text)
        self.tab.keyboard.press("Enter")
        return self.card()

    def printed_pages(self, paper):
        """How many sheets of `paper` ("A4", "Letter") the page prints on."""
        return len(re.findall(rb"/Type\s*/Page\b", self.tab.pdf(format=paper)))

    def card(self):
        """The card's text by field, its `sentences` and `text`, and the `lat` and `lon` asked.

        Folded parts count. Fields are named as in a query, and have Latin digits. Outside
        the map there is only a `message`.
        """
        self.tab.wait_for_selector("#card[aria-busy=false]")
        return self.tab.evaluate(_READ_CARD)

    def colour_at(self, lat, lon, zoom=None):
        """The RGB on the screen at a position."""
        x, y = self.tab.evaluate(_AIM, [lat, lon, zoom])
        self.wait_until_drawn()
        picture = self.tab.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})
        return Image.open(io.BytesIO(picture)).convert("RGB").getpixel((0, 0))


@contextmanager
def open_page(browser, path, width=1280, height=800, also=None, **options):
    """A `MapPage`. On leaving, it must have made no request and logged no error."""
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    try:
        page = MapPage(context.new_page(), path, also)
        yield page
        assert page.requests == []
        assert page.errors == []
    finally:
        context.close()


def assert_card_agrees(card, answer, language="en"):
    """Every number and sentence on the card is one that the query's text gives."""
    say = {key: phrase[language] for key, phrase in (topic("answers") | topic("labels")).items()}
    text = latin(answer.text(language, verbose=True))
    expected = list(card["sentences"])
    if answer.site_class:
        assert card.get("site_class", card.get("class2800")) == answer.site_class
        chances = (
            say["class_chance"].format(label=label, percent=card[f"probability_{label}"])
            for label in answer.site_class_probability
        )
        expected.append(say["class_chances"].format(chances=say["separator"].join(chances)))
    for quantity in MEDIANS:
        assert (quantity in card) == (answer.get(quantity) is not None)
        if quantity in card:
            layer = layers_for(STANDARD_2800, answer.f0_kind)[quantity]
            title, unit = (
                (layer.title, layer.unit) if language == "en" else (layer.title_fa, layer.unit_fa)
            )
            blanks = {
                "median": card[quantity],
                "low": card[f"{quantity}_low90"],
                "high": card[f"{quantity}_high90"],
                "sigma": card[f"{quantity}_sigma"],
                "support": card[f"{quantity}_support"],
                "kind": say[f"kind_{answer.f0_kind or 'fpeak'}"],
                "title": title,
                "unit": "" if layer.unit == "1" else f" {unit}",
            }
            key = "vs30_mapped" if quantity == "vs30" and answer.measured_here else quantity
            expected.append(say.get(key, say["any_median"]).format(**blanks))
    for sentence in expected:
        assert latin(sentence) in text, f"{sentence!r} is not in:\n{text}"
    short = latin(answer.text(language))
    for quantity in ROWS:
        assert latin(card.get(f"{quantity}_rests_on", "")) in short
    for key in ("short_unmeasured", "short_vs30_unmeasured", "short_deep_or_soft", "short_flagged"):
        assert (key in card) == (latin(say[key]) in short), key
    for optional in ("deep_or_soft", "by_peak", "class_mapped", "no_peak_nearby"):
        opening = say[optional].partition("{")[0][:30]
        assert (opening in latin(card["text"])) == (opening in text), opening


def add_vectors(folder, manifest):
    """A synthetic zone over cells 0 to 28 with a hole from 8 to 22, and a fault along row 35."""

    def line(*cells):
        return [centre(manifest, *cell)[::-1] for cell in cells]

    def square(low, high):
        return line((low, low), (low, high), (high, high), (high, low), (low, low))

    def write(name, kind, coordinates, properties):
        geometry = {"type": kind, "coordinates": coordinates}
        features = [{"type": "Feature", "geometry": geometry, "properties": properties}]
        collection = {"type": "FeatureCollection", "features": features}
        text = json.dumps(collection).encode()
        (folder / name).write_bytes(text)
        manifest.files[name] = {"bytes": len(text), "sha256": hashlib.sha256(text).hexdigest()}

    figures = {"zone": "<b>Ring</b>", "vs30": 612.3, "vs30_sigma": 0.2, "vs30_support": 0.7}
    figures |= {"f0": None, "share_I": 0.25, "share_II": 0.75, "share_III": 0, "stations": 1}
    write("zones.geojson", "Polygon", [square(0, 28), square(8, 22)], figures | {"mapped_share": 1})
    fault = line((35, 2), (35, 10), (35, 20))
    write("faults.geojson", "LineString", fault, {"name": "<i>Made-up fault</i>"})
    manifest.overlays = [{"name": "<u>faults</u>", "file": "faults.geojson"}]
    manifest.write(folder)
