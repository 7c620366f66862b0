"""One small survey, built with its curves and a thickness law."""

import json

import numpy as np
import pytest

import microzone
from microzone.hvsr.curve import Curve, Hvsr
from microzone.hvsr.files import write_hv
from tests.browser import launch, open_page
from tests.commands import run
from tests.serving import serving


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("private")
    hz = np.geomspace(0.2, 20, 2001)
    curve = Curve(hz, 1 + 5 * np.exp(-(np.log(hz / 2) ** 2) / 0.02), np.full(2001, 0.2))
    write_hv(root / "a.hv", Hvsr("noise", curve, ()), synthetic=True)
    (root / "p.csv").write_text("thickness,vs,vs_low,vs_high\n20,200,150,260\n0,800,500,1200\n")
    (root / "stations.csv").write_text(
        "station,lat,lon,fpeak,curve,synthetic,profile,constrained_depth\n"
        "AA,50.80,4.30,2,a.hv,yes,p.csv,25\n"
        "BB,50.81,4.30,2.1,lost.hv,yes,,\nCC,50.80,4.31,1.9,,yes,,\n"
    )
    options = ["--name", "s", "--resolution", "200", "--relation", "parolai"]
    result = run("build", root, "--out", root / "maps", *options)
    assert result.status == 0, result.err
    return root / "maps/s", result


def test_curves_are_thinned_and_a_lost_one_is_a_warning(built):
    folder, result = built
    plots = json.loads((folder / "station_plots.json").read_text())
    assert list(plots) == ["AA"] and "lost.hv" in result.err
    assert len(plots["AA"]["curve"]["hz"]) < 110 and max(plots["AA"]["curve"]["ratio"]) == 6
    private = folder.parents[2].name.encode()
    assert not [file for file in folder.glob("*.*") if private in file.read_bytes()]


def test_a_law_gives_bedrock_depth(built):
    answer = microzone.open_maps(built[0]).query(lat=50.80, lon=4.30)
    assert answer["bedrock_depth"] == pytest.approx(108 * 2**-1.551, rel=0.05)
    assert answer["bedrock_depth_sigma"] >= 0.4 and "Parolai" in built[1].err


def test_both_pages_draw_the_curve_in_both_languages(built):
    with launch() as browser, serving(built[0].parent) as url:
        for address, locale, words in (
            (built[0] / "index.html", "en", "peak at 2 Hz"),
            (f"{url}/", "fa", "قله در ۲ هرتز"),
        ):
            with open_page(browser, address, locale=locale) as page:
                page.search("AA")
                assert words in page.tab.inner_text(".plot figcaption")
                line, peak = (
                    page.tab.locator(f".plot .{k}").first.bounding_box() for k in ("median", "peak")
                )
                assert peak["x"] == pytest.approx(line["x"] + line["width"] / 2, abs=3)
                band, faded = (
                    page.tab.locator(f".profile .{k}").bounding_box()
                    for k in ("range", "unconstrained")
                )
                assert faded["height"] / band["height"] == pytest.approx(5 / 30, abs=0.02)
                assert abs(band["x"] - line["x"]) > band["width"]
