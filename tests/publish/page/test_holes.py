"""The card names a borehole that is worse than the map, in the words of a query."""

import numpy as np
import pytest

import microzone
from microzone.atlas import shown
from microzone.atlas.holes import worse_holes
from microzone.publish.page import write_page
from tests.atlas.test_nearby import east_of, level_map
from tests.browser import latin, launch, open_page
from tests.serving import serving

SPT = {"vs30_method": "spt"}
STATIONS = [  # on a map of 300 m/s, in cells of 500 m
    {"east_m": 23, "vs30": 160.0, "lpi": 66.84} | SPT,
    {"east_m": 2, "fpeak": 2.0},
    {"east_m": 1000, "vs30": 290.0, "lpi": 4.0} | SPT,
    {"east_m": 2200, "vs30": 250.0} | SPT,
    {"east_m": 2000, "fpeak": 2.0, "lpi": 12.0, "lpi_lower_bound": True},
    {"east_m": 3000, "vs30": 160.0, "vs30_lower_bound": True} | SPT,
]
SAID = {
    0: "WORSE here than mapped: LPI 67, SPT Vs30 160 m/s, class IV (S0).",
    500: None,
    1000: None,
    2000: "WORSE here than mapped: LPI ≥12 (S4), SPT Vs30 250 m/s, class III (S3).",
    3000: None,
}


def plain(text):
    return text and latin(text).replace("\u2068", "").replace("\u2069", "")


@pytest.mark.parametrize("served", [False, True])
def test_the_card_flags_a_worse_hole_where_the_query_does(tmp_path, served):
    folder, manifest, middle = level_map(tmp_path, STATIONS)
    write_page(folder, manifest)
    atlas = microzone.open_maps(tmp_path)
    with (
        launch() as browser,
        serving(tmp_path) as url,
        open_page(browser, f"{url}/" if served else folder / "index.html") as page,
    ):
        for east_m, said in SAID.items():
            place = east_of(middle, east_m)
            assert plain(page.click(*place).get("worse_hole")) == said
            assert (said or "Vs30") in atlas.query(*place).text("en", verbose=True)
            assert ("WORSE" in page.tab.text_content("#glance")) == bool(said)
        page.tab.click("#language")
        assert plain(page.click(*middle)["worse_hole"]) in latin(atlas.query(*middle).text("fa"))


def test_rounding_never_hides_a_hole_that_the_query_names(tmp_path):
    folder, manifest, _ = level_map(tmp_path, STATIONS)
    write_page(folder, manifest)
    random = np.random.default_rng(0)
    lpi, vs30_ms = random.uniform(0, 30, 4000), random.uniform(150, 500, 4000)
    cases, expected = [], []
    for mapped, mapped_ms, factor in zip(lpi, vs30_ms, random.uniform(0.9, 1.4, 4000), strict=True):
        hole = {"lpi": mapped * factor, "vs30": mapped_ms / factor} | SPT
        codes = {"lpi": shown.encode("lpi", mapped), "vs30": shown.encode("vs30", mapped_ms)}
        cases.append([[hole], {name: int(code) for name, code in codes.items()}])
        found = worse_holes([hole], mapped, mapped_ms, manifest.scheme)
        expected.append([found.worse_lpi is not None, found.worse_vs30 is not None])
    script = """cases => cases.map(([holes, codes]) =>
      [worseLpiHole(holes, codes), worseVs30Hole(holes, codes, STANDARD_2800)].map(Boolean))"""
    with launch() as browser, open_page(browser, folder / "index.html") as page:
        flagged = np.array(page.tab.evaluate(script, cases))
    assert flagged[np.array(expected)].all()
    assert (flagged != expected).mean() < 0.01
