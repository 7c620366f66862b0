"""Popups in both languages, on a synthetic map with a station of every kind."""

import json
import re
from pathlib import Path

import pytest

import microzone
from microzone.atlas.manifest import Note
from microzone.geography.bundled import CREDITS
from microzone.messages import Notice
from microzone.publish.page import write_page
from microzone.publish.page._columns import DOUBTS, INTERNAL_COLUMNS
from microzone.publish.page._content import strings
from microzone.stations.analyses import OF_AN_ANALYSIS
from microzone.stations.assessments import OF_AN_ASSESSMENT
from microzone.stations.columns import FIELDS
from tests.browser import launch, open_page
from tests.commands import run
from tests.folders import centre, make_folder
from tests.noise import resonant_noise

# By station, its columns and a part of each caution after the first, which says it is made up.
KINDS = {
    "K1": (
        {"fpeak": 2.5, "sesame_reliable": False, "sesame_clear": False, "sesame_clarity": "YNNYNY"}
        | {"warnings": "The peak at 2.5 Hz is kept, but may be wind: it is strong.", "نفر": "علی"}
        | {"curve": "curves/K1.hv", "hvsr_source": "noise", "windows": 12, "fpeak_spread": 0.1},
        ["not reliable", "not clear", "due to wind"],
    ),
    "K2": (
        {"unresolved": "dead channel", "warnings": "The curve is unresolved (dead channel)."},
        ["a dead channel"],
    ),
    "K3": (
        {"surface_pga": 0.4, "response_flags": "large strain, not converged"}
        | {"response_rock": "The profile reaches no rock.", "response_method": "blended"},
        ["NOT TO BE TRUSTED: too large a strain, no convergence"],
    ),
    "K4": (
        {"bedrock_depth": 20, "bedrock_depth_lower_bound": True, "lpi": 7.3, "lpi_low90": 2}
        | {"lpi_high90": 11, "lpi_is_lower_bound": True, "liquefaction_assumed": "energy fines"}
        | {"liquefaction_warnings": "Something that no pattern knows."},
        ["lower bound", "may be higher", "gave a warning"],
    ),
    "K5": (
        {"fpeak": 3, "corrected": True, "correction_note": "کنار پمپ", "inverted_from": "hv"}
        | {"inversion_warnings": "The profile rests on the bounds.", "misfit": 0.4},
        ["corrected", "کنار پمپ", "search's bounds"],
    ),
    "K6": ({"vs30_method": "zonation"}, ["no station"]),
}
_OPEN = """async (name) => {
  const app = await microzone;
  const station = app.source.stations.find((one) => one.station === name);
  app.map.closePopup().setView([station.lat, station.lon], 14, { animate: false });
  await app.openStation(station);
  await new Promise((done) => setTimeout(done, 400)); // the last fades, and the map pans
}"""
_TEXTS = """(selector) => {
  const walk = document.createTreeWalker(document.querySelector(selector), NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walk.nextNode()) {
    const { parentElement, data } = walk.currentNode;
    if (!parentElement.closest("noscript, code")) texts.push(data);
  }
  return texts;
}"""
_UNCOVERED = """() => {
  const button = document.querySelector(".leaflet-popup-close-button");
  const { left, top, right, bottom } = button.getBoundingClientRect();
  const corners = [left + 2, right - 2].flatMap((x) => [[x, top + 2], [x, bottom - 2]]);
  return corners.every((corner) => button.contains(document.elementFromPoint(...corner)));
}"""


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    notes = [Note.of(Notice("note_untrusted", n=1, flags="large strain"))]
    root = tmp_path_factory.mktemp("maps")
    folder, manifest = make_folder(root, "Tajrish", notes=notes, credits=[*CREDITS.values()])
    stations = json.loads((folder / "stations.geojson").read_bytes())
    for feature in stations["features"]:
        del feature["properties"]["source"]  # the user's own words, which stay as they are
    for place, (name, (columns, _)) in enumerate(KINDS.items()):
        point = {"type": "Point", "coordinates": centre(manifest, 4, 3 + 5 * place)[::-1]}
        properties = {"station": name, "synthetic": True} | columns
        stations["features"] += [{"type": "Feature", "geometry": point, "properties": properties}]
    (folder / "stations.geojson").write_text(json.dumps(stations))
    write_page(folder, manifest)
    return folder / "index.html", manifest


def english(page, selector):
    """Each word in small Latin letters that is no file, unit or part of a citation."""
    text = " ".join(page.tab.evaluate(_TEXTS, selector))
    text = re.sub(r"\w+\.(tif|geojson|gpkg|qgz)|et al|\b(lat|lon)\b|Javan-emrooz", "", text)
    return re.findall(r"\b[a-z][a-z_]{2,}\b|SYNTHETIC", text)


def test_cautions_come_first_and_no_internal_column_shows(browser, built):
    with open_page(browser, built[0]) as page:
        for name, (_, expected) in KINDS.items():
            page.tab.evaluate(_OPEN, name)
            parts = page.tab.locator(".station > :not(h2)")
            for place, words in enumerate(["SYNTHETIC", *expected]):
                assert parts.nth(place).get_attribute("class") == "caution", name
                assert words in parts.nth(place).text_content()
            assert page.tab.locator(".station .caution").count() == 1 + len(expected)
            assert not re.search(r"_|YNNYNY|\.hv|true|false", page.tab.text_content(".station"))
            own = page.tab.locator(".station details.own:not([open]) dt").all_text_contents()
            assert own == (["نفر"] if name == "K1" else [])


def test_the_persian_page_has_no_english(browser, built):
    with open_page(browser, built[0], locale="fa") as page:
        page.click(*centre(built[1], 4, 5))
        page.tab.click("#fold-spectra summary")
        page.tab.select_option("#hazard", "high")
        assert english(page, "#app") == [] and "تجریش" in page.tab.inner_text("#title")
        for layer in page.tab.locator("#layer option").evaluate_all("a => a.map(o => o.value)"):
            page.tab.select_option("#layer", layer)
            assert english(page, "#legend") == [], layer
        for name in (*KINDS, "SYN1", "ساختگی ۳"):
            page.tab.evaluate(_OPEN, name)
            assert english(page, ".station") == [], name
        assert page.tab.get_attribute(".leaflet-popup-close-button", "aria-label") == "بستن"


@pytest.mark.parametrize("locale", ["en", "fa"])
def test_nothing_covers_the_close_button_on_a_phone(browser, built, locale):
    with open_page(browser, built[0], 375, 667, locale=locale) as page:
        page.tab.click("#streets")
        for name in ("K1", "K4", "K6"):
            page.tab.evaluate(_OPEN, name)
            assert page.tab.evaluate(_UNCOVERED), name
            for fold in page.tab.locator(".station summary").all():
                fold.click()
                assert page.tab.evaluate(_UNCOVERED), name
        page.tab.click(".leaflet-popup-close-button")
        page.tab.wait_for_selector("#streets")


def test_each_of_our_columns_is_named_or_hidden():
    ours = {field.name for field in FIELDS} | {*OF_AN_ANALYSIS, *OF_AN_ASSESSMENT}
    shown = {name for name in ours - set(INTERNAL_COLUMNS) if not name.startswith("_")}
    assert {name for name in shown if f"column_{name}" not in strings()} == set()


def test_each_doubt_is_worded_and_matches_a_warning_that_we_give():
    package = Path(microzone.__file__).parent
    files = [path for path in package.rglob("*.py") if "publish" not in path.parts]
    code = re.sub(r'"\s+f?"', "", "".join(path.read_text(encoding="utf-8") for path in files))
    code = code.replace("runs strain {past}", "runs strain past")
    for patterns in DOUBTS.values():
        for name, pattern in patterns.items():
            assert f"doubt_{name}" in strings()
            assert [part for part in pattern.split("|") if part not in code] == []


def test_a_corrected_peak_reaches_the_figures_and_the_popup(browser, tmp_path):
    field, survey = tmp_path / "field", tmp_path / "survey"
    field.mkdir()
    positions = "station,lat,lon\n"
    for seed, name in enumerate(("AA", "BB", "CC")):
        resonant_noise(2.0 + seed, name, seed=seed).write(field / f"{name}.mseed", "MSEED")
        positions += f"{name},{35.7 + seed / 100},{51.4 + seed % 2 / 100}\n"
    (tmp_path / "positions.csv").write_text(positions)

    def process_and_build():
        options = ("--geometry", tmp_path / "positions.csv", "--workers", 1)
        assert run("hvsr", field, *options, "--out", survey).status == 0
        result = run(
            "build", survey, "--out", tmp_path / "maps", "--name", "s", "--resolution", 500
        )
        assert result.status == 0, result.err
        return result, (survey / "figures/AA.png").read_bytes()

    _, before = process_and_build()
    assert (tmp_path / "maps/s/kg.tif").exists()
    (survey / "corrections.csv").write_text("station,fpeak,note\nAA,5,the 2 Hz peak is a pump\n")
    result, after = process_and_build()
    assert after != before
    for name in ("a0", "kg"):
        assert not (tmp_path / f"maps/s/{name}.tif").exists()
        assert f"The {name} layer is left out" in result.err
    with open_page(browser, tmp_path / "maps/s/index.html") as page:
        page.tab.evaluate(_OPEN, "AA")
        cautions = " ".join(page.tab.locator(".station .caution").all_text_contents())
        assert "corrected" in cautions and "the 2 Hz peak is a pump" in cautions
        assert "peak at 5 Hz" in page.tab.text_content(".plot figcaption")
        marks = page.tab.locator(".plot .peak").evaluate_all("a => a.map(p => p.getBBox().x)")
        tick = page.tab.locator(".plot text", has_text=re.compile("^5$")).first
        assert marks == pytest.approx([float(tick.get_attribute("x"))], abs=0.1)
        assert page.tab.inner_text("#notes").count("the corrected peaks leave 2") == 2
